//! A new run → each test's p-value, one for the run, and where to look.

use std::ops::Range;

use super::AutoModel;
use super::battery::{Check, Series};
use super::calibration::combined;
use super::constants::P_OF_NEVER_SEEN;
use super::features::Design;
use super::residuals::Pass;
use super::statistics::{self, Kind, Value};
use crate::detector::assessment::{Assessment, Finding, Test};
use crate::detector::error::{Error, Result};
use crate::detector::explain::{Deviation, Symptom, deviating_stretch};
use crate::detector::noise::{Noise, StatedNoise};
use crate::detector::numeric::mean;
use crate::detector::run::Run;
use crate::detector::steps::require_enough;
use crate::warning::Warning;

/// A check with its result on one run.
struct Verdict<'a> {
    check: &'a Check,
    ln_p: f64,
}

impl AutoModel {
    pub fn assess(&self, run: &Run, own_noise: Option<&StatedNoise>) -> Result<Assessment> {
        let own_noise = own_noise.map(|stated| self.own_noise(stated)).transpose()?;
        let noise = own_noise.as_ref().or(self.noise.as_ref());
        let structure = self.dynamics.features.structure;
        let starts = structure.step_starts(run);
        require_enough(run, starts.len(), structure.lags, structure.stride)?;
        let design =
            self.dynamics.features.design(run.states.rows(), starts.iter().map(|&start| (run, start)));

        let (stretches, whole) = (self.calibration.stretches(starts.len()), 0..starts.len());
        let mut explained = vec![Vec::new(); stretches.len()];
        let mut explained_ln_p = Vec::new();
        let pass = Pass {
            dynamics: &self.dynamics,
            posteriors: &self.posteriors,
            noise,
            run,
            starts: &starts,
            design: &design,
        };
        let steps = match noise {
            Some(_) => pass.whiten(std::slice::from_ref(&whole), |_, _, projection| {
                statistics::dynamics_ln_p(&projection).map(|ln_p| explained_ln_p.push(ln_p))
            }),
            None => pass.whiten(&stretches, |stretch, _, projection| {
                statistics::dynamics(&projection).map(|value| explained[stretch].push(value))
            }),
        }?;
        if !steps.is_finite() {
            return Err(Error::Numerical);
        }

        let series = self.battery.series(&self.dynamics, (run, &starts, &design), &steps, None);
        let is_noisier =
            own_noise.as_ref().zip(self.noise.as_ref()).is_some_and(|(own, usual)| own.exceeds(usual));
        let verdict = |(number, check): (usize, &'_ Check)| match (check.kind, noise) {
            (Kind::Energy, Some(_)) => statistics::energy_ln_p(&series.squares[check.source]),
            (Kind::Burst, Some(_)) => statistics::burst_ln_p(&series.squares[check.source]),
            (Kind::Dynamics, Some(_)) => explained_ln_p[check.source],
            // The training runs' scatter says nothing about that of a noisier run.
            (Kind::Profile | Kind::ProfileBurst, _) if is_noisier => 0.0,
            _ => {
                let measured = stretches
                    .iter()
                    .zip(&explained)
                    .map(|(stretch, explained)| series.measure(check, stretch.clone(), explained));
                let values: Vec<Value> = measured.flatten().collect();
                self.calibration.ln_p(number, &values, stretches[0].len())
            }
        };
        let checks = self.battery.checks.iter().enumerate();
        let verdicts: Vec<Verdict> =
            checks.map(|(number, check)| Verdict { check, ln_p: verdict((number, check)) }).collect();

        let leading = verdicts
            .iter()
            .filter(|verdict| verdict.check.kind != Kind::Range)
            .min_by(|a, b| a.weighted().total_cmp(&b.weighted()));
        let (pattern, excursion) = (
            leading.and_then(|verdict| self.pattern(verdict.check, &series)),
            self.excursion(&series, &design),
        );
        let joint = |keep: &dyn Fn(&Check) -> bool| {
            combined(verdicts.iter().filter(|v| keep(v.check)).map(|v| (v.ln_p, v.check.share)))
        };
        let of_channel = |channel: usize| {
            let own = || verdicts.iter().filter(move |verdict| verdict.check.channel == Some(channel));
            let total: f64 = own().map(|verdict| verdict.check.share).sum();
            combined(own().map(|verdict| (verdict.ln_p, verdict.check.share / total)))
        };
        let mut assessment = Assessment {
            ln_p: joint(&|_| true),
            ln_p_within_range: joint(&|check| check.kind != Kind::Range),
            findings: findings(&verdicts),
            channel_ln_p: (0..run.states.rows()).map(of_channel).collect(),
            pattern,
            excursion,
            warnings: self.length_warning(starts.len()).into_iter().collect(),
            steps,
        };
        self.watch_constants(run, &mut assessment);
        Ok(assessment)
    }

    pub fn own_noise(&self, stated: &StatedNoise) -> Result<Noise> {
        let Some(usual) = &self.noise else {
            return Err(Error::InvalidNoise(
                "this model learnt its noise from the data, so a run cannot bring its own; leave `noise` out, \
                 or train with `noise` stated"
                    .into(),
            ));
        };
        let noise = usual.overridden(stated)?;
        noise.check_lags(self.dynamics.features.structure.lags)?;
        Ok(noise)
    }

    fn watch_constants(&self, run: &Run, assessment: &mut Assessment) {
        let ln_p = P_OF_NEVER_SEEN.ln();
        for constant in &self.constants {
            let (signal, departure) = (constant.signal, constant.departure(run));
            let channel = Some(signal).filter(|&signal| signal < run.states.rows());
            if channel.is_some() || departure.is_some() {
                assessment.findings.push(Finding {
                    test: Test::Constant,
                    channel,
                    ln_p: departure.map_or(0.0, |_| ln_p),
                });
            }
            let Some(sample) = departure else { continue };
            let deviation = Some(Deviation {
                signal,
                symptom: Symptom::LeavesValue,
                from: run.ticks[sample],
                until: None,
            });
            assessment.ln_p = assessment.ln_p.min(ln_p);
            match channel {
                Some(channel) => {
                    assessment.channel_ln_p[channel] = ln_p;
                    assessment.ln_p_within_range = assessment.ln_p_within_range.min(ln_p);
                    assessment.pattern = deviation;
                }
                // An input is never judged, but the model cannot vouch for a setting that it has not seen.
                None => assessment.excursion = deviation,
            }
        }
    }

    /// Where the leading check found its evidence, unless that is in the residuals.
    fn pattern(&self, check: &Check, series: &Series) -> Option<Deviation> {
        let (run, signal) = (series.run, check.channel?);
        let everywhere = 0..run.samples();
        let (symptom, samples): (Symptom, Range<usize>) = match check.kind {
            Kind::Stuck => (Symptom::Frozen, statistics::longest_repetition(run, signal, everywhere)),
            Kind::Quiet => (Symptom::Still, everywhere),
            Kind::Spike => {
                let (sample, _) = statistics::sharpest_sample(run, signal, everywhere);
                (Symptom::Jolt, sample..sample + 1)
            }
            Kind::Profile | Kind::ProfileBurst => {
                let deviations: Vec<f64> =
                    series.deviations[check.source].iter().map(|z| z.unwrap_or(0.0)).collect();
                let stretch = deviating_stretch(&deviations);
                let is_above = mean(deviations[stretch.clone()].iter().copied()) > 0.0;
                (if is_above { Symptom::AboveCurve } else { Symptom::BelowCurve }, stretch)
            }
            Kind::Energy | Kind::Dynamics | Kind::Burst | Kind::Peak | Kind::Range => return None,
        };
        Some(Deviation {
            signal,
            symptom,
            from: run.ticks[samples.start],
            until: run.ticks.get(samples.end).copied(),
        })
    }

    /// The unbroken stretch around the step that lies furthest from the training data.
    fn excursion(&self, series: &Series, design: &Design) -> Option<Deviation> {
        let (distances, features) = (&series.squared_distances, &self.dynamics.features);
        let furthest = series.furthest_step();
        let is_near = |step: &usize| distances[*step] < (0.1 * distances[furthest]).min(1.0);

        Some(Deviation {
            signal: self.battery.region.furthest_signal(features, design.features.col(furthest), None)?,
            symptom: Symptom::OutOfRange,
            from: series.steps.ticks[(0..furthest).rfind(is_near).map_or(0, |near| near + 1)],
            until: (furthest..distances.len()).find(is_near).map(|near| series.steps.ticks[near]),
        })
    }

    fn length_warning(&self, steps: usize) -> Option<Warning> {
        let (short, long) = self.calibration.usual_steps;
        let message = format!(
            "the run has {steps} steps, and the training runs about {short} to {}; the verdict is about the \
             samples that are there, not about the run's length",
            long * 4 / 5
        );
        (self.has_whole_runs && (4 * steps < 3 * short || steps > long))
            .then(|| Warning::new("unusual_length", message))
    }
}

impl Verdict<'_> {
    fn weighted(&self) -> f64 {
        self.ln_p - self.check.share.ln()
    }
}

/// One finding for each test and channel. Two kinds that share a test's name share its alpha.
fn findings(verdicts: &[Verdict]) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for Verdict { check, ln_p } in verdicts {
        let (test, channel) = (check.kind.test(), check.channel);
        match findings.iter_mut().find(|finding| finding.test == test && finding.channel == channel) {
            Some(finding) => finding.ln_p = (finding.ln_p.min(*ln_p) + std::f64::consts::LN_2).min(0.0),
            None => findings.push(Finding { test, channel, ln_p: *ln_p }),
        }
    }
    findings
}
