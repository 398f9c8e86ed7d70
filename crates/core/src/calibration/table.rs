//! The one table of held-out distributions: for each check, on whole runs, on their starts, and live.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::distribution::HeldOutDistribution;
use super::join;
use crate::checks::{Statistic, TailRule};
use crate::types::TailTuning;
use crate::variation::Expectation;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CalibrationTable {
    pub runs: usize,
    /// The shortest and the longest run, in steps, that are judged like whole training runs.
    pub usual_steps: (usize, usize),
    /// The same in places on the grid, for the checks that take a run as it is.
    pub whole_spans: (usize, usize),
    /// The median of the training runs' spans.
    #[serde(default)]
    pub usual_span: usize,
    /// Lengths in steps, ascending, all shorter than a usual run.
    pub prefixes: Vec<usize>,
    /// One for each of the model's checks.
    pub rows: Vec<Row>,
    /// How each check's statistic depends on the conditions, so that alpha holds for each of them.
    #[serde(default)]
    pub offsets: Expectation,
    pub tuning: TailTuning,
}

/// A distribution is `None` where fewer than two runs had a value.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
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
    pub whole: Option<Statistic>,
    pub starts: Vec<Option<Statistic>>,
    pub live: Option<Statistic>,
    /// From `WholeRunCheck::measure_robustly`.
    pub robust: Option<Statistic>,
}

/// Where a length lies among the prefixes. The place after the last prefix is the usual length.
#[derive(Clone, Copy)]
pub struct LengthBracket {
    pub lower: usize,
    pub upper: usize,
    /// The share of the way from one to the other.
    pub along: f64,
}

impl Row {
    /// Widens the tails, for a signal that is known to make rare, large excursions.
    pub fn expect_excursions(&mut self) {
        for distribution in self.starts.iter_mut().chain([&mut self.whole, &mut self.live]).flatten() {
            distribution.is_erratic = true;
        }
    }

    /// For a prefix, or past the last for whole runs.
    pub fn at(&self, place: usize) -> Option<HeldOutDistribution> {
        self.starts.get(place).copied().unwrap_or(self.whole)
    }
}

impl HeldOutValues {
    pub fn at(&self, place: usize) -> Option<Statistic> {
        self.starts.get(place).copied().unwrap_or(self.whole)
    }

    pub fn set_offset(&mut self, offset: f64) {
        self.starts
            .iter_mut()
            .chain([&mut self.whole])
            .flatten()
            .for_each(|statistic| statistic.offset = offset);
    }

    /// From the values on `CalibrationTable::prefix_stretches`, the last of which is the whole run's.
    pub fn of_starts(mut starts: Vec<Option<Statistic>>) -> Self {
        Self { whole: starts.pop().flatten(), starts, ..Self::default() }
    }
}

impl CalibrationTable {
    /// A table without rows, for held-out runs of so many steps and with these spans.
    pub fn new(lengths: &[usize], spans: &[usize], tuning: TailTuning) -> Self {
        let mut lengths = lengths.to_vec();
        lengths.sort_unstable();
        let (short, long) = (shortest_usual(&lengths), lengths[lengths.len() - 1 - lengths.len() / 20]);
        let halved = std::iter::successors(Some(short / 2), |length| Some(length / 2));
        let mut prefixes: Vec<usize> = halved.take_while(|&length| length > 0).collect();
        prefixes.reverse();
        let shortest = spans.iter().copied().min().unwrap_or(0);
        let longest = *spans.to_vec().select_nth_unstable(spans.len() - 1 - spans.len() / 20).1;
        Self {
            runs: lengths.len(),
            usual_steps: (short, long + long / 4),
            whole_spans: (shortest.saturating_sub(1), longest + longest / 4),
            usual_span: *spans.to_vec().select_nth_unstable(spans.len() / 2).1,
            prefixes,
            rows: Vec::new(),
            offsets: Expectation::default(),
            tuning,
        }
    }

    /// A check's row, from its values on held-out runs of so many steps.
    pub fn row(&self, rule: TailRule, runs: &[&HeldOutValues], lengths: &[usize]) -> Row {
        let fit = |place: &dyn Fn(&HeldOutValues) -> Option<Statistic>| {
            let statistics: Vec<Statistic> = runs.iter().filter_map(|run| place(run)).collect();
            HeldOutDistribution::fit(rule, &statistics, &self.tuning)
        };
        let start = |prefix: usize| fit(&|run| *run.starts.get(prefix)?);
        Row {
            whole: fit(&|run| run.whole),
            shortest_whole: shortest_usual(lengths),
            starts: (0..self.prefixes.len()).map(start).collect(),
            live: fit(&|run| run.live),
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
    pub fn ln_p(&self, check: usize, statistics: &[Statistic], steps: usize) -> f64 {
        join::over_stretches(statistics, |statistic| self.stretch_ln_p(&self.rows[check], statistic, steps))
    }

    /// For a check that takes the run as it is.
    pub fn whole_ln_p(&self, check: usize, statistic: Statistic) -> f64 {
        self.ln_p_under(self.rows[check].whole, statistic)
    }

    /// For the largest value so far in a live run.
    pub fn live_ln_p(&self, check: usize, statistic: Statistic) -> f64 {
        self.ln_p_under(self.rows[check].live, statistic)
    }

    pub fn usual_bracket(&self) -> LengthBracket {
        LengthBracket { lower: self.prefixes.len(), upper: self.prefixes.len(), along: 0.0 }
    }

    pub fn bracket(&self, steps: usize) -> LengthBracket {
        self.bracket_below(steps, self.usual_steps.0)
    }

    /// `None` where the check had no value on runs of about that length.
    pub fn distribution(&self, check: usize, bracket: LengthBracket) -> Option<HeldOutDistribution> {
        let row = &self.rows[check];
        Some(row.at(bracket.lower)?.towards(row.at(bracket.upper)?, bracket.along))
    }

    fn bracket_below(&self, steps: usize, usual: usize) -> LengthBracket {
        let upper = self.prefixes.partition_point(|&prefix| prefix <= steps);
        if steps >= usual || upper == 0 {
            return self.usual_bracket();
        }
        let (from, to) =
            (self.prefixes[upper - 1] as f64, *self.prefixes.get(upper).unwrap_or(&usual) as f64);
        LengthBracket { lower: upper - 1, upper, along: (steps as f64 / from).ln() / (to / from).ln() }
    }

    /// A short run may be the start of a usual one or a quick whole one, and passes as either.
    fn stretch_ln_p(&self, row: &Row, statistic: Statistic, steps: usize) -> f64 {
        let whole = self.ln_p_under(row.whole, statistic);
        let LengthBracket { lower, upper, along } = self.bracket_below(steps, row.shortest_whole);
        let at =
            |prefix: usize| row.starts.get(prefix).map_or(whole, |start| self.ln_p_under(*start, statistic));
        whole.max((1.0 - along) * at(lower) + along * at(upper))
    }

    fn ln_p_under(&self, distribution: Option<HeldOutDistribution>, statistic: Statistic) -> f64 {
        distribution.map_or(0.0, |distribution| distribution.ln_p(statistic, &self.tuning))
    }
}

fn shortest_usual(lengths: &[usize]) -> usize {
    *lengths.to_vec().select_nth_unstable(lengths.len() / 10).1
}
