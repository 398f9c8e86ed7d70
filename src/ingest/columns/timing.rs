//! Decides where a table's times come from.

use super::lookup::Choice;
use super::survey::{Content, Survey, SurveyedColumn};
use super::time_columns::{TimeColumns, first_and_last, is_called_time, time_unit};
use crate::ingest::error::{Error, Result, excerpt};
use crate::ingest::options::{Decimal, ReadOptions};
use crate::ingest::table::words::seconds_in;
use crate::ingest::table::{StatedInterval, Table};
use crate::warning::short;

#[derive(Default)]
pub struct Timing {
    pub source: Source,
    /// Other columns of time, which are not signals either.
    pub others: Vec<usize>,
    pub description: String,
}

#[derive(Clone, Copy, Default)]
pub enum Source {
    #[default]
    None,
    /// With the seconds in its unit.
    Numbers {
        column: usize,
        unit: f64,
    },
    Moments(MomentColumns),
    /// `index` numbers the samples, and so shows gaps.
    Increment {
        seconds: f64,
        index: Option<usize>,
    },
}

/// Beside a clock time, the date and the fraction of a second may have columns of their own.
#[derive(Clone, Copy)]
pub struct MomentColumns {
    pub column: usize,
    pub date: Option<usize>,
    /// With the seconds in its unit.
    pub fraction: Option<(usize, f64)>,
    pub day_first: bool,
}

impl Timing {
    pub fn column(&self) -> Option<usize> {
        match self.source {
            Source::Numbers { column, .. } | Source::Moments(MomentColumns { column, .. }) => Some(column),
            Source::None | Source::Increment { .. } => None,
        }
    }

    /// The column of numbers from which the times are worked out.
    pub fn numeric_column(&self) -> Option<usize> {
        match self.source {
            Source::Numbers { column, .. } => Some(column),
            Source::Increment { index, .. } => index,
            Source::None | Source::Moments(_) => None,
        }
    }

    pub fn uses(&self, column: usize) -> bool {
        self.column() == Some(column) || self.others.contains(&column)
    }

    fn new(source: Source, description: String) -> Self {
        Self { source, others: Vec::new(), description }
    }
}

/// `free` are the columns with no other use. A column that turns out to number the rows joins `indices`.
pub fn find(
    survey: &Survey,
    options: &ReadOptions,
    free: &[usize],
    indices: &mut Vec<usize>,
    may_guess: bool,
) -> Result<Timing> {
    let found = TimeColumns::find(survey, free, indices, may_guess);
    let choice = Choice::of(survey, options.time.as_deref())?;
    let column = choice.or_detected(found.candidates.first().copied());
    let others = other_times(survey, &found.candidates, choice, column);

    indices.retain(|&index| Some(index) != column);
    // Whatever its name, a first column that counts the rows just before the time is no signal.
    let counter = found.leading.filter(|&first| survey.columns[first].profile.trend.counts());
    indices.extend(counter.filter(|&first| column == Some(first + 1) && !others.contains(&first)));

    let interval = if choice == Choice::Unset { increment(survey, options, column)? } else { None };
    let timing = match (interval, column) {
        (Some(StatedInterval { seconds, origin }), _) => {
            let counter = counter.filter(|&first| only_counts(&survey.columns[first]));
            let index = column.or(indices.first().copied()).or(counter);
            indices.extend(index.filter(|index| !indices.contains(index)));
            let description = format!("an increment of {} s, from {origin}", short(seconds));
            Timing::new(Source::Increment { seconds, index }, description)
        }
        (None, Some(column)) if survey.columns[column].content == Content::Moments => {
            by_moments(survey, column, &found)
        }
        (None, Some(column)) => by_numbers(survey, column, options)?,
        (None, None) => Timing::default(),
    };
    Ok(Timing { others, ..timing })
}

/// Where the user has chosen, a candidate that was only guessed is free to be a signal.
fn other_times(survey: &Survey, candidates: &[usize], choice: Choice, column: Option<usize>) -> Vec<usize> {
    let is_time = |other: &SurveyedColumn| match choice {
        Choice::Unset => true,
        Choice::None => is_called_time(other),
        Choice::Column(chosen) => other.label == survey.columns[chosen].label,
    };
    candidates
        .iter()
        .copied()
        .filter(|&other| Some(other) != column && is_time(&survey.columns[other]))
        .collect()
}

fn only_counts(column: &SurveyedColumn) -> bool {
    column.profile.trend.counts() && time_unit(column).is_none()
}

/// The interval that times the table, if it has no `column` of times or one that only counts the samples.
fn increment(
    survey: &Survey,
    options: &ReadOptions,
    column: Option<usize>,
) -> Result<Option<StatedInterval>> {
    if options.time_unit.is_some() || column.is_some_and(|column| !only_counts(&survey.columns[column])) {
        return Ok(None);
    }
    match (options.dt, column) {
        // A run without stamps gets `dt` anyway.
        (Some(_), None) => Ok(None),
        (Some(seconds), Some(_)) => Ok(Some(StatedInterval { seconds, origin: "`dt`".to_owned() })),
        (None, _) => survey.table.interval.clone(),
    }
}

fn by_moments(survey: &Survey, column: usize, found: &TimeColumns) -> Timing {
    let date = found.dates.first().copied().filter(|&date| date != column);
    let day_first = is_day_first(&survey.columns[date.unwrap_or(column)]);
    let source = Source::Moments(MomentColumns { column, date, fraction: found.fraction, day_first });
    Timing::new(source, format!("the dates or clock times in {}", survey.mention(column)))
}

/// `01/02/2026` matters only if the date changes, and then the order that makes the table shorter is right.
fn is_day_first(column: &SurveyedColumn) -> bool {
    let span = |day_first| {
        first_and_last(column, day_first).map_or(f64::INFINITY, |(first, last)| last.since(first).abs())
    };
    span(true) < span(false)
}

fn by_numbers(survey: &Survey, column: usize, options: &ReadOptions) -> Result<Timing> {
    let (times, name) = (&survey.columns[column], survey.mention(column));
    let stated = options.time_unit.as_deref().or_else(|| time_unit(times));
    if stated.is_none() && times.profile.trend.may_count_days() {
        let detail =
            format!("{name} may count days, as a spreadsheet's dates do; add `time_unit=d` or `time_unit=s`");
        return Err(Error::new("ambiguous_table", detail));
    }
    let unit = stated.or_else(|| unit_by_increment(survey.table, times)).or_else(|| unit_by_size(times));
    let unit = unit.unwrap_or("s");
    let Some(seconds) = seconds_in(unit) else {
        let detail =
            format!("`time_unit` is `{}`; give `s`, `ms`, `us`, `ns`, `min`, `h` or `d`", excerpt(unit));
        return Err(Error::invalid_field(detail));
    };
    Ok(Timing::new(Source::Numbers { column, unit: seconds }, format!("{name}, in {unit}")))
}

/// Times that step by 2, below a stated increment of 2 ms, are in milliseconds.
fn unit_by_increment(table: &Table, times: &SurveyedColumn) -> Option<&'static str> {
    let Ok(Some(interval)) = &table.interval else { return None };
    let fits = |unit: &&str| {
        seconds_in(unit).is_some_and(|unit| times.profile.trend.steps_by(interval.seconds / unit))
    };
    ["ms", "us", "ns"].into_iter().find(fits)
}

/// A time since 1970 shows its unit by its size.
fn unit_by_size(times: &SurveyedColumn) -> Option<&'static str> {
    let first = times.profile.ends?.0.number(Decimal::Point)?;
    let sizes = [(1e12, "ms"), (1e15, "us"), (1e18, "ns")];
    sizes.into_iter().find(|(size, _)| (0.9 * size..4.5 * size).contains(&first)).map(|(_, unit)| unit)
}
