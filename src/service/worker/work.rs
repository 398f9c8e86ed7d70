//! The computing part of a job, on threads that give way to scoring.

use std::collections::HashSet;
use std::fmt::Display;
use std::sync::Arc;

use rayon::ThreadPoolBuilder;

use super::priority::Priority;
use crate::detector::{Control, KnownFault, Model, Report};
use crate::ingest::{Layout, RawRun, Repairs};
use crate::packed;
use crate::recipe::{FaultSource, Recipe};
use crate::scoring::{Clock, Wording};
use crate::service::datasets::place_runs;
use crate::service::error::{Error, ErrorKind, Result};
use crate::store::{Outcome, StoredRun};

/// `runs` holds the good runs, then each known fault's.
pub fn train(
    runs: Vec<Vec<StoredRun>>,
    recipe: &Recipe,
    control: &Control,
    priority: Arc<Priority>,
) -> Outcome {
    // A pool of its own, or a thread that waits for one job could start on the other and stall the first.
    let threads = ThreadPoolBuilder::new().thread_name(|number| format!("training-{number}"));
    let entering = priority.clone();
    match threads.start_handler(move |_| entering.enter()).exit_handler(move |_| priority.leave()).build() {
        Ok(threads) => threads.install(|| learn(runs, recipe, control).unwrap_or_else(failure)),
        Err(error) => defect(error),
    }
}

fn learn(runs: Vec<Vec<StoredRun>>, recipe: &Recipe, control: &Control) -> Result<Outcome> {
    let (mut datasets, mut repairs) = (runs.into_iter(), Repairs::default());
    let (mut good, mut digests) = (Vec::new(), Vec::new());
    let excluded: HashSet<&String> = recipe.exclude.iter().collect();
    for run in datasets.next().unwrap_or_default().into_iter().filter(|run| !excluded.contains(&run.id)) {
        let run = run.unpack()?;
        digests.push(RawRun::short_digest(&run.digest()));
        good.push(recipe.layout.place(&run, None, &mut repairs)?);
    }
    let faults = recipe.faults.iter().zip(datasets).map(|(source, runs)| known_fault(source, runs, recipe));
    let faults = faults.collect::<Result<Vec<_>>>()?;
    let (mut model, mut report) =
        Model::train_with_faults(&good, &faults, &recipe.layout.signals, &recipe.settings, control)?;
    let learnt_from = good.iter().zip(digests).filter(|(run, _)| !report.has_excluded(&run.id));
    model.training_digests = learnt_from.map(|(_, digest)| digest).collect();
    word_reasons(&mut report, &recipe.layout);
    report.settle(recipe.alpha);
    report.warnings.extend_from_slice(&recipe.unit_warnings);
    report.warnings.extend(model.alpha_warning(recipe.alpha).into_iter().chain(repairs.warnings()));
    Ok(Outcome::Ready { report: Box::new(report), artifact: packed::to_bytes(model) })
}

fn word_reasons(report: &mut Report, layout: &Layout) {
    let wording = Wording { layout, clock: layout.dt.map(|dt| Clock { start: 0.0, dt }) };
    for run in report.auto.iter_mut().flat_map(|auto| &mut auto.suspect_runs) {
        let untried = || format!("stands out in the test `{}`", run.test.name());
        run.reason = run.deviation.map_or_else(untried, |deviation| wording.sentence(&deviation));
    }
}

fn known_fault(source: &FaultSource, runs: Vec<StoredRun>, recipe: &Recipe) -> Result<KnownFault> {
    let runs = place_runs(runs, &source.layout, &recipe.layout)
        .map_err(|error| Error { detail: format!("fault `{}`: {error}", source.name), ..error })?;
    Ok(KnownFault { name: source.name.clone(), runs })
}

fn failure(error: Error) -> Outcome {
    match error.kind {
        ErrorKind::Internal => defect(error),
        _ => Outcome::Failed { code: error.code, message: error.detail },
    }
}

pub fn defect(cause: impl Display) -> Outcome {
    let message = format!("training stopped through no fault of the data ({cause}); see the service's log");
    Outcome::Failed { code: "internal".into(), message }
}
