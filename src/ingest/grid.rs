//! Time stamps → places on a regular grid.
//!
//! No sample is ever invented. A gap, short or long, stays a gap, and the detector skips the steps
//! that would need a missing sample.

use std::f64::consts::TAU;

use super::dataset::Layout;
use super::error::{Error, Result};
use super::raw_run::RawRun;
use super::repairs::{LONG_GAP, Repair, Repairs};
use crate::detector::{Matrix, Run, Signals};
use crate::warning::short;

/// How far a run's sampling interval may be from the grid's, beyond what its jitter explains.
const RATE_TOLERANCE: f64 = 0.005;
/// Stamps further than this share of an interval from the grid count as jitter.
const JITTER_THRESHOLD: f64 = 0.02;
/// A run may lack values in this share of its samples.
const MOST_MISSING: f64 = 0.2;

pub fn check_dt(dt: f64) -> Result<f64> {
    if (1e-15..=1e15).contains(&dt) {
        Ok(dt)
    } else {
        Err(Error::invalid_field(format!("`dt` is {dt}; it must be the positive time between samples")))
    }
}

/// The sampling interval that most runs have, or `None` when none has time stamps.
pub fn common_interval(runs: &[RawRun]) -> Option<f64> {
    let intervals: Vec<Interval> = runs.iter().filter_map(|run| Interval::of(&run.t)).collect();
    let typical = median(intervals.iter().map(|interval| interval.length).collect())?;
    let alike = intervals.iter().filter(|interval| interval.matches(typical));
    let (time, count) =
        alike.fold((0.0, 0.0), |(time, count), i| (time + i.length * i.count, count + i.count));
    // The fewest digits that the stamps' rounding allows, so that 0.05 is not reported as 0.049999999999.
    let rounding: f64 = runs.iter().map(|run| 2.0 * rounding(&run.t)).sum();
    let (mean, slack) = (time / count, (rounding / count).max(1e-10 * time / count));
    let mut spellings = (0..10).filter_map(|digits| format!("{mean:.digits$e}").parse::<f64>().ok());
    spellings.find(|short| (short - mean).abs() <= slack.min(0.1 * mean)).or(Some(mean))
}

/// Times since 1904 or 1970 resolve only about half a microsecond.
fn rounding(t: &[f64]) -> f64 {
    t.iter().rfind(|t| !t.is_nan()).map_or(0.0, |last| last.abs() * f64::EPSILON)
}

/// A run's own sampling interval.
struct Interval {
    length: f64,
    uncertainty: f64,
    count: f64,
}

impl Interval {
    fn of(t: &[f64]) -> Option<Self> {
        let steps = || t.windows(2).map(|pair| pair[1] - pair[0]);
        let typical = median(steps().filter(|step| *step > 0.0).collect())?;
        let is_near =
            |step: &f64, share: f64| ((1.0 - share) * typical..(1.0 + share) * typical).contains(step);
        // A stray row or two among exact stamps is no jitter, and must not move the mean.
        let strays = steps().filter(|step| is_near(step, 0.8) && !is_near(step, 0.05)).count();
        let share = if strays <= 2 && t.len() > 10 { 0.05 } else { 0.8 };
        let single = |step: &f64| is_near(step, share);
        let count = steps().filter(single).count() as f64;
        let length = steps().filter(single).sum::<f64>() / count;
        let jitter = (steps().filter(single).map(|step| (step - length).powi(2)).sum::<f64>() / count).sqrt();
        // Jitter cancels along an unbroken stretch, so only the stretches' ends count.
        let stretches = 1 + steps().filter(|step| *step > 0.0 && !single(step)).count();
        Some(Self {
            length,
            uncertainty: (3.0 * jitter * (stretches as f64).sqrt() + rounding(t)) / count,
            count,
        })
    }

    fn matches(&self, dt: f64) -> bool {
        (self.length - dt).abs() <= RATE_TOLERANCE * dt + self.uncertainty
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

impl Layout {
    /// Refuses stamps that are not this layout's interval apart. A few stamps prove nothing.
    pub fn check_rate(&self, t: &[f64]) -> Result<()> {
        // A live run is checked again and again, and a false refusal would end it.
        let lenient = |own: Interval| Interval { uncertainty: 2.0 * own.uncertainty, ..own };
        match (Interval::of(t).filter(|own| own.count >= 7.0).map(lenient), self.dt) {
            (Some(own), Some(dt)) if !own.matches(dt) => {
                let detail = format!(
                    "the sample rate is wrong: samples are {} apart, but the model's dt is {}",
                    short(own.length),
                    short(dt)
                );
                Err(Error::new("sample_rate_mismatch", detail))
            }
            _ => Ok(()),
        }
    }

    /// Puts a checked run on this layout's grid. `own_dt` is the interval stated for this run.
    pub fn place(&self, raw: &RawRun, own_dt: Option<f64>, repairs: &mut Repairs) -> Result<Run> {
        let usable = usable_samples(raw, &self.signals, repairs)?;
        let stated =
            own_dt.map(check_dt).transpose()?.map(|length| Interval { length, uncertainty: 0.0, count: 1.0 });
        let measured = Interval::of(&raw.t);
        if measured.is_none() && !raw.t.is_empty() {
            let detail = "every sample has the same time stamp; send the real times, or `dt` in their place";
            return Err(Error::new("time_stands_still", detail).in_run(&raw.id));
        }
        let Some(own) = measured.or(stated) else {
            return Ok(unstamped(raw, usable, repairs));
        };
        if self.dt.is_none() && !own.matches(1.0) {
            repairs.note(Repair::RateUnchecked, 1, raw);
        }
        let dt = self.dt.unwrap_or(own.length);
        let every = (dt / own.length).round().max(1.0);
        if !own.matches(dt / every) || every > 1e9 {
            let detail = format!(
                "its sample rate is wrong: samples are {} apart, but dt is {}; record at that interval or a whole \
                 fraction of it, and give time in the same unit",
                short(own.length),
                short(dt)
            );
            return Err(Error::new("sample_rate_mismatch", detail).in_run(&raw.id));
        }

        let mut run = if raw.t.is_empty() {
            unstamped(raw, usable, repairs)
        } else {
            snap(raw, usable, dt / every, repairs)?
        };
        if every > 1.0 {
            repairs.note(Repair::Resampled, every as usize, raw);
            run = keep_every(&run, every as usize);
        }
        Ok(run)
    }
}

/// The samples that have a time and every value.
fn usable_samples(raw: &RawRun, signals: &Signals, repairs: &mut Repairs) -> Result<Vec<usize>> {
    let is_usable =
        |&sample: &usize| raw.is_complete(sample) && !raw.t.get(sample).is_some_and(|t| t.is_nan());
    let usable: Vec<usize> = (0..raw.samples()).filter(is_usable).collect();
    let missing = raw.samples() - usable.len();
    if usable.len() >= 2 && (missing <= 1 || missing as f64 <= MOST_MISSING * raw.samples() as f64) {
        repairs.note(Repair::MissingValues, missing, raw);
        return Ok(usable);
    }
    let count = signals.channels.len() + signals.inputs.len();
    let holes = (0..count)
        .map(|signal| (raw.signal(signal).filter(|value| value.is_nan()).count(), signals.name(signal)));
    let (_, worst) =
        holes.chain([(raw.t.iter().filter(|t| t.is_nan()).count(), "t")]).max().unwrap_or_default();
    let detail = format!(
        "{missing} of {} samples lack a value, most of them in `{worst}`, and at most a fifth may; record the run again, \
         or leave that signal out of the dataset with `channels`",
        raw.samples()
    );
    Err(Error::new("too_much_missing", detail).in_run(&raw.id))
}

fn unstamped(raw: &RawRun, usable: Vec<usize>, repairs: &mut Repairs) -> Run {
    let edges = [usable[0], raw.samples() - 1 - usable[usable.len() - 1]];
    let gaps = usable.windows(2).map(|pair| pair[1] - pair[0] - 1).chain(edges);
    repairs.note(Repair::LongGaps, gaps.filter(|&gap| gap >= LONG_GAP).count(), raw);
    let pick = |signals: &Matrix| {
        if usable.len() == raw.samples() { signals.clone() } else { signals.select_cols(&usable) }
    };
    Run { id: raw.id.clone(), states: pick(&raw.states), inputs: pick(&raw.inputs), ticks: usable }
}

/// Gives each usable sample the nearest grid point. Of several on one point, the last is kept.
fn snap(raw: &RawRun, usable: Vec<usize>, dt: f64, repairs: &mut Repairs) -> Result<Run> {
    let origin = raw.start();
    let positions: Vec<f64> = usable.iter().map(|&sample| (raw.t[sample] - origin) / dt).collect();
    if positions.last().is_some_and(|last| *last > 1e12) {
        return Err(Error::invalid_field(
            "`t` spans more than 1e12 sampling intervals; look for a wrong time stamp",
        )
        .in_run(&raw.id));
    }
    // The grid follows the stamps slowly, so that neither jitter nor a drifting clock opens false gaps.
    let first = positions.iter().take(16).map(|position| (TAU * position).sin_cos());
    let (sine, cosine) = first.fold((0.0, 0.0), |sums, (sine, cosine)| (sums.0 + sine, sums.1 + cosine));
    let mut phase = if sine.abs() < 1e-6 { 0.0 } else { sine.atan2(cosine) / TAU };
    let (mut kept, mut ticks, mut offsets) = (Vec::new(), Vec::<usize>::new(), Vec::new());
    for (sample, position) in positions.iter().enumerate() {
        let tick = (position - phase).round().max(ticks.last().map_or(0.0, |&last| last as f64));
        let offset = position - phase - tick;
        phase += 0.1 * offset;
        if ticks.last() == Some(&(tick as usize)) {
            kept.pop();
            ticks.pop();
            offsets.pop();
        }
        kept.push(sample);
        ticks.push(tick as usize);
        offsets.push(offset);
    }
    // Samples without values at the start keep their places.
    let start = ticks[0].saturating_sub(positions[0].round() as usize);
    ticks.iter_mut().for_each(|tick| *tick -= start);

    let gaps = || ticks.windows(2).map(|pair| pair[1] - pair[0] - 1);
    let threshold = JITTER_THRESHOLD + rounding(&raw.t) / dt;
    let (jittered, repeats) =
        (offsets.iter().filter(|offset| offset.abs() > threshold).count(), usable.len() - kept.len());
    let astray = offsets.iter().filter(|offset| offset.abs() > 0.15).count();
    if 3 * astray > kept.len() && 4 * (repeats + gaps().filter(|&gap| gap > 0).count()) > usable.len() {
        let detail = "its time stamps are too uneven for any regular grid; resample it, or add `time=none` and `dt=` \
                      if the samples were taken evenly and only stamped late";
        return Err(Error::new("time_uneven", detail).in_run(&raw.id));
    }
    let missing = raw.samples() - usable.len();
    let edges = [usable[0], raw.samples() - 1 - usable[usable.len() - 1]];
    repairs.note(Repair::RepeatedStamps, repeats, raw);
    repairs.note(
        Repair::ShortGaps,
        gaps().filter(|&gap| gap < LONG_GAP).sum::<usize>().saturating_sub(missing),
        raw,
    );
    repairs.note(Repair::LongGaps, gaps().chain(edges).filter(|&gap| gap >= LONG_GAP).count(), raw);
    repairs.note(Repair::Jitter, jittered, raw);

    let samples: Vec<usize> = kept.iter().map(|&place| usable[place]).collect();
    let mut run = Run {
        id: raw.id.clone(),
        states: raw.states.select_cols(&samples),
        inputs: raw.inputs.select_cols(&samples),
        ticks,
    };
    if jittered > 0 {
        let times: Vec<f64> = kept.iter().map(|&place| positions[place]).collect();
        remove_jitter(&mut run, &times);
    }
    Ok(run)
}

/// Either the samples were taken unevenly, or only stamped so. In the first case interpolating
/// onto the grid makes the signals much smoother, and only then is it done.
fn remove_jitter(run: &mut Run, times: &[f64]) {
    let ticks = &run.ticks;
    let mut leads = vec![0.0];
    for (time, &tick) in times.iter().zip(ticks) {
        leads.push(leads[leads.len() - 1] + time - tick as f64);
    }
    let unbroken = |first: usize| ticks.get(first + 3).is_some_and(|&last| last == ticks[first] + 3);
    let interpolated = |signals: &Matrix| {
        let mut moved = signals.clone();
        for sample in 0..ticks.len() {
            let Some(first) =
                [1, 2, 0, 3].into_iter().filter_map(|back| sample.checked_sub(back)).find(|&f| unbroken(f))
            else {
                continue;
            };
            let near = sample.saturating_sub(256)..ticks.len().min(sample + 256);
            let time = ticks[sample] as f64 + (leads[near.end] - leads[near.start]) / near.len() as f64;
            let weight = |node: usize| -> f64 {
                let others = (first..first + 4).filter(|&other| other != node);
                others.map(|other| (time - times[other]) / (times[node] - times[other])).product()
            };
            let weights = [0, 1, 2, 3].map(|i| weight(first + i));
            for row in 0..signals.rows() {
                let base = signals[(row, sample)];
                moved[(row, sample)] +=
                    (0..4).map(|i| weights[i] * (signals[(row, first + i)] - base)).sum::<f64>();
            }
        }
        moved
    };
    let roughness = |signals: &Matrix, row: usize| -> f64 {
        let third = |i: usize| {
            signals[(row, i + 3)] - signals[(row, i)] - 3.0 * (signals[(row, i + 2)] - signals[(row, i + 1)])
        };
        (0..ticks.len()).filter(|&first| unbroken(first)).map(|first| third(first).powi(2)).sum()
    };
    let states = interpolated(&run.states);
    if (0..states.rows()).any(|row| roughness(&states, row) < 0.5 * roughness(&run.states, row)) {
        (run.states, run.inputs) = (states, interpolated(&run.inputs));
    }
}

fn keep_every(run: &Run, every: usize) -> Run {
    let kept: Vec<usize> =
        (0..run.samples()).filter(|&sample| run.ticks[sample].is_multiple_of(every)).collect();
    Run {
        id: run.id.clone(),
        states: run.states.select_cols(&kept),
        inputs: run.inputs.select_cols(&kept),
        ticks: kept.iter().map(|&sample| run.ticks[sample] / every).collect(),
    }
}
