//! A new run → each test's p-value, one for the run, and where to look.

use std::ops::Range;

use super::AutoModel;
use super::battery::{Check, Series};
use super::calibration::combined;
use super::constants::P_OF_NEVER_SEEN;
use super::faults;
use super::features::Design;
use super::residuals::Projection;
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
struct Verdict {
    check: Check,
    ln_p: f64,
}

impl AutoModel {
    pub fn assess(&self, run: &Run, own_noise: Option<&StatedNoise>) -> Result<Assessment> {
        let own_noise = own_noise.map(|stated| self.own_noise(stated)).transpose()?;
        let noise = own_noise.as_ref().or(self.noise.as_ref());
        let structure = self.dynamics.features.structure;
        let (starts, design) = self.design(run);
        require_enough(run, starts.len(), structure.lags, structure.stride)?;

        let (stretches, whole) = (self.calibration.stretches(starts.len()), 0..starts.len());
        let mut explained = vec![Vec::new(); stretches.len()];
        let mut tally = self.faults.as_ref().map(|faults| (faults, faults.tally(stretches.len())));
        let needs_sums = noise.is_some() || tally.is_some();
        let mut sums = vec![
            Projection::none(self.dynamics.directions());
            if needs_sums { self.posteriors.len() } else { 0 }
        ];
        // Only what is calibrated needs the run in stretches.
        let parts =
            if noise.is_some() && tally.is_none() { std::slice::from_ref(&whole) } else { &stretches };
        let steps =
            self.pass(run, &starts, &design, noise).whiten(parts, |stretch, regression, projection| {
                if noise.is_none() {
                    explained[stretch].push(statistics::dynamics(&projection)?);
                }
                tally
                    .iter_mut()
                    .for_each(|(faults, tally)| faults.add(tally, stretch, regression, &projection));
                sums.get_mut(regression).into_iter().for_each(|sum| sum.add(&projection));
                Ok(())
            })?;
        if !steps.is_finite() {
            return Err(Error::Numerical);
        }
        let explained_ln_p = sums
            .iter()
            .filter(|_| noise.is_some())
            .map(statistics::dynamics_ln_p)
            .collect::<Result<Vec<_>>>()?;

        let series = self.battery.series(&self.dynamics, (run, &starts, &design), &steps, None);
        let is_noisier = self.is_noisier(own_noise.as_ref());
        let verdict = |(number, check): (usize, &'_ Check)| match (check.kind, noise) {
            (Kind::Energy, Some(_)) => statistics::energy_ln_p(&series.squares[check.source]),
            (Kind::Burst, Some(_)) => statistics::burst_ln_p(&series.squares[check.source]),
            (Kind::Dynamics, Some(_)) => explained_ln_p[check.source],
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
        let mut verdicts: Vec<Verdict> =
            checks.map(|(number, check)| Verdict { check: *check, ln_p: verdict((number, check)) }).collect();
        let mut warnings: Vec<Warning> = self.length_warning(starts.len()).into_iter().collect();
        match &tally {
            Some((faults, tally)) if noise == self.noise.as_ref() => {
                verdicts.iter_mut().for_each(|verdict| verdict.check.share *= 1.0 - faults::SHARE);
                verdicts.extend(faults.checks.iter().map(|&check| Verdict {
                    check,
                    ln_p: faults.ln_p(tally, check.source, stretches[0].len()),
                }));
            }
            Some(_) => {
                let message = "the tests along known faults are calibrated for the training noise, so with another they only name a fault";
                warnings.push(Warning::new("fault_tests_skipped", message));
            }
            None => {}
        }

        let leading = verdicts
            .iter()
            .filter(|verdict| verdict.check.kind != Kind::Range)
            .min_by(|a, b| a.weighted().total_cmp(&b.weighted()));
        let (pattern, excursion) = (
            leading.and_then(|verdict| self.pattern(&verdict.check, &series)),
            self.excursion(&series, &design),
        );
        let joint = |keep: &dyn Fn(&Check) -> bool| {
            combined(verdicts.iter().filter(|v| keep(&v.check)).map(|v| (v.ln_p, v.check.share)))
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
            likely_fault: self.faults.as_ref().map(|faults| faults.likeliest(&sums)).transpose()?.flatten(),
            warnings,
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
                    fault: None,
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
            Kind::Energy | Kind::Dynamics | Kind::Burst | Kind::Peak | Kind::Range | Kind::Fault => {
                return None;
            }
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

impl Verdict {
    fn weighted(&self) -> f64 {
        self.ln_p - self.check.share.ln()
    }
}

/// One finding for each test and channel. Two kinds that share a test's name share its alpha.
fn findings(verdicts: &[Verdict]) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for Verdict { check, ln_p } in verdicts {
        let (test, channel) = (check.kind.test(), check.channel);
        let fault = (test == Test::Fault).then_some(check.source);
        match findings
            .iter_mut()
            .find(|finding| (finding.test, finding.channel, finding.fault) == (test, channel, fault))
        {
            Some(finding) => finding.ln_p = (finding.ln_p.min(*ln_p) + std::f64::consts::LN_2).min(0.0),
            None => findings.push(Finding { test, channel, fault, ln_p: *ln_p }),
        }
    }
    findings
}
