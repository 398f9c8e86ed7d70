//! What a run's length means for the checks that take a run as it is.

use plumbline_runs::GriddedRun;

use super::battery::WeightedCheck;
use super::model::AutoModel;
use crate::checks::ComparedValue;
use crate::gp::SteppedRun;

// These say what the words mean, and hold for the models of every release.
/// A run of this share of the shortest good one is nearly whole.
const NEARLY_WHOLE: f64 = 0.9;
/// Good runs have one length if their short ones are nearly whole. A run is then cut short below the first of these
/// shares of it, and otherwise below the second.
const CUT_SHORT: (f64, f64) = (0.5, 0.1);

/// A run's length beside the good runs'.
#[derive(Clone, Copy, PartialEq)]
pub enum Length {
    /// It is judged as the good runs were.
    Whole,
    /// The same, but its end may be missing.
    NearlyWhole,
    /// It is compared with the good runs' starts.
    Short,
    /// It is judged in stretches.
    Long,
}

impl AutoModel {
    /// With `is_partial`, the run was cut short on purpose.
    pub(super) fn length_of(&self, run: &SteppedRun, is_partial: bool) -> Length {
        let ((shortest, longest), span) = (self.calibration.whole_spans, run.run.span());
        // In a programme, a run as long as a quick good one may be a slow one that was cut short.
        let may_lack_its_end = self.follows_programme() && run.step_count() < self.calibration.long_run();
        if self.follows_programme() && !is_partial {
            Length::Whole
        } else if span > longest {
            Length::Long
        } else if span >= shortest && !may_lack_its_end {
            Length::Whole
        } else if span as f64 >= NEARLY_WHOLE * shortest as f64
            && self.checks.iter().any(WeightedCheck::needs_whole_run)
        {
            Length::NearlyWhole
        } else {
            Length::Short
        }
    }

    /// The samples of a long good run, which is `whole_spans.1` without its margin.
    pub(super) fn long_span(&self) -> usize {
        self.calibration.whole_spans.1.saturating_mul(4).div_ceil(5)
    }

    /// The samples of every good run, if they follow a programme of just one length.
    pub fn only_length(&self) -> Option<usize> {
        let shortest = self.calibration.whole_spans.0.saturating_add(1);
        (self.follows_programme() && shortest == self.long_span()).then_some(shortest)
    }

    /// A run's length and the good runs' in intervals, if it is too short to stand for its unit. A programme has a
    /// calibrated check for that, and a stretch of a log may have any length.
    pub fn cut_short(&self, run: &GriddedRun) -> Option<ComparedValue> {
        let (structure, table) = (self.structure(), &self.calibration);
        let intervals = |steps: usize| ((steps + structure.lags) * structure.stride) as f64;
        let (low, high) = (intervals(table.usual_steps.0), intervals(table.long_run()));
        let share = if low >= NEARLY_WHOLE * high { CUT_SHORT.0 } else { CUT_SHORT.1 };
        let is_cut_short =
            (run.span() as f64) < share * low && self.has_whole_runs && !self.follows_programme();
        is_cut_short.then_some(ComparedValue { value: (run.span() - 1) as f64, low, high })
    }
}
