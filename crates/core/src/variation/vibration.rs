//! Which channels vibrate, and how a run of them becomes an analysis that does not depend on its speed.

use std::ops::Range;

use plumbline_runs::{
    Error, ErrorCode, GriddedRun, Layout, Result, Signals, excerpt, missing_condition, name_list,
    turns_a_second,
};
use serde::{Deserialize, Serialize};

use super::series::Standardiser;
use crate::numeric::{map_in_parallel, mean, median, spread_indices, squared_norm, sum};
use crate::vibration::{Analyser, Analysis, Recording, Speed};

/// A usual run must have so many samples for a fine spectrum, and a part of one half as many.
pub const FEWEST_VIBRATION_SAMPLES: usize = 1024;
/// A part of a run is analysed down to one in so many of the usual length. Less would show hardly any line.
const SHORTEST_PART: usize = 10;
/// A signal vibrates if most of its variance is left within so many parts of a run.
const PARTS: usize = 32;
/// Enough runs to tell that, and to learn the machine's lines from.
const RUNS_TO_TELL: usize = 9;
const RUNS_TO_LEARN: usize = 40;
/// A speed is taken as at most this multiple of the usual one, which bounds the work.
const FASTEST: f64 = 4.0;
/// So many gaps are passed over. More could hide a fault, so they are left to look like impacts.
const MOST_GAPS: usize = 8;

/// Where a run states its shaft's speed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum SpeedSource {
    /// Numbered as in `Signals::name`.
    Signal(usize),
    Condition(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vibration {
    /// Of the channels that vibrate.
    pub channels: Vec<Standardiser>,
    pub tachometer: Option<Tachometer>,
    pub analyser: Analyser,
    usual_samples: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tachometer {
    pub source: SpeedSource,
    /// The median of the good runs' mean speeds, in the source's unit.
    pub usual: f64,
}

/// Whether a signal swings back and forth many times in most runs, rather than following a curve.
pub fn vibrates(runs: &[GriddedRun], signal: usize) -> bool {
    let swings = |run: usize| {
        let origin = runs[run].signal(signal, 0);
        let readings: Vec<f64> = runs[run].readings(signal).map(|reading| reading - origin).collect();
        let scatter = |part: &[f64]| squared_norm(part) - sum(part).powi(2) / part.len() as f64;
        let within: f64 = readings.chunks(readings.len().div_ceil(PARTS)).map(scatter).sum();
        f64::from(readings.len() >= FEWEST_VIBRATION_SAMPLES && within > 0.5 * scatter(&readings))
    };
    mean(spread_indices(runs.len(), RUNS_TO_TELL).into_iter().map(swings)) > 0.5
}

/// Refuses a name that stands for no shaft's speed in runs of this layout.
pub fn check_speed(name: &str, layout: &Layout) -> Result<()> {
    SpeedSource::named(name, &layout.signals, layout.conditions.iter())?.turns_a_second(layout).map(drop)
}

impl SpeedSource {
    /// Refuses a name that is neither that of a signal nor among `conditions`.
    pub fn named<'a>(
        name: &str,
        signals: &'a Signals,
        conditions: impl Iterator<Item = &'a String> + Clone,
    ) -> Result<Self> {
        if let Some(signal) = signals.names().position(|known| known == name) {
            return Ok(Self::Signal(signal));
        }
        if conditions.clone().any(|known| known == name) {
            return Ok(Self::Condition(name.to_owned()));
        }
        let known = name_list(signals.names().chain(conditions));
        Err(Error::invalid_field(format!(
            "`speed` is `{}`, but the signals and conditions are {known}",
            excerpt(name)
        )))
    }

    /// The turns a second for a reading of 1. It is in rpm unless the signal's unit says otherwise.
    pub fn turns_a_second(&self, layout: &Layout) -> Result<f64> {
        let Self::Signal(signal) = *self else { return Ok(1.0 / 60.0) };
        let (name, unit) = (layout.signals.name(signal), layout.unit(signal));
        turns_a_second(if unit.is_empty() { "rpm" } else { unit }).ok_or_else(|| {
            let unit = excerpt(unit);
            Error::invalid_field(format!("`speed` is `{name}`, but its unit `{unit}` is none of a shaft's speed, such as rpm, Hz or rad/s"))
        })
    }

    /// Whichever way the shaft turns.
    fn mean_in(&self, run: &GriddedRun) -> Result<f64> {
        match self {
            Self::Signal(signal) => Ok(mean(run.readings(*signal).map(f64::abs))),
            Self::Condition(name) => {
                let value = run.conditions.get(name).ok_or_else(|| missing_condition(name))?;
                let detail = || {
                    format!(
                        "the speed `{name}` is `{}`, but it must be a number",
                        excerpt(&value.to_string())
                    )
                };
                value.number().map(f64::abs).ok_or_else(|| Error::new(ErrorCode::UnknownCondition, detail()))
            }
        }
    }
}

impl Tachometer {
    fn learn(source: &SpeedSource, runs: &[GriddedRun]) -> Result<Self> {
        let speeds = runs.iter().map(|run| source.mean_in(run).map_err(|error| error.in_run(&run.id)));
        let usual = median(speeds.collect::<Result<Vec<_>>>()?);
        if usual < 1e-100 {
            return Err(Error::invalid_field("what `speed` names is 0 in most runs; name the shaft's speed"));
        }
        Ok(Self { source: source.clone(), usual })
    }

    fn speed(&self, run: &GriddedRun, samples: Range<usize>) -> Result<Speed> {
        let SpeedSource::Signal(signal) = self.source else {
            return Ok(Speed::Steady((self.source.mean_in(run)? / self.usual).min(FASTEST)));
        };
        let mut speeds = Standardiser::absolute(signal, 0.0, self.usual).series(run, samples);
        speeds.iter_mut().for_each(|speed| *speed = speed.abs().min(FASTEST));
        let is_steady = speeds.iter().all(|speed| *speed == speeds[0]);
        Ok(if is_steady { Speed::Steady(speeds[0]) } else { Speed::Varying(speeds) })
    }
}

impl Vibration {
    /// `samples` is the usual length of a run.
    pub fn learn(
        runs: &[GriddedRun],
        channels: Vec<Standardiser>,
        source: Option<&SpeedSource>,
        samples: usize,
    ) -> Result<Self> {
        let tachometer = source.map(|source| Tachometer::learn(source, runs)).transpose()?;
        let long: Vec<&GriddedRun> = runs.iter().filter(|run| is_long_enough(run.samples())).collect();
        let sketches = map_in_parallel(spread_indices(long.len(), RUNS_TO_LEARN), &|place| {
            let recording = recording(&channels, tachometer.as_ref(), long[place], 0..long[place].samples())?;
            Ok(Analyser::sketch(&recording, samples))
        });
        let analyser = Analyser::learn(sketches.into_iter().collect::<Result<_>>()?, samples);
        Ok(Self { channels, tachometer, analyser, usual_samples: samples })
    }

    /// Of some samples of `run`, or `None` if they are too few. `mended` is the same run with stand-ins in its gaps.
    pub fn analyse(
        &self,
        run: &GriddedRun,
        mended: &GriddedRun,
        samples: Range<usize>,
    ) -> Result<Option<Analysis>> {
        if !is_long_enough(samples.len()) || samples.len() * SHORTEST_PART < self.usual_samples {
            return Ok(None);
        }
        let ticks = &run.ticks[samples];
        let (first, last) = (ticks[0], ticks[ticks.len() - 1]);
        let samples = mended.ticks.partition_point(|&tick| tick < first)
            ..mended.ticks.partition_point(|&tick| tick <= last);
        let gaps = ticks.windows(2).filter(|pair| pair[1] > pair[0] + 1);
        let gaps: Vec<Range<usize>> =
            gaps.map(|pair| pair[0] + 1 - first..pair[1] - first).take(MOST_GAPS + 1).collect();
        let recording = Recording {
            gaps: if gaps.len() > MOST_GAPS { Vec::new() } else { gaps },
            ..recording(&self.channels, self.tachometer.as_ref(), mended, samples)?
        };
        Ok(Some(self.analyser.analyse(recording)))
    }
}

fn is_long_enough(samples: usize) -> bool {
    2 * samples >= FEWEST_VIBRATION_SAMPLES
}

fn recording(
    channels: &[Standardiser],
    tachometer: Option<&Tachometer>,
    run: &GriddedRun,
    samples: Range<usize>,
) -> Result<Recording> {
    Ok(Recording {
        channels: map_in_parallel(channels, &|channel| channel.series(run, samples.clone())),
        speed: tachometer.map_or(Ok(Speed::Unknown), |tachometer| tachometer.speed(run, samples.clone()))?,
        gaps: Vec::new(),
    })
}
