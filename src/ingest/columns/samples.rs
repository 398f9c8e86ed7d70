//! Reads one row as a sample: its values, and its time in seconds.

use super::decimal::Marks;
use super::roles::Roles;
use super::survey::Survey;
use super::timing::{MomentColumns, Source};
use crate::ingest::error::{Error, Result, excerpt};
use crate::ingest::options::{Decimal, ReadOptions};
use crate::ingest::table::Moment;

pub struct SampleReader<'a> {
    survey: &'a Survey<'a>,
    roles: &'a Roles,
    marks: &'a Marks,
    /// The time columns of other channels, which must agree with the chosen one.
    twins: Vec<usize>,
    /// A row with fewer cells lacks a signal.
    cells_needed: usize,
}

impl<'a> SampleReader<'a> {
    pub fn new(survey: &'a Survey<'a>, roles: &'a Roles, marks: &'a Marks, options: &ReadOptions) -> Self {
        let label = |column: usize| survey.columns[column].label;
        let mut twins = roles.timing.others.clone();
        twins.retain(|&other| {
            options.time.is_none() && roles.timing.column().map(label) == Some(label(other))
        });
        let cells_needed = roles.columns.iter().max().map_or(0, |last| last + 1);
        Self { survey, roles, marks, twins, cells_needed }
    }

    pub fn check_width(&self, row: usize) -> Result<()> {
        let lines = &self.survey.table.lines;
        let Some(line) = lines.samples.get(row) else { return Ok(()) };
        let (cells, width) = (usize::from(line.cells), lines.width);
        if cells >= self.cells_needed && !line.is_shifted {
            return Ok(());
        }
        let hint = if cells > width { "; numbers with decimal commas need quotes or semicolons" } else { "" };
        let detail =
            format!("line {} has {cells} cells, but the table has {width} columns{hint}", line.number);
        Err(Error::new("ragged_rows", detail))
    }

    /// NaN if it is missing.
    pub fn value(&self, row: usize, column: usize) -> Result<f64> {
        self.number(row, column, self.marks.get(column))
    }

    /// `sample` is the row's place in its run. `None` if the table has no times.
    pub fn time(&self, row: usize, sample: usize, watch: &mut Stopwatch) -> Result<Option<f64>> {
        Ok(Some(match self.roles.timing.source {
            Source::None => return Ok(None),
            Source::Increment { seconds, index: None } => seconds * sample as f64,
            Source::Increment { seconds, index: Some(index) } => seconds * self.value(row, index)?,
            Source::Numbers { column, unit } => {
                self.check_twins(row, column)?;
                let time = self.value(row, column)?;
                // Dividing keeps 300 ms exactly 0.3.
                if unit < 1.0 { time / unit.recip().round() } else { time * unit }
            }
            Source::Moments(columns) => self.elapsed(row, columns, watch)?,
        }))
    }

    fn elapsed(&self, row: usize, columns: MomentColumns, watch: &mut Stopwatch) -> Result<f64> {
        let (table, MomentColumns { column, date, fraction, day_first }) = (self.survey.table, columns);
        let cell = table.cell(row, column);
        if cell.is_absent() {
            return Ok(f64::NAN);
        }
        let date = || table.cell(row, date?).moment(day_first);
        let dated =
            |clock: Moment| if clock.has_date { clock } else { date().map_or(clock, |date| clock.on(date)) };
        let whole = cell.moment(day_first).map(|moment| watch.read(dated(moment)));
        let part = match fraction {
            Some((own, unit)) => self.number(row, own, Decimal::Point)? * unit,
            None => 0.0,
        };
        Ok(whole.ok_or_else(|| self.refusal(row, column, "a date or clock time"))? + part)
    }

    /// Channels that each have a time column must have been sampled together.
    fn check_twins(&self, row: usize, column: usize) -> Result<()> {
        let table = self.survey.table;
        let Some(other) = self.twins.iter().find(|&&other| table.cell(row, other) != table.cell(row, column))
        else {
            return Ok(());
        };
        let (own, other) = (column + 1, other + 1);
        let detail = format!(
            "the time columns {own} and {other} differ in {}; resample the channels to common times, or add \
             `time={own}` to use that one for all",
            table.locate(row)
        );
        Err(Error::new("ambiguous_table", detail))
    }

    fn number(&self, row: usize, column: usize, mark: Decimal) -> Result<f64> {
        let number = self.survey.table.cell(row, column).number(mark);
        number.ok_or_else(|| self.refusal(row, column, "a number, or nothing for a missing one"))
    }

    fn refusal(&self, row: usize, column: usize, expected: &str) -> Error {
        let (table, name) = (self.survey.table, self.survey.mention(column));
        let cell = excerpt(&table.cell(row, column).spelled());
        Error::new(
            "not_a_number",
            format!("{}, {name} holds `{cell}`; expected {expected}", table.locate(row)),
        )
    }
}

/// Turns one run's dates or clock times into seconds since its first.
#[derive(Default)]
pub struct Stopwatch {
    first: Option<Moment>,
    last: f64,
    /// The seconds of the turns that a clock without a date has made.
    carried: f64,
}

impl Stopwatch {
    fn read(&mut self, moment: Moment) -> f64 {
        let seconds = moment.since(*self.first.get_or_insert(moment));
        if !moment.has_date && seconds + self.carried < self.last - moment.period() / 2.0 {
            self.carried += moment.period();
        }
        self.last = seconds + self.carried;
        self.last
    }
}
