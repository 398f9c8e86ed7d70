//! A run's steps and predictions, without any test.

use super::AutoModel;
use super::features::Design;
use super::residuals::Pass;
use crate::detector::error::Result;
use crate::detector::noise::{Noise, StatedNoise};
use crate::detector::numeric::Matrix;
use crate::detector::run::Run;
use crate::detector::steps::Steps;

impl AutoModel {
    /// The samples at which the run's steps start, and those steps' features.
    pub(super) fn design(&self, run: &Run) -> (Vec<usize>, Design) {
        let starts = self.dynamics.features.structure.step_starts(run);
        let design =
            self.dynamics.features.design(run.states.rows(), starts.iter().map(|&start| (run, start)));
        (starts, design)
    }

    pub(super) fn pass<'a>(
        &'a self,
        run: &'a Run,
        starts: &'a [usize],
        design: &'a Design,
        noise: Option<&'a Noise>,
    ) -> Pass<'a> {
        Pass {
            dynamics: &self.dynamics,
            posteriors: &self.posteriors,
            noise,
            noise_scale: 1.0,
            run,
            starts,
            design,
        }
    }

    /// The training runs' scatter says nothing about that of a noisier run.
    pub(super) fn is_noisier(&self, own_noise: Option<&Noise>) -> bool {
        own_noise.zip(self.noise.as_ref()).is_some_and(|(own, usual)| own.exceeds(usual))
    }

    /// With the noise's variance multiplied by `noise_scale`. `None` if there is no step.
    pub fn steps(
        &self,
        run: &Run,
        own_noise: Option<&StatedNoise>,
        noise_scale: f64,
    ) -> Result<Option<Steps>> {
        let own_noise = own_noise.map(|stated| self.own_noise(stated)).transpose()?;
        let noise = own_noise.or_else(|| self.noise.clone()).map(|noise| noise.scaled(noise_scale));
        let (starts, design) = self.design(run);
        let pass = Pass { noise_scale, ..self.pass(run, &starts, &design, noise.as_ref()) };
        (!starts.is_empty())
            .then(|| pass.whiten(std::slice::from_ref(&(0..starts.len())), |_, _, _| Ok(())))
            .transpose()
    }

    /// The predicted change over each run's last step: channels × runs.
    pub fn last_changes(&self, runs: &[Run]) -> Matrix {
        let (features, channels) = (&self.dynamics.features, runs.first().map_or(0, |run| run.states.rows()));
        let design = features
            .design(channels, runs.iter().map(|run| (run, run.samples() - 1 - features.structure.stride)));
        let mut changes = Matrix::zeros(channels, runs.len());
        for (regression, posterior) in self.dynamics.regressions.iter().zip(&self.posteriors) {
            for (run, mean) in
                posterior.predict(&regression.functions(&design.features).values).into_iter().enumerate()
            {
                changes[(regression.channel, run)] =
                    regression.target.centre + regression.target.scale * mean;
            }
        }
        changes
    }
}
