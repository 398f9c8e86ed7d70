//! The runs of a request, or why each cannot be read.

use plumbline_runs::{Axis, Error, ErrorCode, MeasuredRun, Result, Signals, Warning};

use crate::reading::Reading;

/// A run, or why it cannot be read.
pub struct Entry<T> {
    pub id: String,
    pub run: Result<MeasuredRun>,
    pub tags: T,
}

pub struct Found<T> {
    pub entries: Vec<Entry<T>>,
    /// Those of the first table, with their units. `None` if there is no table.
    pub signals: Option<(Signals, Vec<String>)>,
    pub axis: Axis,
    pub readings: Vec<Reading>,
    /// What was left out of a new dataset. Doubts about a run are in its `notes`.
    pub warnings: Vec<Warning>,
}

impl<T> Found<T> {
    /// Fails if any run does.
    pub fn take_all(&mut self) -> Result<Vec<MeasuredRun>> {
        self.entries.drain(..).map(|entry| entry.run).collect()
    }

    /// `advice` says what to do with several.
    pub fn one(mut self, advice: &str) -> Result<MeasuredRun> {
        match self.entries.len() {
            0 => Err(Error::new(
                ErrorCode::TooFewSamples,
                "`states` has no samples; send one row a sample, or a table",
            )),
            1 => self.entries.remove(0).run,
            runs => Err(Error::new(ErrorCode::SeveralRuns, format!("the body holds {runs} runs; {advice}"))),
        }
    }
}
