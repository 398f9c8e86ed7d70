//! What looks wrong with a signal, before any model is trained on it.

use std::collections::HashSet;

use plumbline_runs::{Layout, MeasuredRun, Warning, WarningCode, name_list};
use serde::{Deserialize, Serialize};

/// A signal with no more distinct readings than this, each seen several times, is coarsely quantised.
const FEW_LEVELS: usize = 20;
const SAMPLES_A_LEVEL: usize = 4;
/// The share of samples that must stay at an extreme.
const CLIPPED_SHARE: f64 = 0.01;
/// Copies are sought among this many samples.
const COMPARED_SAMPLES: usize = 2000;
/// Fewer samples show none of these patterns.
const FEWEST_SAMPLES: usize = 8;

/// One signal's range over the uploaded runs, and what looks wrong with it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Quality {
    /// The name of the channel or input.
    pub name: String,
    /// The signal's unit, or empty if none is known.
    pub unit: String,
    /// Whether the signal is an input, and not a channel.
    pub is_input: bool,
    /// The lowest reading in any run.
    pub min: f64,
    /// The highest reading in any run.
    pub max: f64,
    /// How many values are missing.
    pub missing: usize,
    /// Every reading has the same value.
    pub constant: bool,
    /// It stays at its highest or lowest reading, as a saturated sensor does.
    pub clipped: bool,
    /// It has few distinct readings.
    pub quantised: bool,
    /// An earlier signal that it repeats but for scale and offset, or empty.
    pub copy_of: String,
    /// It rises steadily in every run.
    pub counter: bool,
}

impl Quality {
    /// Assesses each channel and then each input, over all the runs.
    pub fn of_all(layout: &Layout, runs: &[MeasuredRun]) -> Vec<Self> {
        let count = layout.signals.channels.len() + layout.signals.inputs.len();
        let mut all: Vec<Self> = (0..count).map(|signal| Self::of(layout, runs, signal)).collect();
        let shapes = shapes(runs, count);
        for signal in 0..count {
            let likeness = |other: usize| {
                shapes[signal].iter().zip(&shapes[other]).map(|(a, b)| a * b).sum::<f64>().abs()
            };
            if let Some(original) = (0..signal).find(|&other| likeness(other) > 1.0 - 1e-9) {
                all[signal].copy_of = all[original].name.clone();
            }
        }
        all
    }

    fn of(layout: &Layout, runs: &[MeasuredRun], signal: usize) -> Self {
        let values = || runs.iter().flat_map(|run| run.signal(signal)).filter(|value| !value.is_nan());
        let (mut lowest, mut highest, mut count) = (Extreme::NONE, Extreme::NONE, 0);
        values().for_each(|value| {
            lowest.add(value);
            highest.add(-value);
            count += 1;
        });
        let (min, max) = (lowest.value, -highest.value);
        let mut levels = HashSet::new();
        let is_few =
            values().all(|value| !levels.insert((value + 0.0).to_bits()) || levels.len() <= FEW_LEVELS);
        let quantised = is_few && min < max && count >= SAMPLES_A_LEVEL * levels.len();

        Self {
            name: layout.signals.name(signal).to_owned(),
            unit: layout.unit(signal).to_owned(),
            is_input: signal >= layout.signals.channels.len(),
            missing: runs.iter().map(MeasuredRun::samples).sum::<usize>() - count,
            constant: min == max,
            clipped: min < max && levels.len() > 2 && (lowest.is_stuck(count) || highest.is_stuck(count)),
            quantised,
            copy_of: String::new(),
            counter: count >= FEWEST_SAMPLES && runs.iter().all(|run| rises_steadily(run, signal)),
            min,
            max,
        }
    }

    /// One warning for each flaw found in the channels. Inputs get none, since they may well be constant or ramps.
    pub fn warnings(all: &[Self]) -> Vec<Warning> {
        type Flaw = (WarningCode, fn(&Quality) -> bool, &'static str);
        let flaws: [Flaw; 5] = [
            (
                WarningCode::ConstantChannel,
                |q| q.constant,
                "constant, so that any later change will fail a run",
            ),
            (
                WarningCode::ClippedChannel,
                |q| q.clipped,
                "held at an extreme, where a saturated sensor would hide a fault",
            ),
            (
                WarningCode::QuantisedChannel,
                |q| q.quantised,
                "few distinct readings; record more digits if you can",
            ),
            (
                WarningCode::CopiedChannel,
                |q| !q.copy_of.is_empty(),
                "a copy of another channel; leave it out with `channels`",
            ),
            (
                WarningCode::CounterChannel,
                |q| q.counter,
                "rising steadily like a counter or a clock; leave it out with `channels`, or name it in `time`",
            ),
        ];
        let warning = |(code, applies, text): Flaw| {
            let names: Vec<&String> =
                all.iter().filter(|q| !q.is_input && applies(q)).map(|q| &q.name).collect();
            (!names.is_empty()).then(|| Warning::new(code, format!("{}: {text}", name_list(names))))
        };
        flaws.into_iter().filter_map(warning).collect()
    }
}

/// A signal's lowest reading and the one just above it, and how often each occurs.
struct Extreme {
    value: f64,
    count: usize,
    next: f64,
    next_count: usize,
    /// How often the lowest follows itself.
    held: usize,
    last: f64,
}

impl Extreme {
    const NONE: Self =
        Self { value: f64::MAX, count: 0, next: f64::MAX, next_count: 0, held: 0, last: f64::NAN };

    fn add(&mut self, value: f64) {
        if value < self.value {
            *self = Self { value, count: 1, next: self.value, next_count: self.count, ..Self::NONE };
        } else if value == self.value {
            self.count += 1;
            self.held += usize::from(self.last == value);
        } else if value <= self.next {
            self.next_count = if value == self.next { self.next_count + 1 } else { 1 };
            self.next = value;
        }
        self.last = value;
    }

    /// A smooth peak that is merely rounded dwells as long on the readings just inside it.
    fn is_stuck(&self, readings: usize) -> bool {
        self.held >= 2
            && self.count as f64 >= CLIPPED_SHARE * readings as f64
            && self.count >= 4 * self.next_count
    }
}

fn rises_steadily(run: &MeasuredRun, signal: usize) -> bool {
    let steps = || {
        run.signal(signal).zip(run.signal(signal).skip(1)).map(|(a, b)| b - a).filter(|step| !step.is_nan())
    };
    if steps().any(|step| step < 0.0) {
        return false;
    }
    let (total, count) = steps().fold((0.0, 0.0), |(total, count), step| (total + step, count + 1.0));
    let even = steps().filter(|step| (step * count / total - 1.0).abs() < 0.1).count();
    total > 0.0 && even as f64 >= 0.9 * count
}

/// Each signal at the same complete samples, centred and of length 1. Empty where that says nothing.
fn shapes(runs: &[MeasuredRun], signals: usize) -> Vec<Vec<f64>> {
    let every = runs.iter().map(MeasuredRun::samples).sum::<usize>().div_ceil(COMPARED_SAMPLES).max(1);
    let samples = runs.iter().flat_map(|run| (0..run.samples()).map(move |sample| (run, sample)));
    let samples: Vec<_> = samples.step_by(every).filter(|(run, sample)| run.is_complete(*sample)).collect();
    let shape = |signal: usize| {
        let values: Vec<f64> = samples.iter().map(|(run, sample)| run.value(signal, *sample)).collect();
        if values.len() < FEWEST_SAMPLES || values.iter().all(|value| *value == values[0]) {
            return Vec::new();
        }
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let length = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt();
        values.iter().map(|value| (value - mean) / length).collect()
    };
    (0..signals).map(shape).collect()
}
