//! The runs of a request, or why each cannot be read.

use chrono_tz::Tz;
use plumbline_runs::{
    Axis, Condition, Error, ErrorCode, MeasuredRun, ReadingRules, Result, Signals, Warning, add_conditions,
};

use crate::file_fields::FileField;
use crate::reading::Reading;
use crate::test_time;

/// One run of a request, which may have failed to be read without spoiling the others.
pub struct Entry<T> {
    /// The run's id, from the data or the file's name, or empty if it has none.
    pub id: String,
    /// The run, or why it cannot be read.
    pub run: Result<MeasuredRun>,
    /// The extra fields that a JSON trajectory brought, or their defaults.
    pub tags: T,
    /// What the read option `fields` takes from its file. Empty for a run that came as JSON by rows.
    pub fields: Vec<FileField>,
}

/// The runs that a request holds, and what was learnt in reading them.
pub struct Found<T> {
    /// One entry for each run, in the order of the files.
    pub entries: Vec<Entry<T>>,
    /// The signals of the first table and their units, or `None` if the request has no table.
    pub signals: Option<(Signals, Vec<String>)>,
    /// What the runs' samples are spaced along.
    pub axis: Axis,
    /// What the user said about the first table of a new dataset.
    pub rules: Option<ReadingRules>,
    /// How each file or table was read, for the user to check.
    pub readings: Vec<Reading>,
    /// What was left out of a new dataset. Doubts about a run are in its `notes`.
    pub warnings: Vec<Warning>,
}

impl<T> Entry<T> {
    /// A time that cannot be read spoils the run.
    pub(crate) fn settle_fields(&mut self, zone: Tz) {
        for field in &mut self.fields {
            if let Ok(run) = &mut self.run {
                field.take_from(&mut run.conditions);
            }
            if let Err(error) = test_time::normalise(field, zone) {
                field.value = None;
                self.run = Err(error.in_run(&self.id));
            }
        }
    }

    /// A value that contradicts the run's own spoils the run.
    pub(crate) fn state_conditions<'a>(
        &mut self,
        conditions: impl Iterator<Item = (&'a String, &'a Condition)>,
    ) {
        let Ok(run) = &mut self.run else { return };
        let stated = conditions.map(|(name, value)| (name.clone(), value.clone()));
        if let Err(error) = add_conditions(&mut run.conditions, stated) {
            self.run = Err(error.in_run(&self.id));
        }
    }
}

impl<T> Found<T> {
    /// Takes all runs out of `entries`, or gives the error of the first that cannot be read.
    pub fn take_all(&mut self) -> Result<Vec<MeasuredRun>> {
        self.entries.drain(..).map(|entry| entry.run).collect()
    }

    /// Gives the request's only run. If there are several, the refusal ends with `advice`.
    pub fn one(self, advice: &str) -> Result<MeasuredRun> {
        self.one_entry(advice)?.run
    }

    /// The same with all that came with the run.
    pub fn one_entry(mut self, advice: &str) -> Result<Entry<T>> {
        match self.entries.len() {
            0 => Err(Error::new(
                ErrorCode::TooFewSamples,
                "`states` has no samples; send one row a sample, or a table",
            )),
            1 => Ok(self.entries.remove(0)),
            runs => Err(Error::new(ErrorCode::SeveralRuns, format!("the body holds {runs} runs; {advice}"))),
        }
    }
}
