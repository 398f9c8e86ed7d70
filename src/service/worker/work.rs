//! The computing part of a job, on threads that give way to scoring.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use plumbline_core::{
    FaultSource, Judge, KnownFault, LimitSurvey, Model, ModelVersion, Predecessor, Recipe, Report, SeenRun,
    SensitivityQuery, TrainingControl, TrainingRuns, Tuning, give_way_to, stored,
};
use plumbline_runs::{Repairs, Warning, WarningCode};
use rayon::ThreadPoolBuilder;

use crate::service::datasets::place_runs;
use crate::service::models::SeenRuns;
use crate::service::{Error, ErrorKind, Result, ServiceCode};
use crate::store::{Artifact, Outcome, StoredRun};

/// The version that a retrained one is measured beside.
pub struct Parent {
    pub version: Arc<ModelVersion>,
    pub seen: SeenRuns,
}

/// `runs` holds the good runs, then each known fault's. `scores` counts those that the service has begun.
pub fn train(
    runs: Vec<Vec<StoredRun>>,
    recipe: &Recipe,
    parent: Option<&Parent>,
    control: &TrainingControl,
    scores: Arc<AtomicU64>,
) -> Outcome {
    // A pool of its own, or a thread that waits for one job could start on the other and stall the first.
    let threads = ThreadPoolBuilder::new().thread_name(|number| format!("training-{number}"));
    match threads.start_handler(move |_| give_way_to(scores.clone())).build() {
        Ok(threads) => threads.install(|| learn(runs, recipe, parent, control).unwrap_or_else(failure)),
        Err(error) => defect(error),
    }
}

fn learn(
    runs: Vec<Vec<StoredRun>>,
    recipe: &Recipe,
    parent: Option<&Parent>,
    control: &TrainingControl,
) -> Result<Outcome> {
    let (mut datasets, mut repairs) = (runs.into_iter(), Repairs::default());
    let (mut good, mut digests) = (Vec::new(), Vec::new());
    let mut survey = LimitSurvey::new(&recipe.limits, &recipe.layout);
    let [excluded, included]: [HashSet<&String>; 2] =
        [&recipe.exclude, &recipe.include].map(HashSet::from_iter);
    for run in datasets.next().unwrap_or_default().into_iter().filter(|run| !excluded.contains(&run.id)) {
        digests.push((run.id.clone(), run.short_digest()));
        let mut run = run.unpack()?;
        run.is_confirmed_good |= included.contains(&run.id);
        good.push(recipe.layout.place(&run, None, &mut repairs)?);
        survey.add(&run);
    }
    let bad_digests: Vec<u64> = datasets.as_slice().iter().flatten().map(StoredRun::short_digest).collect();
    let faults = recipe.faults.iter().zip(datasets).map(|(source, runs)| known_fault(source, runs, recipe));
    let faults = faults.collect::<Result<Vec<_>>>()?;
    let runs = TrainingRuns { signals: &recipe.layout.signals, good: &good, faults: &faults };
    let (mut model, mut report) = train_beside(parent, &digests, runs, recipe, control)?;
    model.seen_runs = seen_runs(&report, digests, bad_digests);
    model.tolerated_steps = survey.tolerated_steps();
    report.word_reasons(&recipe.layout);
    report.word_sensitivity(&recipe.layout);
    let unchecked = recipe.lineage.map_or(0, |lineage| lineage.failures_left_out);
    report.settle(recipe.alpha, report.excluded_runs() + unchecked);
    report.warnings.extend_from_slice(&recipe.warnings);
    let held_back = check_limits(recipe, &survey, &mut report);
    report.warnings.extend(model.alpha_warning(recipe.alpha).into_iter().chain(repairs.warnings()));
    Ok(Outcome::Ready {
        report: Box::new(report),
        artifact: Artifact::new(stored::to_bytes(&model)),
        held_back,
    })
}

/// `digests` holds each good run's id and digest.
fn train_beside(
    parent: Option<&Parent>,
    digests: &[(String, u64)],
    runs: TrainingRuns,
    recipe: &Recipe,
    control: &TrainingControl,
) -> plumbline_runs::Result<(Model, Report)> {
    let train = |predecessor: Option<Predecessor>| {
        let query = SensitivityQuery { alpha: recipe.alpha, predecessor };
        Model::train_and_measure(runs, &recipe.settings, &Tuning::default(), control, Some(&query))
    };
    let Some(Parent { version, seen }) = parent else { return train(None) };
    let learnt: HashSet<&str> =
        digests.iter().filter(|(_, digest)| seen.contains_key(digest)).map(|(id, _)| id.as_str()).collect();
    let judge = Judge { alpha: version.alpha, ln_p: &|run| version.ln_p(run) };
    train(Some(Predecessor { has_learnt: &|id| learnt.contains(id), judge }))
}

/// Counts the good runs that break a limit, and warns of each such limit. If most of them break one, it returns why the
/// version must not go live.
fn check_limits(recipe: &Recipe, survey: &LimitSurvey, report: &mut Report) -> Option<String> {
    let (runs, mut objection) = (survey.measurements(), None);
    report.runs_out_of_limits = runs.iter().filter(|run| run.iter().any(|measured| !measured.passed)).count();
    for (place, limit) in recipe.limits.iter().enumerate() {
        let broken = runs.iter().filter(|measurements| !measurements[place].passed).count();
        let fact = format!("{broken} of the {} training runs break the limit `{}`", runs.len(), limit.name);
        if broken > 0 {
            let message = format!("{fact}; check it, or exclude them");
            report.warnings.push(Warning::new(WarningCode::GoodRunsOutOfLimits, message));
        }
        if 2 * broken > runs.len() {
            objection.get_or_insert(format!("{fact}, so it would stop the line"));
        }
    }
    objection
}

/// `good` holds each good run's id and digest, and `bad` the digests of the faults' runs in their order.
fn seen_runs(report: &Report, good: Vec<(String, u64)>, bad: Vec<u64>) -> Vec<SeenRun> {
    let held_out: HashMap<String, f64> =
        report.auto.iter().flat_map(|auto| auto.held_out_ln_ps.clone()).collect();
    let good = good.into_iter().filter(|(id, _)| !report.has_excluded(id));
    let good =
        good.map(|(id, digest)| SeenRun { digest, is_good: true, held_out_ln_p: held_out.get(&id).copied() });
    let faults = report.auto.iter().flat_map(|auto| &auto.faults);
    let mut of_faults = faults.flat_map(|fault| &fault.held_out_ln_ps).copied();
    let bad = bad.into_iter().map(|digest| SeenRun {
        digest,
        is_good: false,
        held_out_ln_p: of_faults.next().flatten(),
    });
    bad.chain(good).collect()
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
