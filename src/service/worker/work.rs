//! The computing part of a job, on threads that give way to scoring.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use plumbline_core::{
    FaultSource, KnownFault, Model, Recipe, Report, SeenRun, TrainingControl, TrainingRuns, Tuning,
    give_way_to, stored,
};
use plumbline_runs::{Repairs, Warning, WarningCode};
use rayon::ThreadPoolBuilder;

use crate::service::datasets::place_runs;
use crate::service::{Error, ErrorKind, Result, ServiceCode};
use crate::store::{Outcome, StoredRun};

/// `runs` holds the good runs, then each known fault's. `scores` counts those that the service has begun.
pub fn train(
    runs: Vec<Vec<StoredRun>>,
    recipe: &Recipe,
    control: &TrainingControl,
    scores: Arc<AtomicU64>,
) -> Outcome {
    // A pool of its own, or a thread that waits for one job could start on the other and stall the first.
    let threads = ThreadPoolBuilder::new().thread_name(|number| format!("training-{number}"));
    match threads.start_handler(move |_| give_way_to(scores.clone())).build() {
        Ok(threads) => threads.install(|| learn(runs, recipe, control).unwrap_or_else(failure)),
        Err(error) => defect(error),
    }
}

fn learn(runs: Vec<Vec<StoredRun>>, recipe: &Recipe, control: &TrainingControl) -> Result<Outcome> {
    let (mut datasets, mut repairs) = (runs.into_iter(), Repairs::default());
    let (mut good, mut digests, mut broken) = (Vec::new(), Vec::new(), vec![0; recipe.limits.len()]);
    let excluded: HashSet<&String> = recipe.exclude.iter().collect();
    for run in datasets.next().unwrap_or_default().into_iter().filter(|run| !excluded.contains(&run.id)) {
        digests.push((run.id.clone(), run.short_digest()));
        let run = run.unpack()?;
        good.push(recipe.layout.place(&run, None, &mut repairs)?);
        for (count, limit) in broken.iter_mut().zip(&recipe.limits) {
            *count += usize::from(!limit.measure(&run, &recipe.layout, None).passed);
        }
    }
    let bad_digests: Vec<u64> = datasets.as_slice().iter().flatten().map(StoredRun::short_digest).collect();
    let faults = recipe.faults.iter().zip(datasets).map(|(source, runs)| known_fault(source, runs, recipe));
    let faults = faults.collect::<Result<Vec<_>>>()?;
    let runs = TrainingRuns { signals: &recipe.layout.signals, good: &good, faults: &faults };
    let (mut model, mut report) = Model::train(runs, &recipe.settings, &Tuning::default(), control)?;
    model.seen_runs = seen_runs(&report, digests, bad_digests);
    report.word_reasons(&recipe.layout);
    report.settle(recipe.alpha);
    report.warnings.extend_from_slice(&recipe.warnings);
    for (count, limit) in broken.iter().zip(&recipe.limits).filter(|(count, _)| **count > 0) {
        let message = format!(
            "{count} of the {} training runs break the limit `{}`; check it, or exclude them",
            good.len(),
            limit.name
        );
        report.warnings.push(Warning::new(WarningCode::GoodRunsOutOfLimits, message));
    }
    report.warnings.extend(model.alpha_warning(recipe.alpha).into_iter().chain(repairs.warnings()));
    Ok(Outcome::Ready { report: Box::new(report), artifact: stored::to_bytes(&model), held_back: None })
}

/// `good` holds each good run's id and digest.
fn seen_runs(report: &Report, good: Vec<(String, u64)>, bad: Vec<u64>) -> Vec<SeenRun> {
    let held_out: HashMap<String, f64> =
        report.auto.iter().flat_map(|auto| auto.held_out_ln_ps.clone()).collect();
    let good = good.into_iter().filter(|(id, _)| !report.has_excluded(id));
    let good =
        good.map(|(id, digest)| SeenRun { digest, is_good: true, held_out_ln_p: held_out.get(&id).copied() });
    bad.into_iter()
        .map(|digest| SeenRun { digest, is_good: false, held_out_ln_p: None })
        .chain(good)
        .collect()
}

fn known_fault(source: &FaultSource, runs: Vec<StoredRun>, recipe: &Recipe) -> Result<KnownFault> {
    let runs = place_runs(runs, &source.layout, &recipe.layout)
        .map_err(|error| Error { detail: format!("fault `{}`: {error}", source.name), ..error })?;
    Ok(KnownFault { name: source.name.clone(), runs })
}

fn failure(error: Error) -> Outcome {
    match error.kind {
        ErrorKind::Internal => defect(error),
        _ => Outcome::Failed { code: error.code.name(), message: error.detail },
    }
}

pub fn defect(cause: impl Display) -> Outcome {
    let message = format!("training stopped through no fault of the data ({cause}); see the service's log");
    Outcome::Failed { code: ServiceCode::Internal.name(), message }
}
