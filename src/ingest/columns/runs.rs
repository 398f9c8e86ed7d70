//! Deals a table's rows out to runs.

use std::collections::HashMap;

use super::decimal::Marks;
use super::roles::Roles;
use super::samples::{SampleReader, Stopwatch};
use super::survey::Survey;
use super::timing::Source;
use crate::detector::Matrix;
use crate::ingest::error::{Error, Result, excerpt};
use crate::ingest::options::{Limits, ReadOptions};
use crate::ingest::raw_run::RawRun;
use crate::ingest::table::{Cell, Table};

/// Each with its id, in the order in which they first appear. A bad cell spoils only its own run.
pub type Runs = Vec<(String, Result<RawRun>)>;

pub fn read(
    survey: &Survey,
    roles: &Roles,
    marks: &Marks,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<Runs> {
    let reader = SampleReader::new(survey, roles, marks, options);
    let mut dealer = Dealer::new(survey.table, roles, &reader);
    for row in 0..survey.table.rows {
        let place = dealer.run_of(row)?;
        let (_, draft) = &mut dealer.runs[place];
        if let Ok(run) = draft {
            limits.check_samples(run.samples + 1)?;
            if let Err(error) =
                run.join_group(survey.table, row, roles).and_then(|()| run.add(row, roles, &reader))
            {
                *draft = Err(error);
            }
        }
    }
    let is_split = roles.run.is_none() && dealer.runs.len() > 1;
    let finish = |(place, (id, draft)): (usize, (String, Result<Draft>))| {
        let id = if is_split { format!("part-{}", place + 1) } else { id };
        (id, draft.and_then(|draft| draft.finish(roles, options)))
    };
    Ok(dealer.runs.into_iter().enumerate().map(finish).collect())
}

struct Dealer<'a> {
    table: &'a Table,
    roles: &'a Roles,
    reader: &'a SampleReader<'a>,
    runs: Vec<(String, Result<Draft>)>,
    places: HashMap<String, usize>,
    /// The id in the last row, and the place of its run.
    last: Option<(Cell<'a>, usize)>,
}

impl<'a> Dealer<'a> {
    fn new(table: &'a Table, roles: &'a Roles, reader: &'a SampleReader<'a>) -> Self {
        Self { table, roles, reader, runs: Vec::new(), places: HashMap::new(), last: None }
    }

    /// The place of the run that a row belongs to, which it may begin.
    fn run_of(&mut self, row: usize) -> Result<usize> {
        let id = self.id_in(row)?;
        let known = match self.last {
            Some((last, place)) if last == id => Some(place),
            _ => self.places.get(&*id.spelled()).copied(),
        };
        let place = match known {
            Some(place) if !self.restarts(row, place) => place,
            _ => self.begin(id.spelled().into_owned())?,
        };
        self.last = Some((id, place));
        Ok(place)
    }

    fn id_in(&self, row: usize) -> Result<Cell<'a>> {
        let Some(column) = self.roles.run else { return Ok(Cell::EMPTY) };
        let id = self.table.cell(row, column);
        if id.is_empty() {
            let detail =
                format!("{} names no run; fill in its run column, or add `run=none`", self.table.locate(row));
            return Err(Error::invalid_field(detail));
        }
        Ok(id)
    }

    /// Joined files and stepped simulations start their time again below a line of text. Without names, the
    /// parts could as well be different signals.
    fn restarts(&mut self, row: usize, place: usize) -> bool {
        let follows_text = self.table.lines.samples.get(row).is_some_and(|line| line.follows_text);
        if !follows_text || self.roles.run.is_some() || !self.table.has_names {
            return false;
        }
        let Ok(run) = &mut self.runs[place].1 else { return false };
        let Ok(Some(now)) = self.reader.time(row, run.samples, &mut run.watch) else { return false };
        run.t.last().is_some_and(|&before| now < before)
    }

    fn begin(&mut self, id: String) -> Result<usize> {
        Limits::check_runs(self.runs.len() + 1)?;
        self.places.insert(id.clone(), self.runs.len());
        self.runs.push((id, Ok(Draft::default())));
        Ok(self.runs.len() - 1)
    }
}

/// A run that is still growing.
#[derive(Default)]
struct Draft {
    group: String,
    samples: usize,
    states: Vec<f64>,
    inputs: Vec<f64>,
    t: Vec<f64>,
    watch: Stopwatch,
}

impl Draft {
    /// A run's group may stand in any of its rows.
    fn join_group(&mut self, table: &Table, row: usize, roles: &Roles) -> Result<()> {
        let Some(cell) = roles.group.map(|column| table.cell(row, column)).filter(|cell| !cell.is_empty())
        else {
            return Ok(());
        };
        let group = cell.spelled();
        if self.group.is_empty() {
            self.group = group.into_owned();
        } else if self.group != group {
            return Err(Error::invalid_field(format!(
                "{} puts the run into the group `{}`, but earlier rows into `{}`; name a `group` column that is \
                 the same throughout a run",
                table.locate(row),
                excerpt(&group),
                excerpt(&self.group)
            )));
        }
        Ok(())
    }

    fn add(&mut self, row: usize, roles: &Roles, reader: &SampleReader) -> Result<()> {
        reader.check_width(row)?;
        let (channels, inputs) = roles.columns.split_at(roles.columns.len() - roles.signals.inputs.len());
        for &column in channels {
            self.states.push(reader.value(row, column)?);
        }
        for &column in inputs {
            self.inputs.push(reader.value(row, column)?);
        }
        self.t.extend(reader.time(row, self.samples, &mut self.watch)?);
        self.samples += 1;
        Ok(())
    }

    fn finish(self, roles: &Roles, options: &ReadOptions) -> Result<RawRun> {
        Ok(RawRun {
            group: self.group,
            states: Matrix::from_columns(roles.signals.channels.len(), self.samples, self.states),
            inputs: Matrix::from_columns(roles.signals.inputs.len(), self.samples, self.inputs),
            t: unless_too_coarse(self.t, options)?,
            t_counts_from_start: !matches!(roles.timing.source, Source::Numbers { .. }),
            ..RawRun::default()
        })
    }
}

/// Stamps of whole seconds on faster samples would leave one sample a second, so `dt` must replace them.
fn unless_too_coarse(t: Vec<f64>, options: &ReadOptions) -> Result<Vec<f64>> {
    let repeats = t.windows(2).filter(|pair| pair[0] == pair[1]).count();
    if 5 * repeats <= 3 * t.len() {
        return Ok(t);
    }
    let detail =
        "most samples have the same time stamp as the one before; give the seconds between samples as `dt=`";
    if options.dt.is_some() { Ok(Vec::new()) } else { Err(Error::new("time_stands_still", detail)) }
}
