//! Odd runs that nobody has checked: failures from the line, and runs that screening left out.
//!
//! Learning them would blind the checks if they are bad units. Leaving them out would cut off the pool's tail if they
//! are good, and each generation would raise more false alarms. So they teach no check, and enter the pool as censored
//! values: no higher than the least usual run that was learnt.

use plumbline_runs::{GriddedRun, Result};

use super::fit::Fit;
use super::model::AutoModel;
use super::rescore::{Decision, ScreenedRun};
use super::results::ScoringPlan;
use crate::calibration::Pool;
use crate::types::ScreeningTuning;

/// An unchecked failure in the pool.
pub struct PooledFailure {
    pub id: String,
    /// Its pooled evidence before it was censored.
    pub evidence: f64,
}

/// In `Fit::pooled_runs`, those that it returns are numbered from `first_number` on.
pub fn add_to_pool(fit: &mut Fit, runs: &[GriddedRun], first_number: usize) -> Result<Vec<PooledFailure>> {
    let mut failures = Vec::new();
    for run in runs {
        let evidence = pooled_evidence(&fit.model, run)?;
        failures.extend(evidence.map(|evidence| PooledFailure { id: run.id.clone(), evidence }));
    }
    let Some(pool) = &mut fit.model.pool else { return Ok(failures) };
    for (number, failure) in (first_number..).zip(&failures) {
        fit.pooled_runs.insert(insert_censored(pool, failure.evidence), number);
    }
    Ok(failures)
}

/// The same for the runs that screening left out, unless they are bad beyond doubt. The report counts them as failures
/// already, so this comes after it.
///
/// They were found by a model without any suspect, which overstates how odd they are. So each is judged again.
pub fn add_left_out(
    model: &mut AutoModel,
    screened_runs: &[ScreenedRun],
    all: &[GriddedRun],
    tuning: &ScreeningTuning,
) -> Result<()> {
    let is_doubtful = |screened: &&ScreenedRun| {
        screened.decision == Decision::Excluded && screened.suspect.ln_p >= tuning.exclusion_levels.1.ln()
    };
    for screened in screened_runs.iter().filter(is_doubtful) {
        let evidence = pooled_evidence(model, &all[screened.suspect.run])?.unwrap_or(f64::MAX);
        let Some(pool) = &mut model.pool else { break };
        pool.left_out += usize::from(evidence > pool.whole[0]);
        insert_censored(pool, evidence);
    }
    Ok(())
}

/// Returns its place.
fn insert_censored(pool: &mut Pool, evidence: f64) -> usize {
    let censored = evidence.min(pool.whole[0]);
    let place = pool.whole.partition_point(|&other| other > censored);
    pool.whole.insert(place, censored);
    place
}

/// `None` where the pool cannot judge the run as a whole one.
fn pooled_evidence(model: &AutoModel, run: &GriddedRun) -> Result<Option<f64>> {
    let (noise, stepped) = (model.run_noise(None)?, model.placed(run, run)?);
    if stepped.step_count() == 0 {
        return Ok(None);
    }
    let evidence = ScoringPlan::new(model, &stepped, &noise, false).judge(&stepped)?.pooled_evidence();
    Ok(evidence.filter(|evidence| evidence.is_finite()))
}
