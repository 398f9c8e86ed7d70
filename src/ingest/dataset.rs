//! What all runs of a dataset share, and the checks on runs that join one.

use std::collections::HashSet;

use super::axis::Axis;
use super::columns::Wanted;
use super::error::{Error, Result, check_text};
use super::grid::{self, Repairs};
use super::interval::{check_dt, common_interval};
use super::options::Limits;
use super::overload;
use super::raw_run::RawRun;
use super::unit::{Conversion, is_about_units, mixed_units};
use crate::detector::{Run, Signals};
use crate::warning::Warning;

#[derive(Clone, Debug)]
pub struct Layout {
    pub signals: Signals,
    /// `None` when time just counts samples.
    pub dt: Option<f64>,
    /// One a signal, or none at all.
    pub units: Vec<String>,
    pub axis: Axis,
}

/// Runs that fit a layout, each with an id of its own.
pub struct NewRuns {
    pub runs: Vec<RawRun>,
    pub warnings: Vec<Warning>,
}

impl Layout {
    /// Fills in what the user left out: names from the first run's shape, `dt` from the time stamps.
    pub fn of_upload(
        mut signals: Signals,
        units: Vec<String>,
        axis: Axis,
        dt: Option<f64>,
        runs: &[RawRun],
        limits: &Limits,
    ) -> Result<Self> {
        let first = runs.first().ok_or_else(no_runs)?;
        let (rows, width) = (first.samples(), first.states.rows());
        if signals.channels.is_empty() && width > 4.max(2 * rows) {
            let detail = format!(
                "`states` has {rows} rows of {width} values, so it seems transposed; send one row a sample, or name the `channels`"
            );
            return Err(Error::new("transposed", detail).in_run(&first.id));
        }
        limits.check_signals(
            width.max(signals.channels.len()) + first.inputs.rows().max(signals.inputs.len()),
        )?;
        let numbered = |prefix: &str, count: usize| (1..=count).map(|n| format!("{prefix}{n}")).collect();
        if signals.channels.is_empty() {
            signals.channels = numbered("x", first.states.rows());
        }
        if signals.inputs.is_empty() {
            signals.inputs = numbered("u", first.inputs.rows());
        }
        check_signals(&signals)?;
        Ok(Self {
            signals,
            units,
            axis,
            dt: dt.map(check_dt).transpose()?.or_else(|| common_interval(runs.iter().map(|run| &run.t[..]))),
        })
    }

    /// For a layout that did not come from an upload.
    pub fn check(&self, limits: &Limits) -> Result<()> {
        limits.check_signals(self.signals.channels.len() + self.signals.inputs.len())?;
        self.dt.map(check_dt).transpose()?;
        check_text("the axis", &self.axis.label())?;
        check_signals(&self.signals)
    }

    pub fn unit(&self, signal: usize) -> &str {
        self.units.get(signal).map_or("", |unit| unit)
    }

    pub(super) fn wanted(&self) -> Wanted<'_> {
        Wanted::Known(&self.signals, &self.units)
    }

    /// How runs of another layout get this one's units.
    fn conversion_from(&self, other: &Self) -> Conversion {
        let unit_there = |name: &String| {
            let signal = other.signals.names().position(|own| own == name);
            signal.map_or("", |signal| other.unit(signal)).to_owned()
        };
        Conversion::between(
            &self.signals.names().map(unit_there).collect::<Vec<_>>(),
            &self.units,
            &self.signals,
        )
    }

    /// What there is to say about the units of a dataset that has `other` as its layout, and these `warnings`.
    pub fn unit_warnings(&self, other: &Self, warnings: &[Warning]) -> Vec<Warning> {
        let among_its_runs = warnings.iter().filter(|warning| is_about_units(warning)).cloned();
        among_its_runs.chain(self.conversion_from(other).warnings).collect()
    }

    /// A run of another layout, with this one's signals and units.
    pub fn adopt(&self, run: RawRun, from: &Self) -> Result<RawRun> {
        let mut run = run.rearranged(&from.signals, &self.signals)?;
        self.conversion_from(from).apply(&mut run);
        Ok(run)
    }

    /// Passes on an adopted run only if training could take it.
    pub fn fit_to_learn(&self, mut run: RawRun) -> Result<RawRun> {
        if let Some(mixed) = mixed_units(&run.notes) {
            return Err(Error::new("unit_mismatch", mixed.message.clone()));
        }
        run.check(&self.signals)?;
        overload::remove(&mut run, &self.signals);
        self.place(&run, None, &mut Repairs::default())?;
        Ok(run)
    }

    /// Puts a checked run on this layout's grid. `own_dt` is the interval stated for this run.
    pub fn place(&self, raw: &RawRun, own_dt: Option<f64>, repairs: &mut Repairs) -> Result<Run> {
        grid::place(raw, own_dt, &self.signals, self.dt, repairs)
    }

    /// When scoring, an overload code stays as it is, and so fails the run.
    pub fn overload_warning(&self, run: &RawRun) -> Option<Warning> {
        overload::warning(run, &self.signals, "which are far out of range")
    }

    /// Refuses stamps that are not this layout's interval apart.
    pub fn check_rate(&self, t: &[f64]) -> Result<()> {
        self.dt.map_or(Ok(()), |dt| grid::check_rate(t, dt))
    }

    /// `taken` holds the ids of the runs that the dataset has already.
    pub fn admit(&self, mut runs: Vec<RawRun>, mut taken: HashSet<String>) -> Result<NewRuns> {
        if runs.is_empty() {
            return Err(no_runs());
        }
        let before = taken.len();
        for run in runs.iter().filter(|run| !run.id.is_empty()) {
            if !taken.insert(run.id.clone()) {
                check_text("a run's `id`", &run.id)?;
                return Err(Error::new(
                    "duplicate_run_id",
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

fn no_runs() -> Error {
    Error::new("missing_field", "`trajectories` is missing or empty; send at least one run")
}

fn check_signals(signals: &Signals) -> Result<()> {
    if signals.channels.is_empty() {
        return Err(Error::new(
            "too_few_samples",
            "there is no channel to learn; each row of `states` or of the table needs a measured value",
        ));
    }
    let mut seen = HashSet::new();
    for name in signals.channels.iter().chain(&signals.inputs) {
        check_text("a signal's name", name)?;
        if name.is_empty() {
            return Err(Error::invalid_field(
                "a channel or input has no name; name it, or leave it out with `channels`",
            ));
        }
        if !seen.insert(name) {
            return Err(Error::new(
                "duplicate_name",
                format!("`{name}` is named twice among the channels and inputs"),
            ));
        }
    }
    Ok(())
}
