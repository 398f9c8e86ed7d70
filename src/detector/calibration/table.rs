//! The one table of held-out distributions: for each check, on whole runs, on their starts, and live.

use std::ops::Range;

use super::distribution::HeldOutDistribution;
use super::join;
use crate::detector::checks::tail_rule::{TailRule, Value};
use crate::detector::types::tuning::{TUNING, TailTuning};

#[derive(Debug)]
pub struct CalibrationTable {
    pub runs: usize,
    /// The shortest and the longest run, in steps, that are judged like whole training runs.
    pub usual_steps: (usize, usize),
    /// Lengths in steps, ascending, all shorter than a usual run.
    pub prefixes: Vec<usize>,
    /// One for each of the model's checks.
    pub rows: Vec<Row>,
    pub tuning: TailTuning,
}

/// A distribution is `None` where fewer than two runs had a value.
#[derive(Debug)]
pub struct Row {
    pub whole: Option<HeldOutDistribution>,
    /// Below this many steps, a run is also compared with the held-out runs' starts.
    pub shortest_whole: usize,
    /// For each of the table's prefixes.
    pub starts: Vec<Option<HeldOutDistribution>>,
    /// Of the largest value that the check reaches while a run is watched.
    pub live: Option<HeldOutDistribution>,
}

/// One check's values on one held-out run, in the places of `Row`.
#[derive(Clone, Default)]
pub struct HeldOutValues {
    pub whole: Option<Value>,
    pub starts: Vec<Option<Value>>,
    pub live: Option<Value>,
}

impl HeldOutValues {
    /// From the values on `CalibrationTable::prefix_stretches`, the last of which is the whole run's.
    pub fn of_starts(mut starts: Vec<Option<Value>>) -> Self {
        Self { whole: starts.pop().flatten(), starts, live: None }
    }
}

impl CalibrationTable {
    /// A table without rows, for held-out runs of so many steps.
    pub fn new(lengths: &[usize]) -> Self {
        let mut lengths = lengths.to_vec();
        lengths.sort_unstable();
        let (short, long) = (shortest_usual(&lengths), lengths[lengths.len() - 1 - lengths.len() / 20]);
        let halved = std::iter::successors(Some(short / 2), |length| Some(length / 2));
        let mut prefixes: Vec<usize> = halved.take_while(|&length| length > 0).collect();
        prefixes.reverse();
        Self {
            runs: lengths.len(),
            usual_steps: (short, long + long / 4),
            prefixes,
            rows: Vec::new(),
            tuning: TUNING.tails,
        }
    }

    /// Adds a check, from its values on held-out runs of so many steps.
    pub fn push(&mut self, rule: TailRule, runs: &[&HeldOutValues], lengths: &[usize]) {
        let fit = |place: &dyn Fn(&HeldOutValues) -> Option<Value>| {
            let values: Vec<Value> = runs.iter().filter_map(|run| place(run)).collect();
            HeldOutDistribution::fit(rule, &values, &self.tuning)
        };
        let start = |prefix: usize| fit(&|run| *run.starts.get(prefix)?);
        self.rows.push(Row {
            whole: fit(&|run| run.whole),
            shortest_whole: shortest_usual(lengths),
            starts: (0..self.prefixes.len()).map(start).collect(),
            live: fit(&|run| run.live),
        });
    }

    /// Widens a check's tails, for a signal that is known to make rare, large excursions.
    pub fn expect_excursions(&mut self, check: usize) {
        let Row { whole, starts, live, .. } = &mut self.rows[check];
        for distribution in starts.iter_mut().chain([whole, live]).flatten() {
            distribution.is_erratic = true;
        }
    }

    /// The stretches that end at each prefix, and then at the end of a run of so many steps.
    pub fn prefix_stretches(&self, steps: usize) -> Vec<Range<usize>> {
        let ends: Vec<usize> = self.prefixes.iter().map(|&prefix| prefix.min(steps)).chain([steps]).collect();
        [&0].into_iter().chain(&ends).zip(&ends).map(|(&start, &end)| start..end).collect()
    }

    /// The steps of a long training run, which is `usual_steps.1` without its margin.
    pub fn long_run(&self) -> usize {
        (self.usual_steps.1 * 4).div_ceil(5)
    }

    /// A run longer than those trained on is judged in equal stretches of about their length.
    pub fn stretches(&self, steps: usize) -> Vec<Range<usize>> {
        let count = if steps <= self.usual_steps.1 { 1 } else { steps.div_ceil(self.long_run()) };
        (0..count).map(|stretch| stretch * steps / count..(stretch + 1) * steps / count).collect()
    }

    /// One check's ln p from its values on a run's stretches, each `steps` long.
    pub fn ln_p(&self, check: usize, values: &[Value], steps: usize) -> f64 {
        join::over_stretches(values, |value| self.stretch_ln_p(&self.rows[check], value, steps))
    }

    /// For a check that takes the run as it is.
    pub fn whole_ln_p(&self, check: usize, value: Value) -> f64 {
        self.ln_p_under(self.rows[check].whole, value)
    }

    /// For the largest value so far in a live run.
    pub fn live_ln_p(&self, check: usize, value: Value) -> f64 {
        self.ln_p_under(self.rows[check].live, value)
    }

    /// A short run may be the start of a usual one or a quick whole one, and passes as either.
    fn stretch_ln_p(&self, row: &Row, value: Value, steps: usize) -> f64 {
        let whole = self.ln_p_under(row.whole, value);
        let above = self.prefixes.partition_point(|&prefix| prefix <= steps);
        if steps >= row.shortest_whole || above == 0 {
            return whole;
        }
        let at = |prefix: usize| row.starts.get(prefix).map_or(whole, |start| self.ln_p_under(*start, value));
        let (lower, upper) =
            (self.prefixes[above - 1], self.prefixes.get(above).copied().unwrap_or(row.shortest_whole));
        let along = (steps as f64 / lower as f64).ln() / (upper as f64 / lower as f64).ln();
        whole.max((1.0 - along) * at(above - 1) + along * at(above))
    }

    fn ln_p_under(&self, distribution: Option<HeldOutDistribution>, value: Value) -> f64 {
        distribution.map_or(0.0, |distribution| distribution.ln_p(value, &self.tuning))
    }
}

fn shortest_usual(lengths: &[usize]) -> usize {
    *lengths.to_vec().select_nth_unstable(lengths.len() / 10).1
}
