//! Known faults: a calibrated test along each, and the naming of the one that fits.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::battery::Check;
use super::calibration::Calibration;
use super::held_out::{self, HeldOut, HeldOutRun};
use super::learn::Training;
use super::regression::Posterior;
use super::residuals::{Pass, Projection};
use super::signature::{Along, Projections, Signature};
use super::statistics::{Kind, Value};
use super::{AutoModel, Task};
use crate::detector::error::{Error, Result};
use crate::detector::numeric::{mean, spread_indices};
use crate::detector::run::Run;

/// The share of alpha for all known faults together.
pub const SHARE: f64 = 0.5;
/// Each held-out run costs a pass over all bad runs, so both numbers are bounded.
const MOST_BAD_RUNS: usize = 20;
const HELD_OUT_RUNS: (usize, usize) = (30, 200);
const STEP_BUDGET: usize = 500_000;
/// To be named, a fault must be this many standard deviations in evidence.
const LEAST_EVIDENCE: f64 = 2.0;
/// And what it leaves unexplained must be below this share of what it explains, or twice the share in its own bad runs.
const LEAST_TOLERANCE: f64 = 0.15;

/// A fault's name, and runs that have it.
pub struct KnownFault {
    pub name: String,
    pub runs: Vec<Run>,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct FaultFit {
    pub name: String,
    /// The bad runs learnt from.
    pub runs: usize,
    /// How far a bad run lies from the good ones along this fault, in their standard deviations. Below 3, it is often missed.
    pub separation: f64,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Faults {
    known: Vec<Learnt>,
    pub checks: Vec<Check>,
    calibration: Calibration,
}

#[derive(Debug, Serialize, Deserialize)]
struct Learnt {
    signature: Signature,
    /// The good runs' mean statistic.
    centre: f64,
    /// How many times more than by chance smooth changes explain of a good run.
    dispersion: f64,
    tolerance: f64,
}

/// What one run shows of each fault, gathered stretch by stretch.
pub struct Tally {
    /// By fault, then by stretch.
    along: Vec<Vec<Along>>,
}

impl Faults {
    pub fn tally(&self, stretches: usize) -> Tally {
        Tally { along: vec![vec![Along::default(); stretches]; self.known.len()] }
    }

    pub fn add(&self, tally: &mut Tally, stretch: usize, regression: usize, projection: &Projection) {
        for (fault, along) in self.known.iter().zip(&mut tally.along) {
            fault.signature.add_along(&mut along[stretch], regression, projection);
        }
    }

    /// `steps` is the length of each stretch.
    pub fn ln_p(&self, tally: &Tally, fault: usize, steps: usize) -> f64 {
        self.calibration.ln_p(
            fault,
            &tally.along[fault].iter().map(|along| value(*along)).collect::<Vec<_>>(),
            steps,
        )
    }

    /// The fault that explains a run best, unless even that one leaves too much.
    pub fn likeliest(&self, run: &Projections) -> Result<Option<usize>> {
        let evidence =
            self.known.iter().map(|fault| fault.signature.along(run).statistic() - fault.centre.max(0.0));
        let Some((best, evidence)) = evidence.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Ok(None);
        };
        let fault = &self.known[best];
        let fits = evidence >= LEAST_EVIDENCE * fault.dispersion.sqrt()
            && unexplained(&fault.signature, fault.dispersion, run)? <= fault.tolerance;
        Ok(fits.then_some(best))
    }
}

fn value(along: Along) -> Value {
    Value { size: along.statistic(), spread: 1.0 }
}

/// What a signature leaves beyond chance, as a share of what it explains.
fn unexplained(signature: &Signature, dispersion: f64, run: &Projections) -> Result<f64> {
    let (explained, by_chance) = signature.misfit(run)?;
    Ok((explained - dispersion * (by_chance + 2.0 * by_chance.sqrt())).max(0.0)
        / signature.along(run).statistic().powi(2).max(1e-9))
}

impl AutoModel {
    /// A signature absorbs the model's own error, which a run shares with the model that it helped to
    /// train. So for each held-out run the signatures are fitted again, under the model without it.
    pub(super) fn learn_faults(
        &self,
        task: &Task,
        training: &Training,
        prefixes: &[usize],
        faults: &[KnownFault],
    ) -> Result<(Faults, Vec<FaultFit>)> {
        let bad = faults.iter().map(|fault| self.usable_runs(fault)).collect::<Result<Vec<_>>>()?;
        let project_all = |posteriors: &[Posterior]| -> Result<Vec<Vec<Projections>>> {
            let whole = |run: &&Run| {
                task.control.check().and_then(|()| Ok(self.project(posteriors, run, &[])?.remove(0)))
            };
            bad.iter().map(|runs| runs.iter().map(whole).collect()).collect()
        };
        let projected = project_all(&self.posteriors)?;
        let stiffness =
            projected.par_iter().map(|runs| Signature::stiffness(runs)).collect::<Result<Vec<_>>>()?;
        let signatures = |projected: &[Vec<Projections>]| {
            projected
                .iter()
                .zip(&stiffness)
                .map(|(runs, stiffness)| Signature::fit(runs.iter(), stiffness))
                .collect::<Result<Vec<_>>>()
        };

        let bad_steps =
            bad.iter().flatten().map(|run| run.samples()).sum::<usize>() / self.lags_and_stride().1;
        let spans = held_out::spans(
            training,
            (STEP_BUDGET / bad_steps.max(1)).clamp(HELD_OUT_RUNS.0, HELD_OUT_RUNS.1),
        );
        let done = task.counter(0.95..1.0, spans.len());
        let hold_out = |span: Range<usize>| {
            let posteriors = held_out::posteriors_without(task, &self.dynamics, training, span.clone())?;
            let signatures = signatures(&project_all(&posteriors)?)?;
            let rungs = self.project(&posteriors, &task.runs[training.steps[span.start].0], prefixes)?;
            let values = rungs
                .iter()
                .map(|rung| signatures.iter().map(|signature| Some(value(signature.along(rung)))).collect());
            let misfits = signatures
                .iter()
                .map(|signature| signature.misfit(&rungs[prefixes.len()]))
                .collect::<Result<Vec<_>>>()?;
            done().map(|()| {
                (HeldOutRun { steps: span.len(), values: values.collect(), ..HeldOutRun::default() }, misfits)
            })
        };
        let (runs, misfits): (Vec<_>, Vec<_>) =
            spans.into_par_iter().map(hold_out).collect::<Result<Vec<_>>>()?.into_iter().unzip();

        let (mut known, mut fits) = (Vec::new(), Vec::new());
        for (number, (signature, own)) in signatures(&projected)?.into_iter().zip(&projected).enumerate() {
            let good: Vec<f64> = runs
                .iter()
                .flat_map(|run| run.values[prefixes.len()][number])
                .map(|value| value.size)
                .collect();
            let centre = mean(good.iter().copied());
            let spread = mean(good.iter().map(|size| (size - centre).powi(2))).sqrt().max(0.5);
            let dispersion =
                mean(misfits.iter().map(|misfit| misfit[number].0 / misfit[number].1.max(1e-9))).max(1.0);
            // Each bad run as a new one would be seen: by a signature fitted without it.
            let (mut sizes, mut leftovers) = (Vec::new(), Vec::new());
            for run in own {
                let others = Signature::fit(
                    own.iter().filter(|other| own.len() == 1 || !std::ptr::eq(*other, run)),
                    &stiffness[number],
                )?;
                sizes.push(others.along(run).statistic());
                leftovers.push(unexplained(&others, dispersion, run)?);
            }
            leftovers.sort_by(f64::total_cmp);
            let tolerance = (2.0 * leftovers[leftovers.len() * 3 / 4]).clamp(LEAST_TOLERANCE, 1.0);
            fits.push(FaultFit {
                name: faults[number].name.clone(),
                runs: own.len(),
                separation: (mean(sizes) - centre) / spread,
            });
            known.push(Learnt { signature, centre, dispersion, tolerance });
        }
        let check =
            |source| Check { kind: Kind::Fault, channel: None, source, share: SHARE / faults.len() as f64 };
        let checks: Vec<Check> = (0..faults.len()).map(check).collect();
        let calibration = Calibration::fit(&checks, &HeldOut { prefixes: prefixes.to_vec(), runs });
        Ok((Faults { known, checks, calibration }, fits))
    }

    fn usable_runs<'a>(&self, fault: &'a KnownFault) -> Result<Vec<&'a Run>> {
        let runs: Vec<&Run> = fault
            .runs
            .iter()
            .filter(|run| !self.dynamics.features.structure.step_starts(run).is_empty())
            .collect();
        if runs.is_empty() {
            return Err(Error::TooLittleData(format!(
                "the runs of the fault `{}` are too short for this model; record longer ones",
                fault.name
            )));
        }
        Ok(spread_indices(runs.len(), MOST_BAD_RUNS).into_iter().map(|run| runs[run]).collect())
    }

    /// A run's projections over its first steps, for each of `prefixes` and then for all.
    fn project(&self, posteriors: &[Posterior], run: &Run, prefixes: &[usize]) -> Result<Vec<Projections>> {
        let (starts, design) = self.design(run);
        let stretches = held_out::rungs(prefixes, starts.len());
        let mut rungs =
            vec![vec![Projection::none(self.dynamics.directions()); posteriors.len()]; stretches.len()];
        let pass = Pass { posteriors, ..self.pass(run, &starts, &design, self.noise.as_ref()) };
        pass.whiten(&stretches, |stretch, regression, projection| {
            rungs[stretch..].iter_mut().for_each(|rung| rung[regression].add(&projection));
            Ok(())
        })?;
        Ok(rungs)
    }
}
