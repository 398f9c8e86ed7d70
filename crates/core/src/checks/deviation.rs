//! Where a failed run went wrong: in which channel, from when, and in what way.

use std::ops::Range;

use plumbline_runs::GriddedRun;

use crate::gp::Residuals;
use crate::numeric::{blocks, mean};
use crate::types::Steps;

/// In log likelihood.
const COST_OF_STEP: f64 = 0.25;

/// An event has not begun while it is below this share of what it soon reaches.
const FAINT_EDGE: f64 = 0.2;

/// What has less than this share of an event's log likelihood ratio is not another like it.
const ECHO: f64 = 0.5;

/// What was seen in a signal. The words follow its name in a sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symptom {
    /// "… from t = 1.2 on"
    Lasting(&'static str),
    /// "… at t = 1.2"
    Sudden(&'static str),
    /// Of the run as a whole.
    Overall(&'static str),
    /// "peak torque 4.1 N·m, good runs 2.0 to 2.6"
    Figure { figure: &'static str, reading: ComparedValue, has_unit: bool },
    /// The signal's value at one place on the grid.
    Point { tick: usize, reading: ComparedValue },
    /// "… 9 dB up at 1.2 to 1.6 kHz". The frequencies are in cycles a sample.
    Power { decibels: f64, frequencies: (f64, f64) },
    /// In sampling intervals. It belongs to no signal.
    Length(ComparedValue),
    /// The time from the corner at `start`, or from the run's start, to the next one. It belongs to no signal.
    /// With `explains_curves`, what the other checks find follows from it.
    Phase { start: Option<usize>, duration: ComparedValue, explains_curves: bool },
    /// The share by which the curve is higher than it should be.
    Gain(f64),
    /// How far it lies above where it should, in its unit.
    Offset(f64),
    /// Its change depends on another signal, or on itself, otherwise than in good runs.
    Response { to: usize },
    /// One of the model's conditions, which belongs to no signal.
    Condition { number: usize, reading: ComparedValue },
    /// A line of the fine spectrum, and how far it stands above the good runs'.
    Line { rate: Rate, decibels: f64, is_new: bool },
    /// A line of the good runs, and by how much less it stands above the noise.
    LostLine { rate: Rate, decibels: f64 },
    /// Impacts that repeat, and the band that they ring in, in cycles a sample. Without harmonics, they may be
    /// only the beat of two lines.
    Impacts { rate: Rate, band: (f64, f64), has_harmonics: bool },
    /// One impact.
    Click,
    /// As a multiple of the usual one. It belongs to no signal.
    Speed(ComparedValue),
}

/// How often something happens in one run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate {
    /// In cycles a sample, at the run's mean speed.
    pub frequency: f64,
    /// That speed as a multiple of the usual one. `None` for what does not follow the shaft.
    pub speed: Option<f64>,
}

/// A number of this run, and its range among the good runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ComparedValue {
    /// The number that this run gave.
    pub value: f64,
    /// The least among the good runs, in the same unit.
    pub low: f64,
    /// The greatest among the good runs, in the same unit.
    pub high: f64,
}

impl Symptom {
    pub const JOLT: Self = Self::Sudden("jumps unlike in good runs");
    pub const ERRATIC: Self = Self::Lasting("moves less predictably than in good runs");
    pub const ABOVE: Self = Self::Lasting("lies above its usual curve");
    pub const BELOW: Self = Self::Lasting("lies below its usual curve");
    pub const SLIGHTLY_OFF: Self = Self::Overall("differs from the good runs in many small ways");
}

#[derive(Clone, Copy, Debug)]
pub struct Deviation {
    /// Numbered as in `Signals::name`.
    pub signal: usize,
    pub symptom: Symptom,
    /// Places on the run's grid.
    pub from: usize,
    /// `None` when it lasts to the end of the run.
    pub until: Option<usize>,
}

impl Deviation {
    pub fn throughout(signal: usize, symptom: Symptom) -> Self {
        Self { signal, symptom, from: 0, until: None }
    }

    pub fn over_samples(run: &GriddedRun, signal: usize, symptom: Symptom, samples: Range<usize>) -> Self {
        Self { signal, symptom, from: run.ticks[samples.start], until: run.ticks.get(samples.end).copied() }
    }

    /// Where and how a channel's residuals are least like noise.
    pub fn in_residuals(steps: &Steps, channel: usize) -> Self {
        Self::over_steps(steps, channel, deviating_stretch(&steps.z.row(channel).collect::<Vec<_>>()))
    }

    /// The event in a channel's residuals that has become clear by a step.
    pub fn around_step(residuals: &Residuals, channel: usize, step: usize) -> Self {
        let scores = &residuals.normal_scores[channel];
        let sums = Sums::of(scores);
        let best = |stretches: &mut dyn Iterator<Item = Range<usize>>| {
            // Each step must earn its place, or the usual misfit before an event would be counted as a part of it.
            let gains =
                stretches.map(|stretch| (sums.gain(&stretch) - COST_OF_STEP * stretch.len() as f64, stretch));
            gains.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(step..step + 1, |(_, stretch)| stretch)
        };
        let start = best(&mut (0..=step).map(|start| start..step + 1)).start;
        let end = best(&mut (step + 1..=scores.len()).map(|end| start..end)).end;
        let start = best(&mut (0..=step).map(|start| start..end)).start;
        let size = |step: &usize| residuals.cautious_z(channel, *step).abs();
        let largest = (start..end.min(2 * step + 8 - start)).map(|step| size(&step)).fold(0.0, f64::max);
        let start = (start..end).find(|step| size(step) >= FAINT_EDGE * largest).unwrap_or(start);
        // The first sample that is off is the one at which the step ends.
        let event = Self::over_steps(&residuals.steps, channel, start..end);
        Self { from: event.from + residuals.steps.stride, ..event }
    }

    /// Whether the channel's residuals are far more like noise before and after it, beyond a margin in ticks.
    pub fn stands_alone(&self, residuals: &Residuals, margin: usize) -> bool {
        let (scores, ticks) = (&residuals.normal_scores[self.signal], &residuals.steps.ticks);
        let start = ticks.partition_point(|&tick| tick + margin < self.from);
        let end = ticks.partition_point(|&tick| self.until.is_none_or(|until| tick < until + margin));
        let gain = |z: &[f64]| if z.is_empty() { 0.0 } else { Sums::of(z).gain(&deviating_stretch(z)) };
        gain(&scores[..start]).max(gain(&scores[end..])) < ECHO * gain(&scores[start..end])
    }

    /// Where it begins. `None` for what is true of the run as a whole.
    pub fn onset(&self) -> Option<usize> {
        let is_timed = matches!(
            self.symptom,
            Symptom::Lasting(_) | Symptom::Sudden(_) | Symptom::Point { .. } | Symptom::Click
        );
        (is_timed || self.from > 0).then_some(self.from)
    }

    fn over_steps(steps: &Steps, channel: usize, stretch: Range<usize>) -> Self {
        Self {
            signal: channel,
            from: steps.ticks[stretch.start],
            until: (stretch.end < steps.count()).then(|| steps.ticks[stretch.end - 1] + steps.stride),
            symptom: symptom(steps, channel, stretch),
        }
    }
}

/// Running sums of z and z², which give any stretch's likelihood ratio at once.
struct Sums(Vec<(f64, f64)>);

impl Sums {
    fn of(z: &[f64]) -> Self {
        let running = z.iter().scan((0.0, 0.0), |sums, z| {
            *sums = (sums.0 + z, sums.1 + z * z);
            Some(*sums)
        });
        Self([(0.0, 0.0)].into_iter().chain(running).collect())
    }

    /// The log likelihood ratio of the best shifted and widened normal against the standard one.
    fn gain(&self, stretch: &Range<usize>) -> f64 {
        let (start, end, count) = (self.0[stretch.start], self.0[stretch.end], stretch.len() as f64);
        let (shift, square) = ((end.0 - start.0) / count, (end.1 - start.1) / count);
        let variance = (square - shift * shift).max(1.0);
        0.5 * count * (square - variance.ln() - (square - shift * shift) / variance)
    }
}

/// The stretch of `z` least like standard normal noise.
pub fn deviating_stretch(z: &[f64]) -> Range<usize> {
    // Capped, so that the start of a fault is not outshone by its worst part.
    let capped: Vec<f64> = z.iter().map(|z| z.clamp(-10.0, 10.0)).collect();
    let (sums, count) = (Sums::of(&capped), z.len());
    let best = |stretches: &mut dyn Iterator<Item = Range<usize>>| {
        let gains = stretches.map(|stretch| (sums.gain(&stretch), stretch));
        gains.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0..count, |(_, stretch)| stretch)
    };
    let lasting = best(&mut (0..count).map(|start| start..count));
    let widths = (0..usize::BITS).map(|power| 1 << power).take_while(|&width| width <= count);
    let mut passing = best(&mut widths.flat_map(|width| blocks(count, width)));
    passing = best(&mut (0..passing.end).map(|start| start..passing.end));
    passing = best(&mut (passing.start + 1..=count).map(|end| passing.start..end));
    // An end is one more thing fitted, so it has to earn its place.
    if sums.gain(&passing) > sums.gain(&lasting) + 2.0 + (count as f64).ln() { passing } else { lasting }
}

fn symptom(steps: &Steps, channel: usize, stretch: Range<usize>) -> Symptom {
    if stretch.len() <= 3 && steps.count() > 6 {
        return Symptom::JOLT;
    }
    let std = |step| (steps.gp_variance[(channel, step)] + steps.noise_variance[(channel, step)]).sqrt();
    let correlation = |pattern: &dyn Fn(usize) -> f64| {
        let scaled = stretch
            .clone()
            .map(|step| (steps.residual(channel, step) / std(step), pattern(step) / std(step)));
        let squares = mean(scaled.clone().map(|(r, _)| r * r)) * mean(scaled.clone().map(|(_, p)| p * p));
        mean(scaled.map(|(r, p)| r * p)) / squares.sqrt().max(f64::MIN_POSITIVE)
    };
    let pace = correlation(&|step| steps.predicted[(channel, step)]);
    let drift = correlation(&|_| 1.0);
    Symptom::Lasting(match pace.abs().max(drift.abs()) {
        ..0.4 => return Symptom::ERRATIC,
        _ if pace >= drift.abs() => "changes faster than in good runs",
        _ if -pace >= drift.abs() => "changes more slowly than in good runs",
        _ if drift > 0.0 => "is pushed upwards compared with good runs",
        _ => "is pushed downwards compared with good runs",
    })
}
