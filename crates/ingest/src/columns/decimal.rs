//! Settles the decimal mark of numbers such as `1.234`: by their own column, else by the rest of the table.

use plumbline_runs::{Error, ErrorCode, Result, excerpt};

use super::profile::NumberSpelling;
use super::survey::Survey;
use crate::options::{Decimal, Separator};

/// The mark of each column.
pub struct DecimalMarks(Vec<Decimal>);

impl DecimalMarks {
    /// Only the columns that are `read` can be refused. The others count as having points.
    pub fn of(survey: &Survey, read: impl Iterator<Item = usize>, stated: Option<Decimal>) -> Result<Self> {
        let shown = |count: fn(&NumberSpelling) -> usize| {
            survey.columns.iter().any(|column| count(&column.profile.spelling) > column.profile.texts)
        };
        let of_table = only(shown(|spelling| spelling.points), shown(|spelling| spelling.commas));
        let mut marks = vec![Decimal::Point; survey.columns.len()];
        for column in read {
            check_one_unit(survey, column)?;
            marks[column] = of_column(survey, column, stated, of_table)?;
        }
        Ok(Self(marks))
    }

    pub fn get(&self, column: usize) -> Decimal {
        self.0[column]
    }

    /// Whether any number was read with a decimal comma.
    pub fn has_commas(&self, survey: &Survey) -> bool {
        self.0.iter().zip(&survey.columns).any(|(&mark, column)| {
            mark == Decimal::Comma && column.profile.spelling.whole < column.profile.values
        })
    }
}

fn only(has_points: bool, has_commas: bool) -> Option<Decimal> {
    match (has_points, has_commas) {
        (true, false) => Some(Decimal::Point),
        (false, true) => Some(Decimal::Comma),
        _ => None,
    }
}

fn check_one_unit(survey: &Survey, column: usize) -> Result<()> {
    let Some(row) = survey.columns[column].profile.spelling.other_unit else { return Ok(()) };
    let detail = format!(
        "in {}, column {} has another unit than before; give all its numbers in one",
        survey.table.locate(row),
        column + 1
    );
    Err(Error::new(ErrorCode::NotANumber, detail))
}

fn of_column(
    survey: &Survey,
    column: usize,
    stated: Option<Decimal>,
    of_table: Option<Decimal>,
) -> Result<Decimal> {
    let (table, spelling) = (survey.table, &survey.columns[column].profile.spelling);
    let shown_by_column = only(spelling.points > 0, spelling.commas > 0);
    let Some((row, mark)) = spelling.doubtful else {
        return Ok(shown_by_column.or(stated).unwrap_or(Decimal::Point));
    };
    let by_context = of_table.or(is_plausible(mark, spelling, table.lines.separator).then_some(mark));
    stated.or(shown_by_column).or(by_context.filter(|_| !spelling.has_certain_mark())).ok_or_else(|| {
        let detail = format!(
            "{} holds `{}`, whose mark may be decimal or group thousands; add `decimal=point` or `decimal=comma`",
            table.locate(row),
            excerpt(table.cell(row, column).text())
        );
        Error::new(ErrorCode::AmbiguousTable, detail)
    })
}

/// Whether a mark may be taken for decimal, where nothing else in the table shows it.
fn is_plausible(mark: Decimal, spelling: &NumberSpelling, separator: Option<Separator>) -> bool {
    // Thousands come with numbers below 1000, and a fixed three decimals do not.
    let is_fixed = spelling.whole == 0;
    match mark {
        Decimal::Point => is_fixed || separator != Some(Separator::Semicolon),
        Decimal::Comma => is_fixed && separator != Some(Separator::Comma),
    }
}
