//! Compares the likeliest time column with a table's other times.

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

pub enum ClockComparison {
    NoChange,
    Unit(&'static str),
    /// The numbers are in another unit than they seem, and perhaps coarsely rounded.
    UseClock(usize),
}

/// Compares a column of numbers with the first clock among the `candidates`.
pub fn compare_with_clock(survey: &Survey, column: usize, candidates: &[usize]) -> ClockComparison {
    let Some(&clock) = candidates.iter().find(|&&other| survey.columns[other].content == Content::Moments)
    else {
        return ClockComparison::NoChange;
    };
    let (steps, times) = (Steps::of(survey, column), Steps::of(survey, clock));
    let rows = 1..survey.table.rows.min(COMPARED_ROWS);
    let last = rows.take_while(|&row| !steps.restarts_at(row) && !times.restarts_at(row)).last().unwrap_or(0);
    let (span, seconds) = (steps.between(0, last).abs(), times.between(0, last).abs());
    let has_repeats = (1..=last).any(|row| times.to(row) == 0.0);
    let fits =
        |unit: &&str| seconds_in(unit).is_some_and(|unit| (0.8..1.25).contains(&(span * unit / seconds)));
    let seeming = time_unit(&survey.columns[column]).unwrap_or("s");
    // Ticks of any length keep step with the clock, but a count that stands still in a pause does not.
    let tick = seconds / span;
    let are_other_ticks = (0.8..1.25).contains(&(tick * steps.usual / times.usual))
        && seconds_in(seeming).is_some_and(|unit| !(0.2..5.0).contains(&(tick / unit)));
    match ["ns", "us", "ms", "microdays", "s", "min", "h", "d"].into_iter().find(fits) {
        _ if fits(&seeming) || (has_repeats && seconds < FEWEST_SECONDS) => ClockComparison::NoChange,
        Some("microdays" | "min" | "h" | "d") if !has_repeats => ClockComparison::UseClock(clock),
        Some(unit) => ClockComparison::Unit(unit),
        None if are_other_ticks && !has_repeats => ClockComparison::UseClock(clock),
        None => ClockComparison::NoChange,
    }
}

/// The time columns of signals that were sampled apart, with `column` among them. Empty if all agree.
pub fn per_signal_times(survey: &Survey, column: usize, others: &[usize]) -> Vec<usize> {
    let (table, time) = (survey.table, &survey.columns[column]);
    let is_per_signal_time = |&other: &usize| {
        let peer = &survey.columns[other];
        // Under another name, it must leave empty just the cells that the signal after it does.
        let times_next =
            survey.columns.get(other + 1).is_some_and(|next| next.profile.values == peer.profile.values);
        let is_of_other_length = peer.profile.rows_of_values != time.profile.rows_of_values && times_next;
        let has_same_unit = time_unit(peer).and_then(seconds_in) == time_unit(time).and_then(seconds_in);
        peer.content == time.content && (peer.label == time.label || (is_of_other_length && has_same_unit))
    };
    let mut per_signal_times: Vec<usize> = others.iter().copied().filter(is_per_signal_time).collect();
    let differs =
        |&other: &usize| (0..table.rows).any(|row| table.cell(row, other) != table.cell(row, column));
    if !per_signal_times.iter().any(differs) {
        return Vec::new();
    }
    per_signal_times.push(column);
    per_signal_times.sort_unstable();
    per_signal_times
}
