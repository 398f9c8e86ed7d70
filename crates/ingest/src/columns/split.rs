//! Splits a table's rows into runs.

use std::collections::HashMap;
use std::ops::Range;

use plumbline_runs::{Error, Result, excerpt};

use super::roles::Roles;
use super::samples::SampleReader;
use crate::options::SizeLimits;
use crate::table::{Cell, Table};

/// The rows of one run.
pub struct RowsOfRun {
    pub id: String,
    ranges: Vec<Range<usize>>,
}

impl RowsOfRun {
    pub fn whole(table: &Table) -> Self {
        Self::of(String::new(), 0..table.rows)
    }

    fn of(id: String, rows: Range<usize>) -> Self {
        Self { id, ranges: vec![rows] }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        self.ranges.iter().cloned().flatten()
    }

    pub fn len(&self) -> usize {
        self.ranges.iter().map(Range::len).sum()
    }

    /// It may stand in any of the rows.
    pub fn group(&self, table: &Table, column: Option<usize>) -> Result<String> {
        let Some(column) = column else { return Ok(String::new()) };
        let mut cells =
            self.iter().map(|row| (row, table.cell(row, column))).filter(|(_, cell)| !cell.is_empty());
        let Some((_, group)) = cells.next() else { return Ok(String::new()) };
        let Some((row, other)) = cells.find(|(_, cell)| *cell != group) else {
            return Ok(group.spelled().into_owned());
        };
        Err(Error::invalid_field(format!(
            "{} puts the run into the group `{}`, but earlier rows into `{}`; name a `group` column that is \
             the same throughout a run",
            table.locate(row),
            excerpt(&other.spelled()),
            excerpt(&group.spelled())
        )))
    }
}

/// In the order in which the runs first appear.
pub fn split_into_runs(table: &Table, roles: &Roles, reader: &SampleReader) -> Result<Vec<RowsOfRun>> {
    match roles.run {
        Some(column) => by_ids(table, column),
        None => by_restarts(table, reader),
    }
}

fn by_ids(table: &Table, column: usize) -> Result<Vec<RowsOfRun>> {
    let (mut runs, mut places, mut start) = (Vec::<RowsOfRun>::new(), HashMap::new(), 0);
    while start < table.rows {
        let id: Cell = table.cell(start, column);
        if id.is_empty() {
            let detail =
                format!("{} names no run; fill in its run column, or add `run=none`", table.locate(start));
            return Err(Error::invalid_field(detail));
        }
        let end = (start..table.rows)
            .find(|&row| table.cell(row, column) != id)
            .unwrap_or(table.rows)
            .max(start + 1);
        let place = *places.entry(id.spelled()).or_insert(runs.len());
        if place == runs.len() {
            SizeLimits::check_runs(place + 1)?;
            runs.push(RowsOfRun { id: id.spelled().into_owned(), ranges: Vec::new() });
        }
        runs[place].ranges.push(start..end);
        start = end;
    }
    Ok(runs)
}

/// Joined files and stepped simulations start their time again below a line of text. Without names, the
/// parts could as well be different signals.
fn by_restarts(table: &Table, reader: &SampleReader) -> Result<Vec<RowsOfRun>> {
    let falls_at =
        |row: usize| reader.times([row - 1, row].into_iter()).is_ok_and(|t| t.len() == 2 && t[1] < t[0]);
    let restarts = |&row: &usize| {
        table.lines.samples[row].follows_text
            && table.has_names
            && falls_at(row)
            && (row == 1 || !falls_at(row - 1))
    };
    let starts: Vec<usize> = [0].into_iter().chain((1..table.lines.samples.len()).filter(restarts)).collect();
    SizeLimits::check_runs(starts.len())?;
    let run_rows = |(place, &start): (usize, &usize)| {
        let rows = start..starts.get(place + 1).copied().unwrap_or(table.rows);
        RowsOfRun::of(if starts.len() > 1 { format!("part-{}", place + 1) } else { String::new() }, rows)
    };
    Ok(starts.iter().enumerate().map(run_rows).collect())
}
