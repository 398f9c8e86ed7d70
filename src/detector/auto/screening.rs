//! Trains, then trains again without any run that the others clearly reject.
//!
//! A bad unit bends the kernel and the noise towards itself, and so hides among the held-out
//! statistics. Only a model that has never seen it can judge it.

use super::features::Structure;
use super::held_out::HeldOut;
use super::learn::Training;
use super::suspects::{self, Fate, Suspect};
use super::{AutoModel, Task};
use crate::detector::error::{Error, Result};
use crate::detector::run::Run;

/// More odd runs than this are a part of what the line makes, and leaving them out would turn
/// that part into false alarms.
const MOST_EXCLUDED: usize = 2;
/// A run is left out if its p-value is below this over the number of runs. That number is capped,
/// since the fitted tails give even a gross fault no smaller p-value among many runs than among few.
const EXCLUSION_LEVEL: f64 = 0.01;
const MOST_RUNS_COUNTED: usize = 20;

pub struct Fit {
    pub model: AutoModel,
    pub training: Training,
    pub held_out: HeldOut,
    /// The least usual first, numbered as in the task's runs.
    pub suspects: Vec<Suspect>,
}

pub fn fit(task: &Task, structure: Structure) -> Result<Fit> {
    let (model, training, held_out) = AutoModel::fit(task, structure)?;
    let suspects = suspects::find(&model.battery.checks, &held_out);
    let mut doubtful: Vec<Suspect> =
        suspects.iter().filter(|suspect| suspect.fate == Fate::Kept).copied().collect();
    // With misstated noise every run would fail its trial, so there it takes a suspect.
    if doubtful.is_empty() && task.noise.is_none() {
        doubtful.extend(suspects::least_usual(&model.battery.checks, &held_out, &suspects));
    }
    for count in (1..=doubtful.len().min(MOST_EXCLUDED)).rev() {
        match fit_without(task, structure, &doubtful[..count], held_out.runs.len()) {
            Ok(Some(fit)) => return Ok(fit),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Ok(None) | Err(_) => {}
        }
    }
    Ok(Fit { model, training, held_out, suspects })
}

/// `None` unless the other runs' model rejects all of `accused`.
fn fit_without(task: &Task, structure: Structure, accused: &[Suspect], runs: usize) -> Result<Option<Fit>> {
    let numbers: Vec<usize> =
        (0..task.runs.len()).filter(|&run| accused.iter().all(|suspect| suspect.run != run)).collect();
    let others: Vec<Run> = numbers.iter().map(|&run| task.runs[run].clone()).collect();
    let (model, training, held_out) = AutoModel::fit(&Task { runs: &others, ..task.clone() }, structure)?;

    let mut suspects = Vec::new();
    for suspect in accused {
        let assessment = model.assess(&task.runs[suspect.run], None)?;
        let ln_p = if runs < suspects::MANY_RUNS { assessment.ln_p_within_range } else { assessment.ln_p };
        if ln_p >= (EXCLUSION_LEVEL / runs.min(MOST_RUNS_COUNTED) as f64).ln() {
            return Ok(None);
        }
        suspects.push(Suspect { ln_p: assessment.ln_p, fate: Fate::Excluded, ..*suspect });
    }
    let remaining = suspects::find(&model.battery.checks, &held_out);
    suspects.extend(remaining.into_iter().map(|suspect| Suspect { run: numbers[suspect.run], ..suspect }));
    Ok(Some(Fit { model, training, held_out, suspects }))
}
