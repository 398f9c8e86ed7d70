//! The computing part of a job, on threads that give way to scoring.

use std::fmt::Display;
use std::sync::Arc;

use rayon::ThreadPoolBuilder;

use super::priority::Priority;
use crate::detector::{Control, KnownFault, Model};
use crate::ingest::{self, RawRun, Repairs};
use crate::packed::pack;
use crate::store::{Outcome, Recipe};

/// The id and data of the good runs, then of each known fault's.
type StoredRuns = Vec<Vec<(String, Vec<u8>)>>;

pub fn train(stored: StoredRuns, recipe: &Recipe, control: &Control, priority: Arc<Priority>) -> Outcome {
    // A pool of its own, or a thread that waits for one job could start on the other and stall the first.
    let threads = ThreadPoolBuilder::new().thread_name(|number| format!("training-{number}"));
    let entering = priority.clone();
    match threads.start_handler(move |_| entering.enter()).exit_handler(move |_| priority.leave()).build() {
        Ok(threads) => threads.install(|| learn(stored, recipe, control).unwrap_or_else(|failure| failure)),
        Err(error) => defect(error),
    }
}

fn learn(stored: StoredRuns, recipe: &Recipe, control: &Control) -> Result<Outcome, Outcome> {
    let mut repairs = Repairs::default();
    let (mut runs, mut faults, mut stored) = (Vec::new(), Vec::new(), stored.into_iter());
    for (id, data) in stored.next().unwrap_or_default() {
        let raw = RawRun::from_stored(id, &data).map_err(defect)?;
        let placed = recipe.layout.place(&raw, None, &mut repairs);
        runs.push(placed.map_err(|error| Outcome::Failed { code: error.code, message: error.detail })?);
    }
    for (fault, stored) in recipe.faults.iter().zip(stored) {
        let unusable = |error: ingest::Error| Outcome::Failed {
            code: error.code,
            message: format!("fault `{}`: {error}", fault.name),
        };
        faults.push(KnownFault {
            name: fault.name.clone(),
            runs: recipe.layout.place_stored(&fault.layout, stored).map_err(unusable)?,
        });
    }
    let (model, mut report) =
        Model::train_with_faults(&runs, &faults, &recipe.layout.signals, &recipe.settings, control)
            .map_err(|error| Outcome::Failed { code: error.code(), message: error.to_string() })?;
    report.warnings.extend(model.alpha_warning(recipe.alpha).into_iter().chain(repairs.warnings()));
    Ok(Outcome::Ready { report: Box::new(report), artifact: pack(&model) })
}

pub fn defect(cause: impl Display) -> Outcome {
    let message = format!("training stopped through no fault of the data ({cause}); see the service's log");
    Outcome::Failed { code: "internal", message }
}
