//! Held-out statistics → p-values that hold for a run of any length.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::battery::Check;
use super::held_out::{HeldOut, HeldOutRun};
use super::null::Null;
use super::statistics::Value;
use crate::detector::numeric::spread_indices;

#[derive(Debug, Serialize, Deserialize)]
pub struct Calibration {
    pub runs: usize,
    /// The shortest and the longest run, in steps, that are judged like whole training runs.
    pub usual_steps: (usize, usize),
    prefixes: Vec<usize>,
    /// By prefix and then for whole runs; within that, by check.
    nulls: Vec<Vec<Option<Null>>>,
}

impl Calibration {
    pub fn fit(checks: &[Check], held_out: &HeldOut) -> Self {
        let mut lengths: Vec<usize> = held_out.runs.iter().map(|run| run.steps).collect();
        lengths.sort_unstable();
        let (short, long) = (lengths[lengths.len() / 10], lengths[lengths.len() - 1 - lengths.len() / 20]);
        let runs: Vec<&HeldOutRun> = held_out.runs.iter().collect();
        Self {
            runs: lengths.len(),
            usual_steps: (short, long + long / 4),
            prefixes: held_out.prefixes.clone(),
            nulls: (0..=held_out.prefixes.len()).map(|rung| nulls(checks, &runs, rung)).collect(),
        }
    }

    /// Widens the tails of `range` and of every check on one signal.
    pub fn expect_excursions(&mut self, checks: &[Check], signal: usize) {
        for (null, check) in self.nulls.iter_mut().flat_map(|nulls| nulls.iter_mut().zip(checks)) {
            if let Some(null) =
                null.as_mut().filter(|_| check.channel.is_none_or(|channel| channel == signal))
            {
                null.is_erratic = true;
            }
        }
    }

    /// A run longer than those trained on is judged in equal stretches of about their length.
    pub fn stretches(&self, steps: usize) -> Vec<Range<usize>> {
        let count = if steps <= self.usual_steps.1 {
            1
        } else {
            steps.div_ceil((self.usual_steps.1 * 4).div_ceil(5))
        };
        (0..count).map(|stretch| stretch * steps / count..(stretch + 1) * steps / count).collect()
    }

    /// One check's ln p from its values on a run's stretches, each `steps` long.
    pub fn ln_p(&self, check: usize, values: &[Value], steps: usize) -> f64 {
        let count = values.len() as f64;
        let worst = values.iter().map(|&value| self.ln_p_of_stretch(check, value, steps)).fold(0.0, f64::min);
        if values.len() <= 1 {
            return worst;
        }
        // A lasting change shows in the typical stretch without the price of the search. However the
        // stretches are correlated, their median varies no more than one of them.
        let mut sorted = values.to_vec();
        sorted.sort_by(|a, b| a.size.total_cmp(&b.size));
        let typical = self.ln_p_of_stretch(check, sorted[(values.len() - 1) / 2], steps);
        (typical.min(worst + count.ln()) + std::f64::consts::LN_2).min(0.0)
    }

    /// A short run may be the start of a usual one or a quick whole one, and passes as either.
    fn ln_p_of_stretch(&self, check: usize, value: Value, steps: usize) -> f64 {
        let at = |rung: usize| self.nulls[rung][check].map_or(0.0, |null| null.ln_p(value));
        let whole = at(self.prefixes.len());
        let above = self.prefixes.partition_point(|&prefix| prefix <= steps);
        if steps >= self.usual_steps.0 || above == 0 {
            return whole;
        }
        let (lower, upper) =
            (self.prefixes[above - 1], self.prefixes.get(above).copied().unwrap_or(self.usual_steps.0));
        let along = (steps as f64 / lower as f64).ln() / (upper as f64 / lower as f64).ln();
        whole.max((1.0 - along) * at(above - 1) + along * at(above))
    }
}

/// The p-values of some held-out runs, each against the others, ascending. They should be uniform or larger.
pub fn held_out_p_values(checks: &[Check], held_out: &HeldOut) -> Vec<f64> {
    let (runs, whole) = (&held_out.runs, held_out.prefixes.len());
    let p_value = |own: usize| {
        let others: Vec<&HeldOutRun> = runs[..own].iter().chain(&runs[own + 1..]).collect();
        let tests = nulls(checks, &others, whole).into_iter().zip(&runs[own].values[whole]).zip(checks);
        combined(tests.map(|((null, value), check)| {
            (null.zip(*value).map_or(0.0, |(null, value)| null.ln_p(value)), check.share)
        }))
        .exp()
    };
    let mut p_values: Vec<f64> = spread_indices(runs.len(), 100).into_iter().map(p_value).collect();
    p_values.sort_by(f64::total_cmp);
    p_values
}

pub fn nulls(checks: &[Check], runs: &[&HeldOutRun], rung: usize) -> Vec<Option<Null>> {
    let null = |(number, check): (usize, &Check)| {
        Null::fit(check.kind, &runs.iter().filter_map(|run| run.values[rung][number]).collect::<Vec<_>>())
    };
    checks.iter().enumerate().map(null).collect()
}

/// One ln p from several, given as (ln p, share of alpha), by Simes's rule with weights.
///
/// It is exact for independent tests, and holds for tests that tend to agree.
pub fn combined(tests: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut tests: Vec<(f64, f64)> = tests.collect();
    tests.sort_by(|a, b| a.0.total_cmp(&b.0));
    let bounds = tests.iter().scan(0.0, |shares: &mut f64, (ln_p, share)| {
        *shares += share;
        Some(ln_p - shares.ln())
    });
    bounds.fold(0.0, f64::min)
}
