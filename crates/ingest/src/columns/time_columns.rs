//! The columns that may hold a table's times, the likeliest first.

use super::survey::{Content, Survey, SurveyedColumn};
use crate::table::words::{
    hints_at_time, is_name_key, is_stamp_name, is_time_name, is_unit_of_other_quantity, name_and_unit,
    seconds_in, time_unit_in,
};
use crate::table::{Moment, Purpose, Table};

pub struct TimeColumns {
    pub candidates: Vec<usize>,
    /// The first column of numbers, if a time may be guessed from its place.
    pub leading: Option<usize>,
    /// The columns of dates without a clock time.
    pub dates: Vec<usize>,
    /// A column that holds the part of a second beside a clock, and the seconds in its unit.
    pub fraction: Option<(usize, f64)>,
}

impl TimeColumns {
    /// `free` are the columns with no other use, but for the `indices` among them, which number the rows.
    pub fn find(survey: &Survey, free: &[usize], indices: &[usize], may_guess: bool) -> Self {
        let columns = &survey.columns;
        let holding =
            |content| free.iter().copied().filter(move |&column| columns[column].content == content);
        let numbers: Vec<usize> =
            holding(Content::Numbers).filter(|column| !indices.contains(column)).collect();
        let (clocks, dates): (Vec<usize>, Vec<usize>) =
            holding(Content::Moments).partition(|&column| has_clock(&columns[column]));
        let varies = |&column: &usize| columns[column].profile.varies() || survey.table.rows == 1;
        let fraction = numbers
            .iter()
            .find_map(|&column| Some((column, fraction_unit(&columns[column])?)))
            .filter(|_| clocks.first().is_some_and(varies));

        let mut candidates: Vec<usize> =
            numbers.iter().copied().filter(|&column| is_called_time(&columns[column])).collect();
        // A `Ts` that wavers is a temperature, if anything else can be the time.
        let is_steady = |&column: &usize| {
            columns[column].profile.trend.hardly_turns() || fraction.is_some_and(|(place, _)| place == column)
        };
        if candidates.iter().any(is_steady) || clocks.iter().any(varies) {
            candidates.retain(is_steady);
        }
        let is_stated = |&column: &usize| {
            columns[column].purpose == Purpose::Time && columns[column].profile.trend.moves_one_way()
        };
        if candidates.is_empty() {
            candidates.extend(numbers.iter().copied().filter(is_stated));
        }
        if candidates.is_empty() && may_guess {
            candidates = guessed(columns, &numbers);
        }
        if candidates.is_empty() && may_guess {
            let follows_increment = |&first: &usize| {
                columns[first].unit.is_empty() && unit_by_increment(survey.table, &columns[first]).is_some()
            };
            candidates.extend(numbers.first().copied().filter(follows_increment));
        }
        candidates.extend(clocks.iter().chain(&dates).copied().filter(varies));
        if !candidates.is_empty() {
            let further = numbers
                .iter()
                .filter(|&column| !candidates.contains(column) && is_further_time(&columns[*column]));
            candidates.extend(further.collect::<Vec<_>>());
        }
        candidates
            .sort_by_key(|column| (fraction.is_some_and(|(place, _)| place == *column), !varies(column)));
        Self { candidates, leading: numbers.first().copied().filter(|_| may_guess), dates, fraction }
    }
}

pub fn is_called_time(column: &SurveyedColumn) -> bool {
    let name = name_and_unit(column.label).0;
    is_time_name(name)
        && !is_unit_of_other_quantity(&column.unit)
        && (name != "Ts" || column.profile.trend.rises_evenly())
}

/// A message's own stamp, or a total beside the time of a step. As a signal it would fail every later run.
fn is_further_time(column: &SurveyedColumn) -> bool {
    let may_be_time = column.unit.is_empty() || time_unit(column).is_some();
    is_stamp_name(&column.name)
        || (hints_at_time(&column.name)
            && column.name != "T"
            && may_be_time
            && column.profile.trend.moves_one_way())
}

/// Its unit, if that is one of time, or else the one in its name.
pub fn time_unit<'c>(column: &'c SurveyedColumn) -> Option<&'c str> {
    Some(&*column.unit).filter(|unit| seconds_in(unit).is_some()).or_else(|| time_unit_in(&column.name))
}

/// Times that step by 2, below a stated increment of 2 ms, are in milliseconds.
pub fn unit_by_increment(table: &Table, times: &SurveyedColumn) -> Option<&'static str> {
    let Ok(Some(interval)) = &table.interval else { return None };
    let fits = |unit: &&str| {
        seconds_in(unit).is_some_and(|unit| times.profile.trend.steps_by(interval.seconds / unit))
    };
    ["s", "ms", "us", "ns"].into_iter().find(fits)
}

/// Its first and last value, if both are moments.
pub fn first_and_last(column: &SurveyedColumn, day_first: bool) -> Option<(Moment, Moment)> {
    let (first, last) = column.profile.ends?;
    first.moment(day_first).zip(last.moment(day_first))
}

fn has_clock(column: &SurveyedColumn) -> bool {
    let ends = first_and_last(column, false).or_else(|| first_and_last(column, true));
    ends.is_some_and(|(first, _)| first.has_clock)
}

/// The seconds in the unit of a column such as `ms`, which starts again every second.
fn fraction_unit(column: &SurveyedColumn) -> Option<f64> {
    seconds_in(&column.name).filter(|&unit| unit < 1.0 && column.profile.trend.wraps_below(unit.recip()))
}

/// The first of the columns of `numbers` that looks like time. Below a header of keys and values, each
/// signal may have its own.
fn guessed(columns: &[SurveyedColumn], numbers: &[usize]) -> Vec<usize> {
    let Some(rank) = (0..numbers.len()).find(|&rank| looks_like_time(columns, numbers, rank)) else {
        return Vec::new();
    };
    let label = columns[numbers[rank]].label;
    if is_name_key(label) {
        numbers.iter().copied().filter(|&column| columns[column].label == label).collect()
    } else {
        vec![numbers[rank]]
    }
}

/// `rank` is the column's place among those of `numbers`.
fn looks_like_time(columns: &[SurveyedColumn], numbers: &[usize], rank: usize) -> bool {
    let column = &columns[numbers[rank]];
    let SurveyedColumn { label, name, unit, profile, .. } = column;
    // An unnamed or `T` column must look the part.
    if label.is_empty() || is_name_key(label) || (name == "T" && unit.is_empty()) {
        return rank == 0 && profile.trend.rises_evenly();
    }
    let has_time_unit = time_unit(column).is_some();
    let is_named_so = hints_at_time(name) && (has_time_unit || unit.is_empty());
    let is_in_front = rank == 0 || (rank == 1 && columns[numbers[0]].profile.trend.counts());
    (is_named_so || (has_time_unit && is_in_front)) && profile.trend.moves_one_way()
}
