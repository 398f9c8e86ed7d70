//! One way of turning a signal into a vector.

use std::fmt::Debug;
use std::ops::Range;

use crate::checks::prelude::*;
use crate::types::CheckWeights;
use crate::variation::Standardiser;

/// A series is one signal without gaps, in units of its spread in training.
pub trait View: Clone + Debug + Send + Sync + 'static {
    const TEST: Test;
    /// The stored names of the checks on one signal, and on all together.
    const SINGLE_NAME: &'static str;
    const JOINT_NAME: &'static str;
    /// Whether it means anything on a part of a run.
    const SUITS_STRETCHES: bool;
    /// Whether it changes when a machine moves properly, but in another place.
    const FOLLOWS_RANGE: bool;

    /// Whether it may judge an input by itself. One that repeats exactly has a spectrum that the least slip changes.
    const SUITS_INPUTS: bool = false;
    /// Whether its entries belong to places on the grid, so that a series must begin at the first place.
    const IS_ALIGNED: bool = false;

    fn weight(weights: &CheckWeights) -> f64;

    /// `None` if it does not apply.
    fn plan(training: &Training) -> Option<Self>;

    fn store(&self, parameters: Parameters) -> Parameters;

    fn restore(parameters: &Parameters) -> Result<Self, MissingParameter>;

    /// The entries for one signal.
    fn size(&self) -> usize;

    /// A shorter stretch is not measured.
    fn fewest_samples(&self) -> usize;

    fn vector(&self, series: &[f64]) -> Vec<f64>;

    /// What the start of a series proves of each entry, had it gone on to `whole` samples.
    fn bounds(&self, start: &[f64], whole: usize) -> Vec<Bound>;

    /// Entries about how the signals go together.
    fn across(&self, _all: &[Vec<f64>]) -> Vec<f64> {
        Vec::new()
    }

    /// How much an entry counts when the one to talk about is picked.
    fn plainness(&self, _entry: usize) -> f64 {
        1.0
    }

    /// Words one entry that lies outside the good runs' range.
    fn describe(&self, signal: &Comparison, entry: usize) -> Deviation;

    /// For a plot.
    fn spectrum(&self, _signal: &Comparison) -> Option<Vec<SpectrumBand>> {
        None
    }
}

/// What is known of one entry of a run that was cut short.
#[derive(Clone, Copy)]
pub enum Bound {
    Exactly(f64),
    AtLeast(f64),
    AtMost(f64),
    Unknown,
}

/// One signal of a run beside the good runs.
pub struct Comparison {
    pub standardiser: Standardiser,
    pub series: Vec<f64>,
    pub entries: Vec<ComparedEntry>,
}

#[derive(Clone, Copy)]
pub struct ComparedEntry {
    pub value: f64,
    /// The least, median and greatest among the good runs.
    pub low: f64,
    pub usual: f64,
    pub high: f64,
    /// How far `value` lies outside, in the good runs' spreads: negative below, and 0 within.
    pub excess: f64,
}

impl Comparison {
    /// The neighbours of an entry that are clearly outside on the same side.
    pub fn stretch_around(&self, entry: usize) -> Range<usize> {
        let is_usual = |other: &usize| self.entries[*other].excess / self.entries[entry].excess < 0.2;
        let start = (0..entry).rfind(is_usual).map_or(0, |usual| usual + 1);
        start..(entry..self.entries.len()).find(is_usual).unwrap_or(self.entries.len())
    }
}

/// Makes a series long enough by holding its last value.
pub fn held(series: &[f64], sample: usize) -> f64 {
    series[sample.min(series.len() - 1)]
}
