//! The columns that tell runs apart.

use std::collections::HashSet;

use plumbline_runs::{Error, ErrorCode, Result, Warning, WarningCode};

use super::steps::Steps;
use super::survey::{Content, Survey, SurveyedColumn};
use crate::options::Decimal;
use crate::table::Purpose;
use crate::table::words::{folded, is_run_name, is_serial_name, may_name_units};

/// With fewer rows to a value on average, a column numbers the rows or is a signal.
const FEWEST_ROWS_A_RUN: usize = 3;

#[derive(Default)]
pub struct RunColumn {
    pub column: Option<usize>,
    pub doubt: Option<Warning>,
}

pub fn is_called_run(column: &SurveyedColumn) -> bool {
    (is_run_name(&column.name) || column.purpose == Purpose::RunIds) && column.content != Content::Empty
}

/// Whether it holds serials or ids, and so is no signal.
pub fn holds_serials(survey: &Survey, place: usize) -> bool {
    let column = &survey.columns[place];
    // Beside `iq`, `id` is a motor's current.
    let is_current =
        || folded(&column.name) == "id" && survey.columns.iter().any(|other| folded(&other.name) == "iq");
    if !is_serial_name(&column.name) || !column.unit.is_empty() || is_current() {
        return false;
    }
    let profile = &column.profile;
    let is_counted = || {
        profile.spelling.whole == profile.values
            && (profile.trend.rises() || !ConstantBlocks::of(survey, place).returns)
    };
    column.content != Content::Empty && (profile.texts + profile.moments > 0 || is_counted())
}

/// The stretches of rows in which a column keeps its value.
pub struct ConstantBlocks {
    /// The first row of each but the first.
    pub changes: Vec<usize>,
    pub distinct: usize,
    /// Whether a value comes back after another.
    pub returns: bool,
    has_empty_cells: bool,
}

impl ConstantBlocks {
    pub fn of(survey: &Survey, column: usize) -> Self {
        let (table, cell) = (survey.table, |row| survey.table.cell(row, column));
        let changes: Vec<usize> = (1..table.rows).filter(|&row| cell(row) != cell(row - 1)).collect();
        let values: HashSet<_> = [0].iter().chain(&changes).map(|&row| cell(row).spelled()).collect();
        Self {
            distinct: values.len(),
            returns: values.len() <= changes.len(),
            has_empty_cells: values.contains(""),
            changes,
        }
    }

    fn may_be_runs(&self, rows: usize) -> bool {
        self.distinct > 1 && rows >= FEWEST_ROWS_A_RUN * self.distinct && !self.has_empty_cells
    }
}

/// `others` are the columns that are neither signals asked for nor times.
pub fn detect(survey: &Survey, others: &[usize], time: Option<usize>) -> Result<RunColumn> {
    let steps = time.map(|column| Steps::of(survey, column));
    if let Some(&column) = others.iter().find(|&&column| is_called_run(&survey.columns[column])) {
        let named = unless_switch(survey, column, steps.as_ref());
        if named.column.is_some() {
            return Ok(named);
        }
    }
    let divides = |&column: &usize| {
        holds_serials(survey, column) && ConstantBlocks::of(survey, column).may_be_runs(survey.table.rows)
    };
    if let Some(column) = others.iter().copied().find(divides) {
        return Ok(RunColumn { column: Some(column), doubt: None });
    }
    let by_time = |&column: &usize| by_breaks_in_time(survey, column, steps.as_ref()?);
    others.iter().find_map(by_time).unwrap_or(Ok(RunColumn::default()))
}

/// `Run` is also the name of the bit that says whether a machine is running.
fn unless_switch(survey: &Survey, column: usize, steps: Option<&Steps>) -> RunColumn {
    let (table, as_ids) = (survey.table, RunColumn { column: Some(column), doubt: None });
    let is_state = |row| matches!(table.cell(row, column).number(Decimal::Point), Some(0.0 | 1.0));
    if !(0..table.rows).all(is_state) {
        return as_ids;
    }
    let blocks = ConstantBlocks::of(survey, column);
    let goes_on = steps
        .is_none_or(|steps| blocks.changes.iter().all(|&row| steps.goes_on_at(row) && steps.to(row) != 0.0));
    if survey.columns[column].profile.switches > 0
        || (goes_on && blocks.returns && 2 * blocks.changes.len() < table.rows)
    {
        return RunColumn::default();
    }
    let message = format!(
        "{} divides the table into runs 0 and 1; if it is a signal, add `run=none`",
        survey.mention(column)
    );
    let is_doubtful = goes_on && blocks.distinct > 1 && steps.is_some();
    RunColumn { doubt: is_doubtful.then(|| Warning::new(WarningCode::SplitIntoRuns, message)), ..as_ids }
}

/// For a column of any name that changes just where time starts again or pauses. `None` if it does not.
fn by_breaks_in_time(survey: &Survey, column: usize, steps: &Steps) -> Option<Result<RunColumn>> {
    let (surveyed, table) = (&survey.columns[column], survey.table);
    let is_named_so = may_name_units(&surveyed.name);
    if !is_named_so && surveyed.content != Content::Text {
        return None;
    }
    let blocks = Some(ConstantBlocks::of(survey, column))
        .filter(|blocks| blocks.may_be_runs(table.rows) && !blocks.returns)?;
    let follows_text = |row: usize| table.lines.samples.get(row).is_some_and(|line| line.follows_text);
    let restarts = blocks.changes.iter().all(|&row| steps.restarts_at(row) && !follows_text(row));
    let (name, option) = (survey.mention(column), survey.option_value(column));
    if restarts && is_named_so {
        return Some(Ok(RunColumn { column: Some(column), doubt: None }));
    }
    if restarts {
        let detail = format!(
            "time runs backwards where {name} changes, first in {}; add `run={option}` if that names runs, or \
             `layout=long` if it names signals",
            table.locate(blocks.changes[0])
        );
        return Some(Err(Error::new(ErrorCode::TimeRunsBackwards, detail)));
    }
    let message =
        format!("{name} may tell runs apart, but the table is read as one; if it does, add `run={option}`");
    let doubt = Warning::new(WarningCode::PossibleRunColumn, message);
    (is_named_so || blocks.changes.iter().all(|&row| steps.pauses_at(row)))
        .then_some(Ok(RunColumn { column: None, doubt: Some(doubt) }))
}
