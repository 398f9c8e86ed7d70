//! How far the line has moved from a version. Each generation of retraining accepts a little more, so only
//! the first one can tell.

use std::f64::consts::SQRT_2;

use plumbline_runs::{Warning, WarningCode};
use statrs::distribution::{ContinuousCDF, Normal};

use super::comparison::{Contender, ReplayedRun};
use crate::store::Mark;

/// In the good runs' standard deviations.
const LARGEST_SHIFT: f64 = 0.75;
/// In standard errors, which count the luck of the version's own training runs too.
const SIGNIFICANCE: f64 = 3.0;
/// Training can screen out this share of bad runs at most.
const MOST_FAILURES: f64 = 0.1;
/// Fewer runs, or fewer failures, say nothing.
const FEWEST_RUNS: usize = 5;

pub struct Wear {
    origin: Contender,
    /// Of the latest half of the runs that are not marked bad. 0.5 on a steady line.
    mean_p_value: f64,
    latest_runs: usize,
    runs: usize,
    unmarked_failures: usize,
}

impl Wear {
    /// `side` is the place of the origin's verdicts.
    pub fn measure(origin: Contender, replayed: &[ReplayedRun], side: usize) -> Self {
        let counts =
            |run: &&ReplayedRun| run.is_sampled && !run.has_mark(Mark::Bad) && !run.verdicts[side].is_biased;
        let mut runs: Vec<&ReplayedRun> = replayed.iter().filter(counts).collect();
        runs.sort_by_key(|run| run.score.id);
        let latest = &runs[runs.len() / 2..];
        let p_values = latest.iter().map(|run| 10f64.powf(run.verdicts[side].log10_p));
        let is_unmarked_failure =
            |run: &&&ReplayedRun| run.score.mark.is_empty() && !run.verdicts[side].passed;
        Self {
            origin,
            mean_p_value: p_values.sum::<f64>() / latest.len().max(1) as f64,
            latest_runs: latest.len(),
            runs: runs.len(),
            unmarked_failures: runs.iter().filter(is_unmarked_failure).count(),
        }
    }

    /// `None` on a steady line.
    pub fn warning(&self) -> Option<Warning> {
        let Self { origin: Contender { version, .. }, runs, unmarked_failures, .. } = self;
        let message = if self.has_shifted() {
            format!(
                "the line has wandered {:.1} standard deviations from version {version}, which may be wear; \
                 check the machines before accepting that",
                self.shift()
            )
        } else if self.has_too_many_failures() {
            format!(
                "version {version} fails {unmarked_failures} of {runs} recorded runs that nobody has marked, \
                 too many to screen out; mark them and retrain"
            )
        } else {
            return None;
        };
        Some(Warning::new(WarningCode::LineWandered, message))
    }

    /// The mean p-value is the chance that a good run looks less usual than one of today's.
    fn shift(&self) -> f64 {
        -SQRT_2 * Normal::standard().inverse_cdf(self.mean_p_value.clamp(1e-3, 0.5))
    }

    fn has_shifted(&self) -> bool {
        let variance = (1.0 / self.origin.runs as f64 + 1.0 / self.latest_runs as f64) / 12.0;
        // A handful of runs could never prove anything, and must not let everything through.
        let margin = (SIGNIFICANCE * variance.sqrt()).min(0.35);
        self.latest_runs >= FEWEST_RUNS && self.shift() > LARGEST_SHIFT && self.mean_p_value < 0.5 - margin
    }

    fn has_too_many_failures(&self) -> bool {
        let most = MOST_FAILURES.max(3.0 * self.origin.alpha) * self.runs as f64;
        self.unmarked_failures >= FEWEST_RUNS && self.unmarked_failures as f64 > most
    }
}
