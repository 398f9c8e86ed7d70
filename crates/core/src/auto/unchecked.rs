//! Odd runs that nobody has checked: failures from the line, and runs that screening left out.
//!
//! Learning them would blind the checks if they are bad units. Leaving them out would cut off the pool's tail if they
//! are good, and each generation would raise more false alarms. So they teach no check, and enter the pool as censored
//! values: no higher than the least usual run that was learnt.

use plumbline_runs::{GriddedRun, Result};

use super::fit::Fit;
use super::results::ScoringPlan;
use crate::calibration::Pool;
use crate::results::SuspectRun;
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
        let (noise, stepped) = (fit.model.run_noise(None)?, fit.model.placed(run, run)?);
        if stepped.step_count() > 0 {
            let evidence =
                ScoringPlan::new(&fit.model, &stepped, &noise, false).judge(&stepped)?.pooled_evidence();
            let evidence = evidence.filter(|evidence| evidence.is_finite());
            failures.extend(evidence.map(|evidence| PooledFailure { id: run.id.clone(), evidence }));
        }
    }
    let Some(pool) = &mut fit.model.pool else { return Ok(failures) };
    for (number, failure) in (first_number..).zip(&failures) {
        let censored = failure.evidence.min(pool.whole[0]);
        let place = pool.whole.partition_point(|&other| other > censored);
        pool.whole.insert(place, censored);
        fit.pooled_runs.insert(place, number);
    }
    Ok(failures)
}

/// The same for the runs that screening left out, unless they are bad beyond doubt. The report counts them as failures
/// already, so this comes after it.
pub fn add_left_out(pool: &mut Pool, suspects: &[SuspectRun], tuning: &ScreeningTuning) {
    let is_doubtful =
        |suspect: &&SuspectRun| suspect.excluded && suspect.p_value >= tuning.exclusion_levels.1;
    for _ in suspects.iter().filter(is_doubtful) {
        pool.whole.insert(0, pool.whole[0]);
        pool.left_out += 1;
    }
}
