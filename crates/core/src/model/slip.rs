//! A run that is one sample early or late is judged as if it were on time.

use plumbline_runs::{Fragments, GriddedRun, Matrix};

use super::reference::Reference;
use crate::results::Assessment;
use crate::variation::Slip;

/// `None` if the first sample, which a late run loses, is unlike those of good runs.
pub fn on_time(run: &GriddedRun, slip: Slip, reference: &Reference) -> Option<GriddedRun> {
    let mut moved = run.clone();
    if slip == Slip::Late && run.ticks[0] == 0 {
        let values: Vec<f64> = run.signals_at(0).collect();
        let first = Fragments { ticks: vec![0], values: Matrix::from_columns(values.len(), 1, values) };
        if reference.stray_signal(&first).is_some() {
            return None;
        }
        moved = GriddedRun { fragments: run.fragments.clone(), ..run.between(1, usize::MAX) };
    }
    for tick in moved.ticks.iter_mut().chain(&mut moved.fragments.ticks) {
        *tick = if slip == Slip::Late { tick.checked_sub(1)? } else { *tick + 1 };
    }
    Some(moved)
}

/// Puts the steps back at the times at which they were measured. A deviation is not known that finely.
pub fn as_measured(mut assessment: Assessment, slip: Slip) -> Assessment {
    for tick in &mut assessment.steps.ticks {
        *tick = if slip == Slip::Late { *tick + 1 } else { tick.saturating_sub(1) };
    }
    assessment
}
