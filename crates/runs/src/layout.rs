//! What all runs of a dataset share, and the checks on runs that join one.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use super::axis::Axis;
use super::grid::{self, Repairs};
use super::interval::check_dt;
use super::overload;
use super::unit::{Conversion, is_about_units, mixed_units};
use crate::codes::ErrorCode;
use crate::condition::missing_condition;
use crate::error::{Error, Result};
use crate::gridded::GriddedRun;
use crate::measured::MeasuredRun;
use crate::signals::Signals;
use crate::text::{check_text, excerpt};
use crate::warning::Warning;

/// What all runs of a dataset or a model share.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    /// The channels and inputs that every run must have, in their order.
    pub signals: Signals,
    /// The grid's interval, in seconds or in the unit of `axis`, or `None` if time only counts samples.
    pub dt: Option<f64>,
    /// The unit of each signal, or an empty list if none is known.
    pub units: Vec<String>,
    /// What the samples are spaced along.
    #[serde(default)]
    pub axis: Axis,
    /// The names of the conditions that every run must state.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<String>,
    /// How the first file was read, if the user had to say so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reading: Option<ReadingRules>,
}

/// What the user said about a dataset's first file, which holds for later files like it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReadingRules {
    /// The options as a query spells them, such as `time_unit` and `ms`.
    pub options: BTreeMap<String, String>,
    /// The name of each of the file's columns, or an empty string where it has none.
    pub columns: Vec<String>,
    /// What stood between them, or empty if the file was no text.
    pub separator: String,
    /// Whether its column of times only counted the samples, so that `dt` timed them.
    pub counts_samples: bool,
}

/// Runs that [`Layout::admit`] has accepted for a dataset.
pub struct NewRuns {
    /// The checked runs, each with a unique id.
    pub runs: Vec<MeasuredRun>,
    /// What reading the runs and putting them on the grid gave cause to warn about.
    pub warnings: Vec<Warning>,
}

impl Layout {
    /// Refuses an invalid interval, axis or signal name, as a layout from a model file may have.
    pub fn check(&self) -> Result<()> {
        self.dt.map(check_dt).transpose()?;
        check_text("the axis", &self.axis.label())?;
        self.signals.check()
    }

    /// The unit of the signal with this number, or an empty string if it is not known.
    pub fn unit(&self, signal: usize) -> &str {
        self.units.get(signal).map_or("", |unit| unit)
    }

    /// How runs of another layout get this one's units.
    fn conversion_from(&self, other: &Self) -> Conversion {
        let unit_there = |name: &String| {
            let signal = other.signals.names().position(|other_name| other_name == name);
            signal.map_or("", |signal| other.unit(signal)).to_owned()
        };
        Conversion::between(
            &self.signals.names().map(unit_there).collect::<Vec<_>>(),
            &self.units,
            &self.signals,
        )
    }

    /// The warnings about units for using a dataset here, given its layout `other` and its stored `warnings`.
    pub fn unit_warnings(&self, other: &Self, warnings: &[Warning]) -> Vec<Warning> {
        let among_its_runs = warnings.iter().filter(|warning| is_about_units(warning)).cloned();
        among_its_runs.chain(self.conversion_from(other).warnings).collect()
    }

    /// Gives a run of the layout `from` this layout's signals, picked by name, and its units.
    pub fn adopt(&self, run: MeasuredRun, from: &Self) -> Result<MeasuredRun> {
        let mut run = run.rearranged(&from.signals, &self.signals)?;
        self.conversion_from(from).apply(&mut run);
        Ok(run)
    }

    /// Refuses an adopted run that training could not use, and turns its overload codes into missing values.
    pub fn fit_to_learn(&self, mut run: MeasuredRun) -> Result<MeasuredRun> {
        if let Some(mixed) = mixed_units(&run.notes) {
            return Err(Error::new(ErrorCode::UnitMismatch, mixed.message.clone()));
        }
        run.conditions.retain(|name, _| self.conditions.contains(name));
        self.check_conditions(&run)?;
        run.check(&self.signals)?;
        overload::remove(&mut run, &self.signals);
        self.place(&run, None, &mut Repairs::default())?;
        Ok(run)
    }

    /// Refuses a run that does not state just this layout's conditions.
    fn check_conditions(&self, run: &MeasuredRun) -> Result<()> {
        if let Some(name) = self.conditions.iter().find(|name| !run.conditions.contains_key(*name)) {
            return Err(missing_condition(name));
        }
        let Some(extra) = run.conditions.keys().find(|name| !self.conditions.contains(name)) else {
            return Ok(());
        };
        let detail = format!(
            "the dataset's other runs have no condition `{}`; give it for all, or for none",
            excerpt(extra)
        );
        Err(Error::new(ErrorCode::UnknownCondition, detail))
    }

    /// Puts a checked run on this layout's grid. `stated_dt` is the run's interval if it has no time stamps.
    pub fn place(
        &self,
        run: &MeasuredRun,
        stated_dt: Option<f64>,
        repairs: &mut Repairs,
    ) -> Result<GriddedRun> {
        grid::place(run, stated_dt, &self.signals, self.dt, repairs)
    }

    /// Warns of a meter's overload codes in a run to be scored, where they stay and so fail the run.
    pub fn overload_warning(&self, run: &MeasuredRun) -> Option<Warning> {
        overload::warning(run, &self.signals, "which are far out of range")
    }

    /// Refuses stamps that are not this layout's interval apart.
    pub fn check_rate(&self, t: &[f64]) -> Result<()> {
        self.dt.map_or(Ok(()), |dt| grid::check_rate(t, dt))
    }

    /// Checks runs that are to join a dataset, and numbers those without an id. `taken` holds the ids already in
    /// use.
    pub fn admit(&self, mut runs: Vec<MeasuredRun>, mut taken: HashSet<String>) -> Result<NewRuns> {
        if runs.is_empty() {
            return Err(Error::no_runs());
        }
        let before = taken.len();
        for run in runs.iter().filter(|run| !run.id.is_empty()) {
            if !taken.insert(run.id.clone()) {
                check_text("a run's `id`", &run.id)?;
                return Err(Error::new(
                    ErrorCode::DuplicateRunId,
                    format!("there is already a run `{}`; give each run its own id", run.id),
                ));
            }
        }
        let mut repairs = Repairs::default();
        let mut number = before;
        for (place, run) in runs.iter_mut().enumerate() {
            number = number.max(before + place);
            while run.id.is_empty() {
                number += 1;
                run.id = Some(format!("run-{number}")).filter(|id| !taken.contains(id)).unwrap_or_default();
            }
            run.check(&self.signals)?;
            self.check_conditions(run).map_err(|error| error.in_run(&run.id))?;
            overload::remove(run, &self.signals);
            if !grid::is_on_grid(run, self.dt) {
                self.place(run, None, &mut repairs)?;
            }
        }
        let mut warnings = repairs.warnings();
        for note in runs.iter().flat_map(|run| &run.notes) {
            if warnings.iter().all(|warning| warning.code != note.code) {
                warnings.push(note.clone());
            }
        }
        Ok(NewRuns { runs, warnings })
    }
}
