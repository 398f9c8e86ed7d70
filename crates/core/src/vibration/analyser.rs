//! A recording → its spectra and its impacts, on scales that all runs of a model share.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::angle::{even_places, interpolated};
use super::envelope::{Band, Impact, Whitened};
use super::peaks::Peak;
use super::spectrum::{Cells, FineSpectrum, Scale};
use super::speed_finder::SpeedFinder;
use crate::numeric::{join, map_in_parallel, mean, median, quantile};

/// These bound a model's size. Finer cells would be narrower than a speed is steady.
const MOST_LINE_CELLS: usize = 8192;
const MOST_BEAT_CELLS: usize = 1024;
/// Orders are followed down to this share of the usual speed, which bounds the work.
pub const SLOWEST: f64 = 0.25;
/// A run is a ramp if its speed changes by more than this share, which smears what does not follow it.
const RAMP: f64 = 0.02;

/// What is known of a run's speed. The numbers are multiples of the usual speed.
pub enum Speed {
    Unknown,
    Steady(f64),
    /// One for each sample.
    Varying(Vec<f64>),
}

pub struct Recording {
    /// A series for each channel that vibrates, all of one length.
    pub channels: Vec<Vec<f64>>,
    pub speed: Speed,
    /// The samples that are stand-ins.
    pub gaps: Vec<Range<usize>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Analyser {
    hertz: Scale,
    orders: Scale,
    /// One for each band's envelope.
    beats: Vec<Scale>,
    finder: SpeedFinder,
    /// In ramps, a line at a fixed frequency can be seen only in hertz.
    has_ramps: bool,
}

#[derive(Debug)]
pub struct Analysis {
    /// The mean speed, as a multiple of the usual one.
    pub speed: f64,
    pub channels: Vec<ChannelAnalysis>,
}

#[derive(Debug)]
pub struct ChannelAnalysis {
    /// By orders, and then by hertz if the machine has lines that do not follow its speed.
    pub lines: Vec<Cells>,
    /// The spectrum of each band's envelope.
    pub beats: Vec<Cells>,
    pub impacts: Vec<Impact>,
}

/// What training needs to know of a good run before there is an `Analyser`.
pub struct Sketch {
    peaks: Vec<Peak>,
    /// Its lowest, mean and highest speed, if that is measured.
    speeds: Option<[f64; 3]>,
}

/// How one run turns.
struct Turning {
    mean: f64,
    /// The same as the run's `Speed::Varying`, and otherwise empty.
    speeds: Vec<f64>,
    /// The logarithms of its lowest and highest speed.
    ln_range: (f64, f64),
}

impl Speed {
    fn range(&self) -> Option<[f64; 3]> {
        match self {
            Self::Unknown => None,
            Self::Steady(speed) => Some([*speed; 3]),
            Self::Varying(speeds) => {
                let some = || speeds.iter().copied().step_by(speeds.len().div_ceil(256));
                Some([quantile(some(), 0.05), mean(speeds.iter().copied()), quantile(some(), 0.95)])
            }
        }
    }
}

impl Analyser {
    /// `samples` is the usual length of a run.
    pub fn sketch(recording: &Recording, samples: usize) -> Sketch {
        let peaks = |(channel, series): (usize, &Vec<f64>)| {
            Peak::all_in(&FineSpectrum::of(series, 1.0, 0.5).cells(hertz_scale(samples), 1.0), channel)
        };
        let peaks = recording.channels.iter().enumerate().flat_map(peaks).collect();
        Sketch { peaks, speeds: recording.speed.range() }
    }

    pub fn learn(sketches: Vec<Sketch>, samples: usize) -> Self {
        let ranges: Vec<[f64; 3]> = sketches.iter().filter_map(|sketch| sketch.speeds).collect();
        let runs: Vec<Vec<Peak>> = sketches.into_iter().map(|sketch| sketch.peaks).collect();
        let has_ramps = !ranges.is_empty() && median(ranges.iter().map(|[low, _, high]| high - low)) > RAMP;
        let (finder, lowest): (_, Vec<f64>) = if ranges.is_empty() {
            let finder = SpeedFinder::learn(&runs);
            let speeds = runs.iter().map(|peaks| finder.speed(peaks)).collect();
            (finder, speeds)
        } else {
            let means: Vec<f64> = ranges.iter().map(|range| range[1]).collect();
            (SpeedFinder::of_measured(&runs, &means), ranges.iter().map(|range| range[0]).collect())
        };
        // The slowest run shows the highest orders.
        let slowest = lowest.into_iter().fold(1.0, f64::min).max(SLOWEST);
        let beats = |band: Band| Scale {
            band: Some(band),
            ..Scale::up_to(band.fastest_beat(), samples, MOST_BEAT_CELLS)
        };
        Self {
            hertz: hertz_scale(samples),
            orders: Scale::up_to(0.5 / slowest, samples, MOST_LINE_CELLS),
            beats: Band::all(samples).into_iter().map(beats).collect(),
            finder,
            has_ramps,
        }
    }

    /// Whether it tells the speed from the lines.
    pub fn finds_speed(&self) -> bool {
        self.finder.knows_lines()
    }

    /// Whether its sizes are such as training gives. A model file may hold any.
    pub fn has_usable_sizes(&self) -> bool {
        let is_usable = |scale: &Scale| {
            (1..=MOST_LINE_CELLS).contains(&scale.cells)
                && (1e-12..=0.5 / SLOWEST).contains(&scale.frequency(scale.cells as f64 - 0.5, 1.0))
                && scale.band.is_none_or(|band| 0.0 <= band.low && band.low < band.high && band.high <= 0.5)
        };
        self.beats.len() <= 64 && self.beats.iter().chain([&self.hertz, &self.orders]).all(is_usable)
    }

    pub fn analyse(&self, Recording { channels, speed, gaps }: Recording) -> Analysis {
        let spectra = map_in_parallel(&channels, &|series| {
            let spectrum = FineSpectrum::of(series, 1.0, 0.5);
            (spectrum.cells(self.hertz, 1.0), spectrum)
        });
        let turning = self.turning(speed, spectra.iter().map(|(hertz, _)| hertz));
        // At the slowest good speed, a step of angle takes one sample.
        let step = 0.5 / self.orders.frequency(self.orders.cells as f64, 1.0);
        let places = even_places(&turning.speeds, step);

        let of_channel = |(channel, (hertz, spectrum)): (usize, (Cells, FineSpectrum))| {
            let series = &channels[channel];
            let lines = || {
                let orders = match places.is_empty() {
                    true => spectrum.cells(self.orders, turning.mean),
                    false => FineSpectrum::of(&interpolated(series, &places), step, f64::MAX)
                        .cells(self.orders, 1.0),
                };
                self.told_apart(channel, orders, hertz, &turning)
            };
            let (lines, (beats, impacts)) = join(lines, || self.envelopes(series, &gaps, &turning));
            ChannelAnalysis { lines, beats, impacts }
        };
        Analysis {
            speed: turning.mean,
            channels: map_in_parallel(spectra.into_iter().enumerate(), &of_channel),
        }
    }

    fn turning<'a>(&self, speed: Speed, spectra: impl Iterator<Item = &'a Cells>) -> Turning {
        let found = || {
            let peaks = spectra.enumerate().flat_map(|(channel, cells)| Peak::all_in(cells, channel));
            [self.finder.speed(&peaks.collect::<Vec<_>>()); 3]
        };
        let [low, mean, high] = speed.range().unwrap_or_else(found);
        // A machine that stands still has no orders.
        let turns = mean >= SLOWEST * SLOWEST;
        let speeds = match speed {
            Speed::Varying(speeds) if turns => speeds,
            _ => Vec::new(),
        };
        Turning { mean: if turns { mean } else { 1.0 }, speeds, ln_range: (low.ln(), high.ln()) }
    }

    /// Keeps lines that do not follow the speed out of the orders, where they would wander from run to run.
    fn told_apart(&self, channel: usize, mut orders: Cells, hertz: Cells, turning: &Turning) -> Vec<Cells> {
        if self.has_ramps {
            return vec![orders, hertz];
        }
        let mut of_fixed = Cells { powers: vec![1.0; hertz.powers.len()], ..hertz };
        let mut fixed = self.finder.fixed.iter().filter(|peak| peak.channel == channel).peekable();
        let has_fixed = fixed.peek().is_some();
        for peak in fixed {
            let (low, high) = (peak.ln_frequency - peak.reach(), peak.ln_frequency + peak.reach());
            let in_hertz = cells_between(self.hertz, low, high);
            of_fixed.powers[in_hertz.clone()].copy_from_slice(&hertz.powers[in_hertz]);
            let (slowest, fastest) = turning.ln_range;
            if fastest - slowest <= RAMP {
                orders.powers[cells_between(self.orders, low - fastest, high - slowest)].fill(1.0);
            }
        }
        [orders].into_iter().chain(has_fixed.then_some(of_fixed)).collect()
    }

    fn envelopes(
        &self,
        series: &[f64],
        gaps: &[Range<usize>],
        turning: &Turning,
    ) -> (Vec<Cells>, Vec<Impact>) {
        let whitened = Whitened::of(series);
        let bands = self.beats.iter().filter_map(|&scale| Some((scale, scale.band?)));
        let of_bands = map_in_parallel(bands, &|(scale, band)| {
            let envelope = whitened.envelope(band, gaps);
            let (powers, interval) = (&envelope.powers, envelope.interval);
            let beats = if turning.speeds.is_empty() {
                FineSpectrum::of(powers, interval, band.fastest_beat() * turning.mean)
                    .cells(scale, turning.mean)
            } else {
                let at_point = |point: usize| turning.speeds[(point as f64 * interval) as usize];
                let places = even_places(&(0..powers.len()).map(at_point).collect::<Vec<_>>(), turning.mean);
                let even = interpolated(powers, &places);
                FineSpectrum::of(&even, interval * turning.mean, band.fastest_beat()).cells(scale, 1.0)
            };
            (beats, envelope.impacts())
        });
        let (beats, impacts): (Vec<Cells>, Vec<Vec<Impact>>) = of_bands.into_iter().unzip();
        (beats, impacts.concat())
    }
}

fn hertz_scale(samples: usize) -> Scale {
    Scale { follows_speed: false, ..Scale::up_to(0.5, samples, MOST_LINE_CELLS) }
}

/// Those between two logarithms of a frequency, and two more on either side, into which a line leaks.
fn cells_between(scale: Scale, low: f64, high: f64) -> Range<usize> {
    let cell = |ln_frequency: f64| (ln_frequency.exp() / scale.cell) as usize;
    let end = cell(high).saturating_add(3).min(scale.cells);
    cell(low).saturating_sub(2).min(end)..end
}
