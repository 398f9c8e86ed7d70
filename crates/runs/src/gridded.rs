//! What the detector reads: runs on a regular time grid.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::condition::Conditions;
use crate::matrix::Matrix;

/// A run with complete samples at places on a regular grid. Its values may have been interpolated.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GriddedRun {
    /// The id of the measured run that this one was made from.
    pub id: String,
    /// Runs of one group are held out together. Empty for a run that stands alone.
    #[serde(default)]
    pub group: String,
    /// Its part number, bench, temperature and the like.
    #[serde(default)]
    pub conditions: Conditions,
    /// A person has checked the unit, so training never leaves it out.
    #[serde(default)]
    pub is_confirmed_good: bool,
    /// It may be a false alarm or a bad unit, so it only helps to calibrate the p-value.
    #[serde(default)]
    pub is_unchecked_failure: bool,
    /// The channels' values, as channels × samples. Copies of a run share them, since a recording may be long.
    pub states: Arc<Matrix>,
    /// The inputs' values, as inputs × samples.
    pub inputs: Matrix,
    /// Each sample's place on the grid, rising. A skipped number is a missing sample.
    pub ticks: Vec<usize>,
    /// What was measured at places that have no complete sample.
    #[serde(skip)]
    pub fragments: Fragments,
}

/// Samples that lack some signals' values. No step can use them, but their other readings still count.
#[derive(Clone, Debug, Default)]
pub struct Fragments {
    /// Each one's place on the grid, rising.
    pub ticks: Vec<usize>,
    /// Signals × samples, channels first, with NaN for what is missing.
    pub values: Matrix,
}

impl GriddedRun {
    /// A run without gaps or a group, whose samples are at the places 0, 1, 2 and so on.
    pub fn regular(id: impl Into<String>, states: Matrix, inputs: Matrix) -> Self {
        let ticks = (0..states.cols()).collect();
        Self {
            id: id.into(),
            group: String::new(),
            conditions: Conditions::new(),
            is_confirmed_good: false,
            is_unchecked_failure: false,
            states: Arc::new(states),
            inputs,
            ticks,
            fragments: Fragments::default(),
        }
    }

    /// The number of samples, not counting gaps.
    pub fn samples(&self) -> usize {
        self.ticks.len()
    }

    /// The number of places on the grid from the first sample to the last, gaps included.
    pub fn span(&self) -> usize {
        self.ticks.last().map_or(0, |last| last + 1 - self.ticks[0])
    }

    /// The same run with other samples.
    pub fn with_samples(&self, states: Matrix, inputs: Matrix, ticks: Vec<usize>) -> Self {
        let (id, group, fragments) = (self.id.clone(), self.group.clone(), Fragments::default());
        Self {
            id,
            group,
            conditions: self.conditions.clone(),
            states: Arc::new(states),
            inputs,
            ticks,
            fragments,
            ..*self
        }
    }

    /// The samples at the places `first..=last` of the grid, which they keep.
    pub fn between(&self, first: usize, last: usize) -> Self {
        let samples = self.ticks.partition_point(|&tick| tick < first)
            ..self.ticks.partition_point(|&tick| tick <= last);
        Self {
            id: String::new(),
            group: String::new(),
            conditions: self.conditions.clone(),
            is_confirmed_good: false,
            is_unchecked_failure: false,
            states: Arc::new(self.states.col_range(samples.clone())),
            inputs: self.inputs.col_range(samples.clone()),
            ticks: self.ticks[samples].to_vec(),
            fragments: Fragments::default(),
        }
    }

    /// The samples whose successor on the grid was measured too.
    pub fn step_starts(&self) -> impl Iterator<Item = usize> + '_ {
        (1..self.samples()).filter(|&next| self.ticks[next] == self.ticks[next - 1] + 1).map(|next| next - 1)
    }

    /// One signal's value at one sample. Signals are numbered channels first, then inputs.
    #[inline]
    pub fn signal(&self, signal: usize, sample: usize) -> f64 {
        match signal.checked_sub(self.states.rows()) {
            None => self.states[(signal, sample)],
            Some(input) => self.inputs[(input, sample)],
        }
    }

    /// One signal's values at all samples, passing over gaps.
    pub fn readings(&self, signal: usize) -> impl Iterator<Item = f64> + '_ {
        self.readings_in(signal, 0..self.samples())
    }

    /// The same at some of the samples.
    #[inline]
    pub fn readings_in(&self, signal: usize, samples: Range<usize>) -> impl Iterator<Item = f64> + '_ {
        let (matrix, row) = match signal.checked_sub(self.states.rows()) {
            None => (&*self.states, signal),
            Some(input) => (&self.inputs, input),
        };
        let rows = matrix.rows();
        matrix.data()[samples.start * rows..samples.end * rows]
            .chunks_exact(rows)
            .map(move |sample| sample[row])
    }

    /// The channels' values and then the inputs' values at one sample.
    pub fn signals_at(&self, sample: usize) -> impl Iterator<Item = f64> + '_ {
        self.states.col(sample).iter().chain(self.inputs.col(sample)).copied()
    }
}
