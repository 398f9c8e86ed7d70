//! The one reader behind upload, append, score, batch and stream.
//!
//! It works in two steps, because a JSON body names the model version whose signals a table must supply.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::document::Document;
use super::error::{Error, Result, excerpt};
use super::json::{self, Object};
use super::options::{Limits, ReadOptions};
use super::parcel::File;
use super::raw_run::RawRun;
use super::reading::Reading;
use super::table::{self, Text};
use crate::detector::Signals;
use crate::warning::Warning;

/// Samples whose signals are not yet picked.
pub(super) enum Source {
    /// By position.
    Run(RawRun),
    /// By name.
    Table(Text),
}

struct Part<T> {
    file: String,
    /// The id of its run, unless it has a run column.
    id: String,
    source: Result<Source>,
    tags: T,
}

/// `F` are a JSON body's own fields, and `T` those that each of its trajectories may bring.
pub struct Request<F, T> {
    pub fields: Option<F>,
    parts: Vec<Part<T>>,
    readings: Vec<Reading>,
    options: ReadOptions,
    limits: Limits,
}

#[derive(Clone, Default, Deserialize)]
pub struct NoFields {}

/// The signals to pick from tables.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// For a new dataset. With no channels named, every column that has no other use is one.
    New(&'a Signals),
    /// With the unit of each, if known.
    Known(&'a Signals, &'a [String]),
}

/// A run, or why it cannot be read.
pub struct Entry<T> {
    pub id: String,
    pub run: Result<RawRun>,
    pub tags: T,
}

pub struct Found<T> {
    pub entries: Vec<Entry<T>>,
    /// Those of the first table, with their units. `None` if there is no table.
    pub signals: Option<(Signals, Vec<String>)>,
    pub readings: Vec<Reading>,
    /// What was left out of a new dataset. Doubts about a run are in its `notes`.
    pub warnings: Vec<Warning>,
}

impl<F: DeserializeOwned, T: DeserializeOwned + Default + Clone> Request<F, T> {
    pub fn read(files: &[File], options: ReadOptions, limits: Limits) -> Result<Self> {
        let mut request = Self { fields: None, parts: Vec::new(), readings: Vec::new(), options, limits };
        let mut room = limits.body_bytes;
        for file in files {
            match request.add_file(file, &mut room) {
                Err(error) if files.len() == 1 || error.code == "body_too_large" => {
                    return Err(error.in_file(&file.name));
                }
                Err(error) => request.add(file, stem(&file.name), Err(error), T::default()),
                Ok(()) => Limits::check_runs(request.parts.len())?,
            }
        }
        // Files from different folders may share a name.
        let mut seen = std::collections::HashMap::<String, usize>::new();
        for part in
            request.parts.iter_mut().filter(|part| !part.file.is_empty() && part.id == stem(&part.file))
        {
            let count = seen.entry(part.id.clone()).and_modify(|count| *count += 1).or_insert(1);
            if *count > 1 {
                part.id = format!("{}-{count}", part.id);
            }
        }
        Ok(request)
    }

    fn add(&mut self, file: &File, id: String, source: Result<Source>, tags: T) {
        self.parts.push(Part { file: file.name.clone(), id, source, tags });
    }

    fn add_file(&mut self, file: &File, room: &mut usize) -> Result<()> {
        match Document::read(&file.bytes, &self.options, &self.limits, room)? {
            Document::Json(text, encoding) => {
                self.add_json(file, Object::parse(&json::quote_non_finite(&text))?)?;
                let (format, encoding) = ("json".into(), encoding.into());
                self.readings.push(Reading {
                    file: file.name.clone(),
                    format,
                    encoding,
                    ..Reading::default()
                });
            }
            Document::Tables(tables) => {
                let is_one = tables.len() == 1;
                for table in tables {
                    let id = joined(&stem(&file.name), if is_one { "" } else { &table.reading.sheet });
                    self.add(file, id, Ok(Source::Table(table)), T::default());
                }
            }
        }
        Ok(())
    }

    fn add_json(&mut self, file: &File, mut object: Object) -> Result<()> {
        let first = self.parts.len();
        let is_list = object.has("trajectories") && !object.has_samples();
        object.drop_blank_run_fields();
        if object.has_samples() {
            let (id, source) = object.take_source(&self.limits)?;
            self.add(file, if id.is_empty() { stem(&file.name) } else { id }, Ok(source), T::default());
        }
        let listed = if is_list { object.take_objects("trajectories")? } else { Vec::new() };
        for (place, item) in listed.into_iter().enumerate() {
            let located = |error: Error| Error::new(error.code, format!("`trajectories[{place}]`: {error}"));
            let halves =
                item.map(|mut item| (item.take_source(&self.limits), item.finish::<T>(Object::RUN_FIELDS)));
            match halves {
                Ok((Ok((id, source)), Ok(tags))) => self.add(file, id, Ok(source), tags),
                Ok((Err(error), tags)) => {
                    self.add(file, String::new(), Err(located(error)), tags.unwrap_or_default())
                }
                Ok((_, Err(error))) | Err(error) => {
                    self.add(file, String::new(), Err(located(error)), T::default())
                }
            }
        }
        if object.is_empty() {
            return Ok(());
        }
        let fields =
            object.finish(if is_list { &["trajectories"] } else { Object::RUN_FIELDS }).and_then(|fields| {
                match self.fields {
                    None => Ok(fields),
                    Some(_) => Err(Error::invalid_field(
                        "an earlier file sets the options already; give them once, or in the query",
                    )),
                }
            });
        self.fields = Some(fields.inspect_err(|_| self.parts.truncate(first))?);
        Ok(())
    }

    /// The bytes that `runs` has yet to read.
    pub fn table_bytes(&self) -> usize {
        let bytes =
            |part: &Part<T>| if let Ok(Source::Table(text)) = &part.source { text.content.len() } else { 0 };
        self.parts.iter().map(bytes).sum()
    }

    /// A bad cell spoils only its own run, and among several files or trajectories a bad one only itself.
    pub fn runs(mut self, wanted: Wanted, dt: Option<f64>) -> Result<Found<T>> {
        self.options.dt = dt;
        let mut found =
            Found { entries: Vec::new(), signals: None, readings: self.readings, warnings: Vec::new() };
        let is_one = self.parts.len() == 1;
        for Part { file, id, source, tags } in self.parts {
            let text = match source {
                Ok(Source::Table(text)) => text,
                Ok(Source::Run(run)) => {
                    let run =
                        self.limits.check_samples(run.samples()).map(|()| RawRun { id: id.clone(), ..run });
                    found.entries.push(Entry { id, run, tags });
                    continue;
                }
                Err(error) => {
                    found.entries.push(Entry { id, run: Err(error.in_file(&file)), tags });
                    continue;
                }
            };
            let wanted = match (wanted, &found.signals) {
                (Wanted::New(_), Some((signals, units))) => Wanted::Known(signals, units),
                _ => wanted,
            };
            let table = match table::read(&text, wanted, &self.options, &self.limits) {
                Ok(table) => table,
                Err(error) if is_one => return Err(error.in_file(&file)),
                Err(error) => {
                    found.entries.push(Entry { id, run: Err(error.in_file(&file)), tags });
                    continue;
                }
            };
            let is_alone = table.runs.len() == 1;
            for (own, run) in table.runs {
                let id = match (own.is_empty(), is_one) {
                    (false, true) => own,
                    _ if is_alone && !id.is_empty() => id.clone(),
                    _ => joined(&id, &own),
                };
                let run = run.map(|run| RawRun { id: id.clone(), ..run });
                let located = |error: Error| {
                    if is_alone && !file.is_empty() {
                        error.in_file(&file)
                    } else {
                        error.in_run(&excerpt(&id))
                    }
                };
                found.entries.push(Entry { run: run.map_err(located), id, tags: tags.clone() });
            }
            Limits::check_runs(found.entries.len())?;
            found.signals.get_or_insert((table.signals, table.units));
            found.warnings.extend(table.warnings);
            if text.reading.format == "json" {
                continue;
            }
            found.readings.push(Reading { file, ..table.reading });
        }
        Ok(found)
    }
}

impl<T> Found<T> {
    /// Fails if any run does.
    pub fn take_all(&mut self) -> Result<Vec<RawRun>> {
        self.entries.drain(..).map(|entry| entry.run).collect()
    }

    /// `advice` says what to do with several.
    pub fn one(mut self, advice: &str) -> Result<RawRun> {
        match self.entries.len() {
            0 => Err(Error::new(
                "too_few_samples",
                "`states` has no samples; send one row a sample, or a table",
            )),
            1 => self.entries.remove(0).run,
            runs => Err(Error::new("several_runs", format!("the body holds {runs} runs; {advice}"))),
        }
    }
}

/// A file's name without its folder and endings.
fn stem(file: &str) -> String {
    let name = file.rsplit(['/', '\\']).next().unwrap_or_default();
    let name = name.strip_suffix(".gz").unwrap_or(name);
    let name = name.rsplit_once('.').map(|(stem, _)| stem).filter(|stem| !stem.is_empty()).unwrap_or(name);
    name.chars().filter(|c| !c.is_control()).take(150).collect()
}

fn joined(first: &str, second: &str) -> String {
    if first.is_empty() || second.is_empty() { [first, second].concat() } else { format!("{first}:{second}") }
}
