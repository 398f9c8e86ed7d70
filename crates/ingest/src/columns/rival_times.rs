//! What a table's other times say about the likeliest one.

use super::steps::Steps;
use super::survey::{Content, Survey};
use super::time_columns::time_unit;
use crate::table::words::seconds_in;

/// A unit is judged by up to this many first rows.
const COMPARED_ROWS: usize = 5000;
/// A clock that shows whole seconds proves nothing over a shorter time.
const FEWEST_SECONDS: f64 = 10.0;

/// The first of the `candidates`, unless it starts again at each step while another goes on. Where `run`
/// changes, any may start again.
pub fn unbroken(survey: &Survey, candidates: &[usize], run: Option<usize>) -> Option<usize> {
    let (&first, others) = candidates.split_first()?;
    let table = survey.table;
    if others.is_empty() {
        return Some(first);
    }
    let steps = Steps::of(survey, first);
    let is_within_run = |&row: &usize| run.is_none_or(|run| table.cell(row, run) == table.cell(row - 1, run));
    let restarts: Vec<usize> =
        (1..table.rows).filter(|&row| steps.restarts_at(row)).filter(is_within_run).collect();
    let goes_on = |&other: &usize| {
        let steps = Steps::of(survey, other);
        restarts.iter().all(|&row| steps.goes_on_at(row))
            && (1..table.rows).all(|row| !steps.restarts_at(row))
    };
    // Below a line of text, a restart begins the next run.
    let follows_text = |&row: &usize| table.lines.samples.get(row).is_some_and(|line| line.follows_text);
    if restarts.iter().all(follows_text) {
        Some(first)
    } else {
        others.iter().copied().find(goes_on).or(Some(first))
    }
}

pub enum ClockSays {
    Nothing,
    Unit(&'static str),
    /// The numbers are in another unit than they seem, and perhaps coarsely rounded.
    TakeClock(usize),
}

/// Compares a column of numbers with the first clock among the `candidates`.
pub fn compare_with_clock(survey: &Survey, column: usize, candidates: &[usize]) -> ClockSays {
    let Some(&clock) = candidates.iter().find(|&&other| survey.columns[other].content == Content::Moments)
    else {
        return ClockSays::Nothing;
    };
    let (own, other) = (Steps::of(survey, column), Steps::of(survey, clock));
    let rows = 1..survey.table.rows.min(COMPARED_ROWS);
    let last = rows.take_while(|&row| !own.restarts_at(row) && !other.restarts_at(row)).last().unwrap_or(0);
    let (span, seconds) = (own.between(0, last).abs(), other.between(0, last).abs());
    let has_repeats = (1..=last).any(|row| other.to(row) == 0.0);
    let fits =
        |unit: &&str| seconds_in(unit).is_some_and(|unit| (0.8..1.25).contains(&(span * unit / seconds)));
    let seeming = time_unit(&survey.columns[column]).unwrap_or("s");
    match ["ns", "us", "ms", "s", "min", "h", "d"].into_iter().find(fits) {
        _ if fits(&seeming) || (has_repeats && seconds < FEWEST_SECONDS) => ClockSays::Nothing,
        Some("min" | "h" | "d") if !has_repeats => ClockSays::TakeClock(clock),
        Some(unit) => ClockSays::Unit(unit),
        None => ClockSays::Nothing,
    }
}

/// The time columns of signals that were sampled apart, with `column` among them. Empty if all agree.
pub fn twins(survey: &Survey, column: usize, others: &[usize]) -> Vec<usize> {
    let (table, own) = (survey.table, &survey.columns[column]);
    let is_twin = |&other: &usize| {
        let twin = &survey.columns[other];
        // Under another name, it must leave empty just the cells that the signal after it does.
        let times_next =
            survey.columns.get(other + 1).is_some_and(|next| next.profile.values == twin.profile.values);
        let is_of_other_length = twin.profile.rows_of_values != own.profile.rows_of_values && times_next;
        let has_same_unit = time_unit(twin).and_then(seconds_in) == time_unit(own).and_then(seconds_in);
        twin.content == own.content && (twin.label == own.label || (is_of_other_length && has_same_unit))
    };
    let mut twins: Vec<usize> = others.iter().copied().filter(is_twin).collect();
    let differs =
        |&other: &usize| (0..table.rows).any(|row| table.cell(row, other) != table.cell(row, column));
    if !twins.iter().any(differs) {
        return Vec::new();
    }
    twins.push(column);
    twins.sort_unstable();
    twins
}
