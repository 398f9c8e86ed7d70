//! Reads one row as a sample: its values, and its time in seconds.

use plumbline_runs::{Error, ErrorCode, Result, excerpt};

use super::decimal::DecimalMarks;
use super::roles::Roles;
use super::survey::Survey;
use super::timing::{MomentColumns, TimeSource};
use crate::options::Decimal;
use crate::table::{Moment, Values};

pub struct SampleReader<'a> {
    survey: &'a Survey<'a>,
    roles: &'a Roles,
    marks: &'a DecimalMarks,

    /// A row with fewer cells lacks a signal.
    cells_needed: usize,
}

impl<'a> SampleReader<'a> {
    pub fn new(survey: &'a Survey<'a>, roles: &'a Roles, marks: &'a DecimalMarks) -> Self {
        let cells_needed = roles.columns.iter().max().map_or(0, |last| last + 1);
        Self { survey, roles, marks, cells_needed }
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
        Err(Error::new(ErrorCode::RaggedRows, detail))
    }

    /// NaN if it is missing.
    #[inline]
    pub fn value(&self, row: usize, column: usize) -> Result<f64> {
        match &self.survey.table.columns[column].values {
            Values::Numbers(numbers) => {
                Ok(numbers.get(row).copied().filter(|number| number.is_finite()).unwrap_or(f64::NAN))
            }
            _ => self.number(row, column, self.marks.get(column)),
        }
    }

    /// Those of a run's rows. Empty if the table has no times.
    pub fn times(&self, rows: impl Iterator<Item = usize>) -> Result<Vec<f64>> {
        self.times_by(self.roles.timing.source, rows, Stopwatch::default())
    }

    /// The same for a signal, where not all have the same times.
    pub fn times_of(&self, signal: usize, rows: impl Iterator<Item = usize> + Clone) -> Result<Vec<f64>> {
        let (timing, table) = (&self.roles.timing, self.survey.table);
        let mut watch = Stopwatch::default();
        match timing.source {
            TimeSource::Clocks => {
                let clock = table.columns[signal].clock.as_ref();
                Ok(rows.map(|row| clock.map_or(f64::NAN, |clock| clock.time(row))).collect())
            }
            // All signals count from the first one's start.
            TimeSource::Moments(columns) => {
                rows.clone().next().map(|row| self.elapsed(row, columns, &mut watch)).transpose()?;
                self.times_by(
                    TimeSource::Moments(MomentColumns { column: timing.column_of(signal), ..columns }),
                    rows,
                    watch,
                )
            }
            TimeSource::Numbers { unit, .. } => {
                self.times_by(TimeSource::Numbers { column: timing.column_of(signal), unit }, rows, watch)
            }
            source => self.times_by(source, rows, watch),
        }
    }

    fn times_by(
        &self,
        source: TimeSource,
        rows: impl Iterator<Item = usize>,
        mut watch: Stopwatch,
    ) -> Result<Vec<f64>> {
        let mut times = Vec::new();
        for row in rows {
            times.push(match source {
                TimeSource::None | TimeSource::Clocks => break,
                TimeSource::Increment { seconds, index: None } => seconds * times.len() as f64,
                TimeSource::Increment { seconds, index: Some(index) } => seconds * self.value(row, index)?,
                // Dividing keeps 300 ms exactly 0.3.
                TimeSource::Numbers { column, unit } if unit <= 1e-3 => {
                    self.value(row, column)? / unit.recip().round()
                }
                TimeSource::Numbers { column, unit } => self.value(row, column)? * unit,
                TimeSource::Moments(columns) => self.elapsed(row, columns, &mut watch)?,
            });
        }
        Ok(times)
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
            Some((fraction_column, unit)) => self.number(row, fraction_column, Decimal::Point)? * unit,
            None => 0.0,
        };
        Ok(whole.ok_or_else(|| self.refusal(row, column, "a date or clock time"))? + part)
    }

    fn number(&self, row: usize, column: usize, mark: Decimal) -> Result<f64> {
        let number = self.survey.table.cell(row, column).number(mark);
        number.ok_or_else(|| self.refusal(row, column, "a number, or nothing for a missing one"))
    }

    pub fn refusal(&self, row: usize, column: usize, expected: &str) -> Error {
        let (table, name) = (self.survey.table, self.survey.mention(column));
        let cell = excerpt(&table.cell(row, column).spelled());
        Error::new(
            ErrorCode::NotANumber,
            format!("{}, {name} holds `{cell}`; expected {expected}", table.locate(row)),
        )
    }
}

/// Turns one run's dates or clock times into seconds since its first.
#[derive(Default)]
struct Stopwatch {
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
