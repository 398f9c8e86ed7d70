//! Trains, then trains again without any run that the others clearly reject.
//!
//! A bad unit bends the kernel and the noise towards itself, and so hides among the held-out
//! statistics. Only a model that has never seen it can judge it.

use std::borrow::Cow;

use super::fit::Fit;
use super::suspects::{self, Fate, Suspect};
use crate::detector::gp::features::Structure;
use crate::detector::gp::training_set::TrainingSet;
use crate::detector::types::error::{Error, Result};
use crate::detector::types::run::Run;
use crate::detector::types::tuning::TUNING;

pub struct Screened<'a> {
    pub fit: Fit,
    /// The runs that it was fitted to.
    pub kept: Cow<'a, [Run]>,
    /// The least usual first, numbered among all runs.
    pub suspects: Vec<Suspect>,
}

pub fn fit<'a>(set: &TrainingSet<'a>, structure: Structure) -> Result<Screened<'a>> {
    let fit = Fit::new(set, structure)?;
    let suspects = suspects::find(&fit);
    let mut doubtful: Vec<Suspect> =
        suspects.iter().filter(|suspect| suspect.fate == Fate::Kept).copied().collect();
    // With misstated noise every run would fail its trial, so there it takes a suspect.
    if doubtful.is_empty() && set.noise.is_none() {
        doubtful.extend(suspects::least_usual(&fit, &suspects));
    }
    for count in (1..=doubtful.len().min(TUNING.screening.most_excluded)).rev() {
        match fit_without(set, structure, &doubtful[..count], fit.held_out.len()) {
            Ok(Some(screened)) => return Ok(screened),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Ok(None) | Err(_) => {}
        }
    }
    Ok(Screened { fit, kept: set.runs.into(), suspects })
}

/// `None` unless the other runs' model rejects all of `accused`.
fn fit_without<'a>(
    set: &TrainingSet,
    structure: Structure,
    accused: &[Suspect],
    runs: usize,
) -> Result<Option<Screened<'a>>> {
    let tuning = TUNING.screening;
    let numbers: Vec<usize> =
        (0..set.runs.len()).filter(|&run| accused.iter().all(|suspect| suspect.run != run)).collect();
    let kept: Vec<Run> = numbers.iter().map(|&run| set.runs[run].clone()).collect();
    let fit = Fit::new(&TrainingSet { runs: &kept, ..set.clone() }, structure)?;

    let mut suspects = Vec::new();
    for suspect in accused {
        let assessment = fit.model.assess(&set.runs[suspect.run], None)?;
        let ln_p = if runs < tuning.many_runs { assessment.ln_p_within_range } else { assessment.ln_p };
        if ln_p >= (tuning.exclusion_level / runs.min(tuning.most_runs_counted) as f64).ln() {
            return Ok(None);
        }
        suspects.push(Suspect { ln_p: assessment.ln_p, fate: Fate::Excluded, ..*suspect });
    }
    suspects.extend(
        suspects::find(&fit).into_iter().map(|suspect| Suspect { run: numbers[suspect.run], ..suspect }),
    );
    Ok(Some(Screened { fit, kept: kept.into(), suspects }))
}
