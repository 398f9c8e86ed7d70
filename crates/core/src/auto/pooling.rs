//! Fills the pool from the held-out runs.

use rayon::prelude::*;

use super::battery::WeightedCheck;
use super::held_out::{HeldOutRun, rows};
use crate::calibration::{CalibrationTable, MOST_TAIL_RUNS, Pool, Row, USUAL_EVIDENCE};
use crate::checks::Scope;
use crate::types::{PoolTuning, Tuning};

/// The pool always gets some of alpha, since its p-value is divided by its share.
const MOST_KEPT: f64 = 0.9;

/// Hands the checks' alpha to the pool: most of it, unless the held-out runs or groups are few.
pub fn open(checks: &mut [WeightedCheck], held_out: usize, tuning: &Tuning) -> Pool {
    let least = tuning.held_out.share_of_single_checks;
    // With few runs, only single checks can make a gross fault certain. With more, they mostly fail odd good runs.
    let need = tuning.held_out.runs_that_teach_nothing / held_out as f64;
    let fading = (0.5 * tuning.tails.few_runs / held_out as f64).min(1.0);
    let kept = (need * fading).powi(2).max(least).min(MOST_KEPT);
    // The prior stands for rare odd runs. Many runs would have shown them, and few are more likely to have missed them.
    let scarcity = MOST_TAIL_RUNS / (held_out as f64).max(tuning.tails.few_runs);
    let prior_runs = tuning.pool.prior_runs * scarcity.sqrt().min(1.0);
    let prior_excess = tuning.pool.prior_excess * scarcity.cbrt().max(1.0);
    let pool = Pool {
        share: 1.0 - kept,
        weights: checks.iter().map(|check| check.weight.share()).collect(),
        whole: Vec::new(),
        left_out: 0,
        stretches: Vec::new(),
        tuning: PoolTuning { prior_runs, prior_excess, ..tuning.pool },
        span_prior: None,
    };
    for check in checks {
        check.weight = check.weight.times(kept);
    }
    pool
}

/// The runs `left_out` shape the checks' distributions only. Returns the others' numbers, in the order of `Pool::whole`.
pub fn fill(
    pool: &mut Pool,
    checks: &[WeightedCheck],
    table: &CalibrationTable,
    held_out: &[HeldOutRun],
    left_out: &[usize],
) -> Vec<usize> {
    // A run is not to be judged by distributions that it has widened itself.
    let rows_without = |fold: usize| {
        let others: Vec<&HeldOutRun> = held_out.iter().filter(|run| run.fold != fold).collect();
        let mut rows = if others.is_empty() { Vec::new() } else { rows(table, checks, &others) };
        for (row, of_all) in rows.iter_mut().zip(&table.rows) {
            if of_all.whole.is_some_and(|distribution| distribution.is_erratic) {
                row.expect_excursions();
            }
        }
        rows
    };
    let folds = held_out.iter().map(|run| run.fold + 1).max().unwrap_or(0);
    let rows: Vec<Vec<Row>> = (0..folds).into_par_iter().map(rows_without).collect();

    let pooled = |place: usize, is_whole: bool| {
        let of_run = |run: &HeldOutRun| {
            let applying =
                (0..checks.len()).filter(|&check| is_whole || checks[check].usage.scope != Scope::WholeRun);
            pool.join(applying.map(|check| {
                let distribution = rows[run.fold].get(check).and_then(|row| row.at(place));
                let known = distribution.zip(run.values[check].at(place));
                (
                    check,
                    known.map_or(USUAL_EVIDENCE, |(distribution, value)| {
                        pool.evidence(distribution, value, &table.tuning)
                    }),
                )
            }))
        };
        let counted = held_out.iter().filter(|run| !left_out.contains(&run.run));
        let mut values: Vec<(usize, f64)> = counted.map(|run| (run.run, of_run(run))).collect();
        values.sort_by(|a, b| b.1.total_cmp(&a.1));
        values
    };
    let evidence = |values: &[(usize, f64)]| values.iter().map(|value| value.1).collect::<Vec<f64>>();
    let usual = table.prefixes.len();
    let stretches = (0..=usual).into_par_iter().map(|place| evidence(&pooled(place, false))).collect();
    let whole = pooled(usual, true);
    (pool.whole, pool.stretches) = (evidence(&whole), stretches);
    whole.into_iter().map(|(run, _)| run).collect()
}
