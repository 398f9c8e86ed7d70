//! What a model learns from.

use plumbline_runs::{Error, ErrorCode, GriddedRun, Signals};

/// With fewer good runs, only gross faults can be told from chance.
pub const FEW_RUNS: usize = 10;

/// What a model learns from. Every run must have `signals`.
#[derive(Clone, Copy)]
pub struct TrainingRuns<'a> {
    /// The names of the channels and inputs.
    pub signals: &'a Signals,
    /// Runs of good units.
    pub good: &'a [GriddedRun],
    /// Only the method `auto` takes any.
    pub faults: &'a [KnownFault],
}

/// A fault to look for and name.
pub struct KnownFault {
    /// What scores call it.
    pub name: String,
    /// A few runs that have it.
    pub runs: Vec<GriddedRun>,
}

pub fn nothing_moves() -> Error {
    let detail =
        "no channel ever changes, so there are no dynamics to learn; upload runs in which the machine moves";
    Error::new(ErrorCode::NothingMoves, detail)
}
