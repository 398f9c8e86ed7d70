//! The one reader behind upload, append, score, batch and stream.
//!
//! It works in two steps, because a JSON body names the model version whose signals a table must supply.

use std::collections::HashMap;

use plumbline_runs::{
    Axis, Conditions, Error, ErrorCode, Layout, MeasuredRun, Result, add_conditions, excerpt,
    missing_condition,
};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::retime;
use crate::body::{File, UnpackedBody};
use crate::budget::ReadBudget;
use crate::columns::{self, ColumnEntry, Precedent, TableRuns, Wanted};
use crate::error::Locate;
use crate::file_fields::{FileField, HeaderFields};
use crate::formats::{self, Contents, Part, RunName, Samples};
use crate::found::{Entry, Found};
use crate::json::{Fields, condition_values};
use crate::memory::Reservation;
use crate::options::{ReadOptions, SizeLimits};
use crate::reading::Reading;
use crate::run_id::{joined, stem};
use crate::test_time::time_zone;

/// The parsed files of a request, whose signals are yet to be picked. `F` holds the options at the top of a JSON
/// body, and `T` those that each of its trajectories may bring.
pub struct Request<F, T> {
    /// The options at the top of a JSON body, or `None` if no file gave any.
    pub fields: Option<F>,
    parts: Vec<(PartOrigin<T>, Result<Samples>)>,
    readings: Vec<Reading>,
    options: ReadOptions,
    /// Those that the request gives for all its runs.
    conditions: Conditions,
    /// Those that each file is asked for.
    file_fields: Vec<FileField>,
    budget: ReadBudget,
}

/// Stands for `F` or `T` in a [`Request`] that takes no such options.
#[derive(Clone, Default, Deserialize)]
pub struct NoFields {}

/// Where a table or a trajectory came from.
struct PartOrigin<T> {
    file: String,
    /// The id of its run, unless it has a run column.
    id: String,
    /// That of its runs, unless it has a group column.
    group: String,
    conditions: Conditions,
    tags: T,
    /// With the values that the header gives.
    fields: Vec<FileField>,
    /// Whether the report tells how this table was read, and not only its file.
    is_reported_separately: bool,
}

impl<F: DeserializeOwned, T: DeserializeOwned + Default + Clone> Request<F, T> {
    /// Parses each file. Among several, one that cannot be read becomes a failed entry, unless it is too large.
    /// `layout` is that of the dataset or model that they are for, whose first file shows how to parse them.
    pub fn read(
        files: &[File],
        mut options: ReadOptions,
        layout: Option<&Layout>,
        limits: SizeLimits,
        memory: Reservation,
    ) -> Result<Self> {
        let precedent = layout.and_then(Precedent::of);
        precedent.iter().for_each(|precedent| precedent.add_fields(&mut options));
        let mut request = Self {
            fields: None,
            parts: Vec::new(),
            readings: Vec::new(),
            conditions: options.stated_conditions()?,
            file_fields: options.file_fields()?,
            options,
            budget: ReadBudget::new(limits, memory),
        };
        for file in files {
            match request.add_file(file, precedent.as_ref()) {
                Ok(()) => SizeLimits::check_runs(request.parts.len())?,
                Err(error) if files.len() == 1 || error.is_about_size() => {
                    return Err(error.in_file(&file.name));
                }
                Err(error) => {
                    request.add_part(file, Part::new(RunName::File, Err(error)), &Vec::new(), false)
                }
            }
        }
        request.number_duplicate_ids();
        Ok(request)
    }

    /// Parses one file with the default options and size limits, and no bound on memory.
    pub fn of_file(bytes: Vec<u8>) -> Result<Self> {
        let (limits, memory) = (SizeLimits::default(), Reservation::unbounded());
        let body = UnpackedBody::open(bytes.into(), &limits, &memory)?;
        Self::read(&body.files, ReadOptions::default(), None, limits, memory)
    }

    /// `None` unless the earlier options find tables like the earlier one.
    fn parse_as_before(&mut self, file: &File, precedent: &Precedent) -> Option<Contents> {
        let mut budget = self.budget.clone();
        let contents = formats::read(&file.bytes, &precedent.for_file(&self.options)?, &mut budget).ok()?;
        let is_alike = |part: &Part| match &part.samples {
            Ok(Samples::Table(table)) => table.as_ref().as_ref().is_ok_and(|table| precedent.is_alike(table)),
            _ => false,
        };
        if contents.parts.is_empty() || !contents.parts.iter().all(is_alike) {
            return None;
        }
        self.budget = budget;
        Some(contents)
    }

    fn add_file(&mut self, file: &File, precedent: Option<&Precedent>) -> Result<()> {
        let Contents { parts, fields, reading, header_fields } =
            match precedent.and_then(|precedent| self.parse_as_before(file, precedent)) {
                Some(contents) => contents,
                None => formats::read(&file.bytes, &self.options, &mut self.budget)?,
            };
        if let Some(fields) = fields {
            self.set_fields(fields)?;
        }
        for part in parts {
            self.add_part(file, part, &header_fields, reading.is_none());
        }
        self.readings.extend(reading.map(|reading| Reading { file: file.name.clone(), ..reading }));
        Ok(())
    }

    fn set_fields(&mut self, mut fields: Fields) -> Result<()> {
        if let Some(json) = fields.take("conditions") {
            match serde_json::from_str::<Vec<String>>(json.get()) {
                Ok(names) => self.options.name_conditions(&names),
                Err(_) => add_conditions(&mut self.conditions, condition_values(&json)?)?,
            }
        }
        if fields.is_empty() {
            return Ok(());
        }
        let fields = fields.parse()?;
        if self.fields.is_some() {
            let detail = "an earlier file sets the options already; give them once, or in the query";
            return Err(Error::invalid_field(detail));
        }
        self.fields = Some(fields);
        Ok(())
    }

    fn add_part(&mut self, file: &File, part: Part, header: &HeaderFields, is_reported_separately: bool) {
        let fields = self.fields_in(&part, header);
        let id = match part.name {
            RunName::File => stem(&file.name),
            RunName::Sheet(sheet) => joined(&stem(&file.name), &sheet),
            RunName::Stated(id) => id,
        };
        let (id, tags, samples) = match part.fields.map_or_else(|| Ok(T::default()), |fields| fields.parse())
        {
            Ok(tags) => (id, tags, part.samples),
            Err(error) => (String::new(), T::default(), part.samples.and(Err(error))),
        };
        self.parts.push((
            PartOrigin {
                file: file.name.clone(),
                id,
                group: part.group,
                conditions: part.conditions,
                tags,
                fields,
                is_reported_separately,
            },
            samples,
        ));
    }

    fn fields_in(&self, part: &Part, header: &HeaderFields) -> Vec<FileField> {
        let Ok(Samples::Table(table)) = &part.samples else { return Vec::new() };
        let mut fields = self.file_fields.clone();
        for header in table.iter().map(|table| &table.header_fields).chain([header]) {
            fields.iter_mut().for_each(|field| field.look_in(header));
        }
        fields
    }

    /// Files from different folders may share a name.
    fn number_duplicate_ids(&mut self) {
        let mut seen = HashMap::<String, usize>::new();
        for (origin, _) in &mut self.parts {
            if origin.file.is_empty() || origin.id != stem(&origin.file) {
                continue;
            }
            let count = seen.entry(origin.id.clone()).or_default();
            *count += 1;
            if *count > 1 {
                origin.id = format!("{}-{count}", origin.id);
            }
        }
    }

    /// The columns of the first table that can be made out. Runs that come as rows of JSON have none.
    pub fn columns(&self) -> Vec<ColumnEntry> {
        let table = self.parts.iter().find_map(|(_, samples)| match samples {
            Ok(Samples::Table(table)) => table.as_ref().as_ref().ok(),
            _ => None,
        });
        table.map(columns::list).unwrap_or_default()
    }

    /// The bytes of memory in the parsed tables that are yet to be turned into runs.
    pub fn table_bytes(&self) -> usize {
        let bytes = |samples: &Result<Samples>| match samples {
            Ok(Samples::Table(table)) => table.as_ref().as_ref().map_or(0, |table| table.bytes()),
            _ => 0,
        };
        self.parts.iter().map(|(_, samples)| bytes(samples)).sum()
    }

    /// The runs with the signals and units of an existing dataset or model. `dt` is the interval that the request
    /// states.
    pub fn runs_for(mut self, layout: &Layout, dt: Option<f64>) -> Result<Found<T>> {
        let (options, axis) = (&mut self.options, &layout.axis);
        options.usual_dt = layout.dt;
        options.usual_conditions.clone_from(&layout.conditions);
        options.resample.get_or_insert(axis.resamples);
        if !axis.is_time() {
            options.time.get_or_insert_with(|| axis.name.clone());
        }
        let wanted = Wanted::Known(&layout.signals, &layout.units);
        let found = self.runs_along(wanted, dt, axis.clone(), Precedent::of(layout))?;
        let (unit, usual) = (&found.axis.unit, &axis.unit);
        if !unit.is_empty() && !usual.is_empty() && unit != usual {
            let detail = format!(
                "`{}` is in {unit} here, but was in {usual} before; give it in {usual}",
                found.axis.name
            );
            return Err(Error::new(ErrorCode::UnitMismatch, detail));
        }
        Ok(found)
    }

    /// Takes the columns with these names for conditions, as the option `conditions` does.
    pub fn with_conditions(mut self, names: &[String]) -> Self {
        self.options.name_conditions(names);
        self
    }

    /// Turns resampling off unless the request asks for it, since the samples of a stream's chunk are counted.
    pub fn without_resampling(mut self) -> Self {
        self.options.resample.get_or_insert(false);
        self
    }

    /// The runs with the `wanted` signals, as for a new dataset. `dt` is the interval that the request states.
    pub fn runs(self, wanted: Wanted, dt: Option<f64>) -> Result<Found<T>> {
        let names: Vec<String> = self.options.condition_names().map(str::to_owned).collect();
        let mut found = self.runs_along(wanted, dt, Axis::default(), None)?;
        for Entry { id, run, fields, .. } in &mut found.entries {
            if let Some(field) = fields.iter().find(|field| field.value.is_none() && run.is_ok()) {
                *run = Err(field.absence().in_run(id));
            }
            let lacks = |name: &&String| run.as_ref().is_ok_and(|run| !run.conditions.contains_key(*name));
            if let Some(name) = names.iter().find(lacks) {
                *run = Err(missing_condition(name).in_run(id));
            }
        }
        Ok(found)
    }

    /// A bad cell spoils only its own run, and among several files or trajectories a bad one only itself.
    fn runs_along(
        self,
        wanted: Wanted,
        dt: Option<f64>,
        axis: Axis,
        precedent: Option<Precedent>,
    ) -> Result<Found<T>> {
        let (options, mut budget) = (ReadOptions { dt, ..self.options }, self.budget);
        let axis = Axis { resamples: options.resample == Some(true), ..axis };
        let mut found = Found {
            entries: Vec::new(),
            signals: None,
            axis: axis.clone(),
            rules: None,
            readings: self.readings,
            warnings: Vec::new(),
        };
        let (is_only_part, zone) =
            (self.parts.len() == 1, time_zone(options.tz.as_deref().unwrap_or("UTC"))?);
        for (origin, samples) in self.parts {
            let (first, conditions) = (found.entries.len(), origin.conditions.clone());
            match samples {
                Ok(Samples::Run(run)) if axis.resamples => {
                    let locate = |sample| format!("sample {sample}");
                    found.entries.push(
                        match retime::resample(*run, options.grid(), &axis, &mut budget, &locate) {
                            Ok(run) => origin.with_run(run, &budget),
                            Err(error) => {
                                let error = error.in_run(&origin.id);
                                origin.with_error(error)
                            }
                        },
                    );
                }
                Ok(Samples::Run(run)) => found.entries.push(origin.with_run(*run, &budget)),
                Ok(Samples::Table(table)) => {
                    let wanted = match (wanted, &found.signals) {
                        (Wanted::New(_), Some((signals, units))) => Wanted::Known(signals, units),
                        _ => wanted,
                    };
                    let read =
                        |table| columns::read(&table, wanted, &options, precedent.as_ref(), &mut budget);
                    match table.and_then(read) {
                        Ok(table) => origin.add_table(table, is_only_part, &mut found)?,
                        Err(error) if is_only_part || error.is_about_size() => {
                            return Err(error.in_file(&origin.file));
                        }
                        Err(error) => found.entries.push(origin.with_error(error)),
                    }
                }
                Err(error) => found.entries.push(origin.with_error(error)),
            }
            for entry in &mut found.entries[first..] {
                entry.settle_fields(zone);
                entry.state_conditions(conditions.iter().chain(&self.conditions));
            }
        }
        let refusal = found
            .entries
            .iter()
            .filter_map(|entry| entry.run.as_ref().err())
            .find(|error| error.is_about_size());
        refusal.cloned().map_or(Ok(found), Err)
    }
}

impl<T: Clone> PartOrigin<T> {
    fn with_run(self, run: MeasuredRun, budget: &ReadBudget) -> Entry<T> {
        let run = budget.check_run(run.samples()).map(|()| MeasuredRun {
            id: self.id.clone(),
            group: self.group,
            ..run
        });
        Entry { id: self.id, run, tags: self.tags, fields: self.fields }
    }

    fn with_error(self, error: Error) -> Entry<T> {
        Entry { id: self.id, run: Err(error.in_file(&self.file)), tags: self.tags, fields: self.fields }
    }

    fn add_table(self, table: TableRuns, is_only_part: bool, found: &mut Found<T>) -> Result<()> {
        let is_only_run = table.runs.len() == 1;
        for (id_in_table, run) in table.runs {
            let id = if is_only_part && !id_in_table.is_empty() {
                id_in_table
            } else if is_only_run && !self.id.is_empty() {
                self.id.clone()
            } else {
                joined(&self.id, &id_in_table)
            };
            let run = match run {
                Ok(run) if run.group.is_empty() => {
                    Ok(MeasuredRun { id: id.clone(), group: self.group.clone(), ..run })
                }
                Ok(run) => Ok(MeasuredRun { id: id.clone(), ..run }),
                Err(error) if is_only_run && !self.file.is_empty() => Err(error.in_file(&self.file)),
                Err(error) => Err(error.in_run(&excerpt(&id))),
            };
            found.entries.push(Entry { id, run, tags: self.tags.clone(), fields: self.fields.clone() });
        }
        if found.signals.is_none() {
            (found.axis, found.rules) = (table.axis, table.rules);
        }
        // The first table that names a signal's unit settles it.
        let (_, units) = found.signals.get_or_insert((table.signals, table.units.clone()));
        for (unit, table_unit) in units.iter_mut().zip(table.units).filter(|(unit, _)| unit.is_empty()) {
            *unit = table_unit;
        }
        found.warnings.extend(table.warnings);
        if self.is_reported_separately {
            found.readings.push(Reading { file: self.file, ..table.reading });
        }
        SizeLimits::check_runs(found.entries.len())
    }
}
