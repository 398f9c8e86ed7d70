//! What scoring found, before `alpha` turns it into a verdict.

use plumbline_runs::{Warning, WarningCode};

use crate::checks::{ComparedValue, Deviation, SkipReason, Symptom};
use crate::types::{Steps, Test};
use crate::variation::Slip;

/// A test says what it saw when its own p-value is below this.
pub const EXPLAINED_BELOW: f64 = 0.05;
/// A tone is at least this much louder, within an octave.
const TONE_DECIBELS: f64 = 6.0;
/// Training says only that a run which is cut short is rarer than it could measure.
const P_OF_NEVER_SEEN: f64 = 1e-12;

/// One test's own p-value, not corrected for the other tests.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    pub test: Test,
    /// `None` for a test on all signals together.
    pub signal: Option<usize>,
    /// The number of the known fault that it looks for.
    pub fault: Option<usize>,
    pub ln_p: f64,
    /// What it saw, if that was not in the residuals.
    pub deviation: Option<Deviation>,
}

/// A test that did not judge a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SkippedTest {
    /// Its other checks may have judged the run.
    pub test: Test,
    /// `None` for a check on all signals together.
    pub signal: Option<usize>,
    /// What kept it from judging the run.
    pub reason: SkipReason,
}

/// What the detector found in one run.
pub struct Assessment {
    /// The natural logarithm of the run's p-value.
    pub ln_p: f64,
    /// The same without the tests for known faults, which may have learnt this very run.
    pub ln_p_without_faults: f64,
    /// The same without the evidence that the run left the training region.
    pub(crate) ln_p_within_range: f64,
    /// That of this evidence alone.
    pub(crate) ln_p_of_range: f64,
    /// What the leading test saw, if that was not in the residuals.
    pub(crate) pattern: Option<Deviation>,
    /// Whether a fault of the run as a whole is given the run's start as its onset, as in formats 1 and 2.
    pub(crate) always_has_onset: bool,
    /// As in `Timing`.
    pub(crate) slip: Option<Slip>,
    /// Where the run was furthest from the training region.
    pub(crate) excursion: Option<Deviation>,
    /// The known fault that fits. It means something only for a run that failed.
    pub(crate) likely_fault: Option<usize>,
    pub(crate) findings: Vec<Finding>,
    /// The tests that did not judge it.
    pub skipped: Vec<SkippedTest>,
    /// Whether most tests found too little of the run to judge it.
    pub(crate) has_lost_most_tests: bool,
    /// A signal that is far from the good runs in a sample that no step could judge.
    pub(crate) stray_signal: Option<usize>,
    pub(crate) channel_ln_p: Vec<f64>,
    /// Its per-step diagnostics.
    pub steps: Steps,
    /// What the user should know about it.
    pub warnings: Vec<Warning>,
}

impl Assessment {
    /// A NaN compares as "not below alpha", so it must never reach a verdict.
    pub(crate) fn is_finite(&self) -> bool {
        let findings = self.findings.iter().map(|finding| &finding.ln_p);
        self.steps.is_finite()
            && findings.chain(&self.channel_ln_p).chain([&self.ln_p]).all(|p| p.is_finite())
    }

    /// Fails the run in the test `duration`, which explains whatever else is wrong.
    pub(crate) fn fail_as_cut_short(&mut self, length: ComparedValue) {
        let ln_p = P_OF_NEVER_SEEN.ln();
        for joined in [&mut self.ln_p, &mut self.ln_p_without_faults, &mut self.ln_p_within_range] {
            *joined = joined.min(ln_p);
        }
        let deviation =
            Deviation { from: length.value as usize, ..Deviation::throughout(0, Symptom::Length(length)) };
        self.pattern = Some(deviation);
        self.findings.push(Finding {
            test: Test::Duration,
            signal: None,
            fault: None,
            ln_p,
            deviation: self.pattern,
        });
        self.warnings.retain(|warning| warning.code != WarningCode::UnusualLength);
    }

    /// The strongest deviation. It means something only for a run that failed.
    pub(crate) fn deviation(&self, is_out_of_range: bool) -> Deviation {
        let seen = self.excursion.filter(|_| is_out_of_range).or(self.pattern);
        let strongest =
            seen.unwrap_or_else(|| Deviation::in_residuals(&self.steps, self.least_usual_channel()));
        self.tone_behind(strongest).unwrap_or(strongest)
    }

    pub(crate) fn onset(&self, deviation: &Deviation) -> Option<usize> {
        deviation.onset().or(self.always_has_onset.then_some(deviation.from))
    }

    /// A new tone spoils the residuals and the curve too, but its band tells an operator more.
    fn tone_behind(&self, seen: Deviation) -> Option<Deviation> {
        let is_from_start = seen.from <= self.steps.ticks.last()? / 10;
        let is_vague = matches!(seen.symptom, Symptom::Point { .. })
            || (seen.symptom == Symptom::ERRATIC && is_from_start);
        let is_tone = |deviation: &Deviation| match deviation.symptom {
            Symptom::Power { decibels, frequencies: (low, high) } => {
                decibels >= TONE_DECIBELS && high <= 2.0 * low
            }
            _ => false,
        };
        let mut deviations = self.findings.iter().filter_map(|finding| finding.deviation);
        deviations.find(|deviation| is_vague && deviation.signal == seen.signal && is_tone(deviation))
    }

    pub(crate) fn least_usual_channel(&self) -> usize {
        let channels = 0..self.channel_ln_p.len();
        channels.min_by(|&a, &b| self.channel_ln_p[a].total_cmp(&self.channel_ln_p[b])).unwrap_or(0)
    }

    /// Whether the run fails only for having gone where no good run has been.
    pub(crate) fn is_only_out_of_range(&self, alpha: f64) -> bool {
        self.ln_p_within_range.exp() >= alpha && self.ln_p_of_range.exp() < alpha
    }

    /// Each channel's part of the evidence against the run. The parts add up to 1.
    pub(crate) fn shares(&self) -> Vec<f64> {
        let evidence = self.channel_ln_p.iter().map(|ln_p| 1e-9 - ln_p);
        let total: f64 = evidence.clone().sum();
        evidence.map(|part| part / total).collect()
    }
}
