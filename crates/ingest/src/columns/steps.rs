//! How a column of times moves from row to row, in its own unit, before its role is settled.

use plumbline_runs::interval::median;

use super::survey::Survey;

/// The usual step is that of this many first rows.
const FIRST_ROWS: usize = 200;
/// A step this many times the usual one is a pause.
const PAUSE_RATIO: f64 = 2.5;

pub struct Steps<'a> {
    survey: &'a Survey<'a>,
    column: usize,
    /// Negative where the newest row is first, and NaN where time stands still.
    pub usual: f64,
}

impl<'a> Steps<'a> {
    pub fn of(survey: &'a Survey<'a>, column: usize) -> Self {
        let mut steps = Self { survey, column, usual: f64::NAN };
        let first = (1..survey.table.rows.min(FIRST_ROWS)).map(|row| steps.to(row));
        steps.usual = median(first.filter(|step| step.abs() > 0.0).collect()).unwrap_or(f64::NAN);
        steps
    }

    /// NaN if either row has no time.
    pub fn between(&self, earlier: usize, later: usize) -> f64 {
        let [from, to] = [earlier, later].map(|row| self.survey.table.cell(row, self.column));
        let spelling = &self.survey.columns[self.column].profile.spelling;
        let of_numbers = || {
            Some(
                to.number(spelling.likely_mark(to.text()))?
                    - from.number(spelling.likely_mark(from.text()))?,
            )
        };
        let of_moments = |day_first| Some(to.moment(day_first)?.since(from.moment(day_first)?));
        let shortest = || {
            [of_moments(false), of_moments(true)]
                .into_iter()
                .flatten()
                .min_by(|a, b| a.abs().total_cmp(&b.abs()))
        };
        of_numbers().or_else(shortest).unwrap_or(f64::NAN)
    }

    /// From the row before.
    pub fn to(&self, row: usize) -> f64 {
        self.between(row - 1, row)
    }

    pub fn restarts_at(&self, row: usize) -> bool {
        self.to(row) / self.usual < 0.0
    }

    pub fn pauses_at(&self, row: usize) -> bool {
        self.to(row) / self.usual > PAUSE_RATIO
    }

    pub fn goes_on_at(&self, row: usize) -> bool {
        (0.0..=PAUSE_RATIO).contains(&(self.to(row) / self.usual))
    }
}
