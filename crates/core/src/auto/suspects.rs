//! Training runs that look unlike the rest. A set of "good" runs often holds a bad unit.

use super::battery::WeightedCheck;
use super::fit::Fit;
use super::held_out::HeldOutRun;
use crate::calibration::{HeldOutDistribution, HeldOutValues, soft_maximum};
use crate::checks::Statistic;
use crate::types::{Test, Tuning};

/// Fewer runs cannot outvote one of them.
const FEWEST_RUNS: usize = 6;
/// The tails that a statistic is taken to have. They are heavy, so that one wild check does not outweigh several clear ones.
const DOF: f64 = 8.0;
/// Of the soft maximum. With `DOF`, it sets the scale on which `ScreeningTuning` states evidence.
const SHARPNESS: f64 = 0.3;

#[derive(Clone, Copy)]
pub struct Suspect {
    pub run: usize,
    /// The soft maximum over the checks of its −ln p, against the bulk of the other runs.
    pub evidence: f64,
    pub ln_p: f64,
    /// The check that it fails most clearly, and the signal to blame.
    pub test: Test,
    pub signal: Option<usize>,
}

/// One way in which a check measures the held-out runs, and each run's −ln p in it.
struct Evidence<'a> {
    check: &'a WeightedCheck,
    values: Vec<f64>,
}

/// Up to `most` runs with at least this evidence, the least usual first.
///
/// Bad runs of one kind vouch for one another and widen a standard deviation, so each check's crude statistic counts
/// too, and the runs are measured against medians.
pub fn find(fit: &Fit, most: usize, least_evidence: f64, tuning: &Tuning) -> Vec<Suspect> {
    if fit.held_out.len() < FEWEST_RUNS {
        return Vec::new();
    }
    let all = evidence(fit, tuning);
    let total: f64 = all.iter().map(|evidence| evidence.check.weight.share()).sum();
    let describe = |(place, run): (usize, &HeldOutRun)| {
        let terms = all.iter().map(|evidence| (evidence.check.weight.share(), evidence.values[place]));
        let alone =
            |evidence: &Evidence| evidence.values[place] + (evidence.check.weight.share() / total).ln();
        let leading = all.iter().max_by(|a, b| alone(a).total_cmp(&alone(b)))?;
        Some(Suspect {
            run: run.run,
            evidence: soft_maximum(terms, SHARPNESS).max(alone(leading)),
            ln_p: (-alone(leading)).min(0.0),
            test: leading.check.test(),
            signal: leading.check.usage.signal,
        })
    };
    let mut suspects: Vec<Suspect> = fit.held_out.iter().enumerate().filter_map(describe).collect();
    suspects.retain(|suspect| suspect.evidence >= least_evidence);
    suspects.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
    suspects.truncate(most);
    suspects
}

fn evidence<'a>(fit: &'a Fit, tuning: &Tuning) -> Vec<Evidence<'a>> {
    let ways: [fn(&HeldOutValues) -> Option<Statistic>; 2] = [|values| values.whole, |values| values.robust];
    let mut all = Vec::new();
    for (number, check) in fit.model.checks.iter().enumerate().filter(|(_, check)| !check.is_veto()) {
        for way in ways {
            let statistics = || fit.held_out.iter().map(|run| way(&run.values[number]));
            let known: Vec<Statistic> = statistics().flatten().collect();
            if let Some(bulk) = HeldOutDistribution::fit_robustly(check.kind.tail, &known, &tuning.tails) {
                let values = statistics()
                    .map(|statistic| statistic.map_or(0.0, |statistic| -bulk.student(statistic, DOF)));
                all.push(Evidence { check, values: values.collect() });
            }
        }
    }
    all
}
