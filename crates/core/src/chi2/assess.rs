//! The χ² test on a run's residuals.

use plumbline_runs::{GriddedRun, Result, Signals};

use super::model::Chi2Model;
use crate::numeric::tail;
use crate::results::{Assessment, Finding};
use crate::types::{GapTuning, StatedNoise, Steps, Test, require_enough};

impl Chi2Model {
    /// The p-value is the χ² tail of ‖z‖², Eq. 25 of the paper.
    pub fn assess(
        &self,
        run: &GriddedRun,
        signals: &Signals,
        stated_noise: Option<&StatedNoise>,
        gaps: &GapTuning,
    ) -> Result<Assessment> {
        let stated_noise = stated_noise.map(|stated| self.noise.overridden(stated)).transpose()?;
        require_enough(run, run.step_starts().count(), 0, 1, gaps)?;
        let (steps, warnings) = self.residuals(run, signals, stated_noise.as_ref().unwrap_or(&self.noise))?;
        let findings = (0..signals.channels.len()).map(|channel| Finding {
            test: Test::Energy,
            signal: Some(channel),
            deviation: None,
            fault: None,
            ln_p: tail::chi_squared(steps.energy(channel), steps.count() as f64),
        });
        let findings: Vec<Finding> = findings.collect();
        let ln_p = steps.chi_squared().ln_p;
        Ok(Assessment {
            ln_p,
            ln_p_without_faults: ln_p,
            has_lost_most_tests: false,
            stray_signal: None,
            ln_p_within_range: ln_p,
            ln_p_of_range: 0.0,
            always_has_onset: true,
            slip: None,
            pattern: None,
            excursion: None,
            likely_fault: None,
            channel_ln_p: findings.iter().map(|finding| finding.ln_p).collect(),
            findings,
            skipped: Vec::new(),
            steps,
            warnings,
        })
    }

    /// The steps alone, with the noise's variance multiplied by `noise_scale`. `None` if there is no step.
    pub fn steps(
        &self,
        run: &GriddedRun,
        signals: &Signals,
        stated_noise: Option<&StatedNoise>,
        noise_scale: f64,
    ) -> Result<Option<Steps>> {
        let noise =
            self.noise.overridden(stated_noise.unwrap_or(&StatedNoise::default()))?.scaled(noise_scale);
        run.step_starts().next().map(|_| Ok(self.residuals(run, signals, &noise)?.0)).transpose()
    }
}
