//! Reads the chosen columns into runs.

use std::collections::HashMap;

use super::cell::{Cell, is_missing, number};
use super::roles::Roles;
use super::rows::Row;
use super::timing::{Source, Stopwatch};
use super::{Table, body};
use crate::detector::Matrix;
use crate::ingest::error::{Error, Result, excerpt};
use crate::ingest::options::{Decimal, Limits, Separator};
use crate::ingest::raw_run::RawRun;

pub type Runs = Vec<(String, Result<RawRun>)>;

struct Reader<'a> {
    table: &'a Table<'a>,
    roles: &'a Roles,
    /// By column, for those that are read.
    decimals: &'a HashMap<usize, Decimal>,
    signals: Vec<(usize, Decimal)>,
    values: Vec<f64>,
}

impl Table<'_> {
    /// In the order in which they first appear.
    pub fn runs(&self, roles: &Roles, decimals: &HashMap<usize, Decimal>, limits: &Limits) -> Result<Runs> {
        let signals = roles.columns.iter().map(|column| (*column, decimals[column])).collect();
        let mut reader = Reader { table: self, roles, decimals, signals, values: Vec::new() };
        let (mut runs, mut watches) = (Runs::new(), Vec::<Stopwatch>::new());
        let (mut places, mut current) = (HashMap::<&str, usize>::new(), None::<(&str, usize)>);
        body::walk(&self.frame, self.text, |row, follows_text| {
            let id = roles.run.map_or("", |column| row.cell(column));
            if id.is_empty() && roles.run.is_some() {
                return Err(Error::invalid_field(format!(
                    "line {} names no run; fill in its run column, or add `run=none`",
                    row.line
                )));
            }
            let mut known = current
                .filter(|(last, _)| *last == id)
                .map(|(_, place)| place)
                .or_else(|| places.get(id).copied());
            // Joined files and stepped simulations start their time again below a line of text.
            // Without names, the parts could as well be different signals.
            if follows_text && roles.run.is_none() && self.frame.header.line > 0 {
                known = known.filter(|&place| !reader.restarts(row, &runs[place].1, &mut watches[place]));
            }
            let place = known.unwrap_or_else(|| {
                let empty = |names: &[String]| Matrix::zeros(names.len(), 0);
                let run = RawRun {
                    states: empty(&roles.signals.channels),
                    inputs: empty(&roles.signals.inputs),
                    t_counts_from_start: !matches!(roles.timing.source, Source::Numbers { .. }),
                    ..RawRun::default()
                };
                runs.push((id.replace("\"\"", "\""), Ok(run)));
                watches.push(Stopwatch::default());
                places.insert(id, runs.len() - 1);
                runs.len() - 1
            });
            current = Some((id, place));
            Limits::check_runs(runs.len())?;
            if let Ok(run) = &mut runs[place].1 {
                limits.check_samples(run.samples() + 1)?;
                if let Err(error) = reader.add(row, run, &mut watches[place]) {
                    runs[place].1 = Err(error);
                }
            }
            Ok(())
        })?;
        let is_split = roles.run.is_none() && runs.len() > 1;
        for (place, (id, run)) in runs.iter_mut().enumerate() {
            if is_split {
                *id = format!("part-{}", place + 1);
            }
            if let Err(error) = run.as_mut().map_or(Ok(()), |run| self.check_resolution(run)) {
                *run = Err(error);
            }
        }
        Ok(runs)
    }

    /// Stamps of whole seconds on faster samples would leave one sample a second.
    fn check_resolution(&self, run: &mut RawRun) -> Result<()> {
        let repeats = run.t.windows(2).filter(|pair| pair[0] == pair[1]).count();
        if 5 * repeats <= 3 * run.t.len() {
            return Ok(());
        }
        if self.options.dt.is_none() {
            let detail = "most samples have the same time stamp as the one before; give the seconds between samples as `dt=`";
            return Err(Error::new("time_stands_still", detail));
        }
        run.t.clear();
        Ok(())
    }
}

impl Reader<'_> {
    fn restarts(&self, row: &Row, run: &Result<RawRun>, watch: &mut Stopwatch) -> bool {
        let Ok(run) = run else { return false };
        self.time(row, run.samples(), watch)
            .ok()
            .flatten()
            .zip(run.t.last())
            .is_some_and(|(now, before)| now < *before)
    }

    fn add(&mut self, row: &Row, run: &mut RawRun, watch: &mut Stopwatch) -> Result<()> {
        self.check_width(row)?;
        self.values.clear();
        for &(column, decimal) in &self.signals {
            let value = self.number(row, column, decimal)?;
            self.values.push(value);
        }
        run.t.extend(self.time(row, run.samples(), watch)?);
        let (states, inputs) = self.values.split_at(run.states.rows());
        run.states.push_col(states.iter().copied());
        run.inputs.push_col(inputs.iter().copied());
        Ok(())
    }

    fn check_width(&self, row: &Row) -> Result<()> {
        let frame = &self.table.frame;
        let width = frame.header.names.len().max(frame.shape.width());
        let is_short = self.signals.iter().any(|(column, _)| *column >= row.cells.len());
        // With these separators, a decimal comma or a blank cell moves all that follow.
        let is_shifted = match frame.separator {
            Separator::Comma => Cell::of(row.cell(width)).is_value(),
            Separator::Space => row.cells.len() < frame.shape.width() || Cell::of(row.cell(width)).is_value(),
            _ => false,
        };
        if !is_short && !is_shifted {
            return Ok(());
        }
        let hint = if row.cells.len() > width {
            "; numbers with decimal commas need quotes or semicolons"
        } else {
            ""
        };
        Err(Error::new(
            "ragged_rows",
            format!(
                "line {} has {} cells, but the table has {width} columns{hint}",
                row.line,
                row.cells.len()
            ),
        ))
    }

    fn number(&self, row: &Row, column: usize, decimal: Decimal) -> Result<f64> {
        number(row.cell(column), decimal)
            .ok_or_else(|| self.refusal(row, column, "a number, or nothing for a missing one"))
    }

    fn time(&self, row: &Row, sample: usize, watch: &mut Stopwatch) -> Result<Option<f64>> {
        let read = |column: usize| self.number(row, column, self.decimals[&column]);
        Ok(Some(match self.roles.timing.source {
            Source::None => return Ok(None),
            Source::Increment { seconds, index } => seconds * index.map_or(Ok(sample as f64), read)?,
            Source::Numbers { column, unit } => {
                self.check_twins(row, column)?;
                // Dividing keeps 300 ms exactly 0.3.
                if unit < 1.0 { read(column)? / unit.recip().round() } else { read(column)? * unit }
            }
            Source::Moments { column, .. } if row.cell(column).is_empty() || is_missing(row.cell(column)) => {
                f64::NAN
            }
            Source::Moments { column, date, fraction, day_first } => {
                let whole = watch.read(row.cell(column), date.map_or("", |date| row.cell(date)), day_first);
                let part = fraction.map_or(Ok(0.0), |(own, unit)| {
                    self.number(row, own, Decimal::Point).map(|part| part * unit)
                })?;
                whole.ok_or_else(|| self.refusal(row, column, "a date or clock time"))? + part
            }
        }))
    }

    /// Channels that each have a time column must have been sampled together.
    fn check_twins(&self, row: &Row, column: usize) -> Result<()> {
        let columns = &self.table.survey.columns;
        let differs = |&&other: &&usize| {
            columns[other].label == columns[column].label && row.cell(other) != row.cell(column)
        };
        match self.roles.timing.others.iter().find(differs).filter(|_| self.table.options.time.is_none()) {
            None => Ok(()),
            Some(other) => {
                let detail = format!(
                    "the time columns {} and {} differ in line {}; resample the channels to common times, or add `time={}` to use that one for all",
                    column + 1,
                    other + 1,
                    row.line,
                    column + 1
                );
                Err(Error::new("ambiguous_table", detail))
            }
        }
    }

    fn refusal(&self, row: &Row, column: usize, expected: &str) -> Error {
        let (name, cell) = (self.table.column_name(column), excerpt(row.cell(column)));
        Error::new("not_a_number", format!("line {}, {name} holds `{cell}`; expected {expected}", row.line))
    }
}
