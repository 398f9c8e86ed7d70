//! Decides where a table's times come from.

use plumbline_runs::{Axis, Error, ErrorCode, Result, excerpt, short};

use super::compare_times::{self, ClockComparison};
use super::lookup::ColumnChoice;
use super::survey::{Content, Survey, SurveyedColumn};
use super::time_columns::{TimeColumns, first_and_last, is_called_time, time_unit, unit_by_increment};
use crate::options::{Decimal, ReadOptions};
use crate::table::StatedInterval;
use crate::table::words::{hints_at_time, is_time_name, is_unit_of_other_quantity, seconds_in};

#[derive(Default)]
pub struct Timing {
    pub source: TimeSource,
    /// Other columns of time, which are not signals either.
    pub others: Vec<usize>,
    /// Where signals have time columns of their own, all of those, from left to right.
    pub per_signal_times: Vec<usize>,
    pub axis: Axis,

    pub description: String,
}

#[derive(Clone, Copy, Default)]
pub enum TimeSource {
    #[default]
    None,
    /// With the seconds in its unit.
    Numbers {
        column: usize,
        unit: f64,
    },
    Moments(MomentColumns),
    /// Each column has its own.
    Clocks,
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
            TimeSource::Numbers { column, .. } | TimeSource::Moments(MomentColumns { column, .. }) => {
                Some(column)
            }
            TimeSource::None | TimeSource::Clocks | TimeSource::Increment { .. } => None,
        }
    }

    /// The column of numbers from which the times are worked out.
    pub fn numeric_column(&self) -> Option<usize> {
        match self.source {
            TimeSource::Numbers { column, .. } => Some(column),
            TimeSource::Increment { index, .. } => index,
            TimeSource::None | TimeSource::Clocks | TimeSource::Moments(_) => None,
        }
    }

    pub fn has_several_clocks(&self) -> bool {
        matches!(self.source, TimeSource::Clocks) || !self.per_signal_times.is_empty()
    }

    /// Among `per_signal_times`, the nearest on the signal's left.
    pub fn column_of(&self, signal: usize) -> usize {
        let on_the_left = self.per_signal_times.partition_point(|&time| time < signal);
        self.per_signal_times[on_the_left.saturating_sub(1)]
    }

    pub fn uses(&self, column: usize) -> bool {
        self.column() == Some(column) || self.others.contains(&column)
    }

    fn new(source: TimeSource, description: String) -> Self {
        Self { source, description, ..Self::default() }
    }
}

/// `free` are the columns with no other use. A column that turns out to number the rows joins `indices`.
pub fn find(
    survey: &Survey,
    options: &ReadOptions,
    free: &[usize],
    run: Option<usize>,
    indices: &mut Vec<usize>,
    may_guess: bool,
) -> Result<Timing> {
    let choice = ColumnChoice::of(survey, options.time.as_deref())?;
    if choice == ColumnChoice::Unset && survey.table.columns.iter().any(|column| column.clock.is_some()) {
        return Ok(Timing::new(TimeSource::Clocks, "each signal's own times".to_owned()));
    }
    let found = TimeColumns::find(survey, free, indices, may_guess);
    // A clock starts again at midnight, and the date beside it is no better time.
    let undated: Vec<usize> =
        found.candidates.iter().copied().filter(|column| !found.dates.contains(column)).collect();
    let mut column = choice
        .or_detected(compare_times::unbroken(survey, &undated, run).or(found.candidates.first().copied()));
    let mut unit = options.time_unit.as_deref();
    if let Some(candidate) = column.filter(|&candidate| {
        unit.is_none()
            && survey.columns[candidate].content == Content::Numbers
            && !is_position(survey, candidate, choice, options)
    }) {
        match compare_times::compare_with_clock(survey, candidate, &found.candidates) {
            ClockComparison::UseClock(clock) if choice == ColumnChoice::Unset => column = Some(clock),
            ClockComparison::Unit(shown) => unit = Some(shown),
            ClockComparison::UseClock(_) | ClockComparison::NoChange => {}
        }
    }
    let is_over_position = column.is_some_and(|column| is_position(survey, column, choice, options));
    let others = other_times(survey, &found.candidates, choice, column, is_over_position);

    indices.retain(|&index| Some(index) != column);
    // Whatever its name, a first column that counts the rows just before the time is no signal.
    let counter = found.leading.filter(|&first| survey.columns[first].profile.trend.counts());
    indices.extend(counter.filter(|&first| column == Some(first + 1) && !others.contains(&first)));

    let is_counted = choice == ColumnChoice::Unset && unit.is_none();
    let interval = if is_counted { increment(survey, options, column)? } else { None };
    let timing = match (interval, column) {
        (Some(StatedInterval { seconds, origin }), _) => {
            let counter = counter.filter(|&first| only_counts(&survey.columns[first]));
            let index = column.or(indices.first().copied()).or(counter);
            indices.extend(index.filter(|index| !indices.contains(index)));
            let description = format!("an increment of {} s, from {origin}", short(seconds));
            Timing::new(TimeSource::Increment { seconds, index }, description)
        }
        (None, Some(column)) if survey.columns[column].content == Content::Moments => {
            by_moments(survey, column, &found)
        }
        (None, Some(column)) if is_over_position => by_positions(survey, column),
        (None, Some(column)) => by_numbers(survey, column, unit)?,
        (None, None) => Timing::default(),
    };
    let per_signal_times = timing
        .column()
        .filter(|_| choice == ColumnChoice::Unset)
        .map(|column| compare_times::per_signal_times(survey, column, &others));
    let axis = Axis { resamples: options.resample == Some(true), ..timing.axis };
    Ok(Timing { others, per_signal_times: per_signal_times.unwrap_or_default(), axis, ..timing })
}

/// Whether the user has chosen an axis that is not time, such as a stroke or an angle.
fn is_position(survey: &Survey, place: usize, choice: ColumnChoice, options: &ReadOptions) -> bool {
    let column = &survey.columns[place];
    let may_be_time = column.name.is_empty()
        || is_called_time(column)
        || hints_at_time(&column.name)
        || time_unit(column).is_some();
    let is_chosen = choice == ColumnChoice::Column(place) && options.time_unit.is_none();
    is_chosen && (is_unit_of_other_quantity(&column.unit) || (options.resample == Some(true) && !may_be_time))
}

fn by_positions(survey: &Survey, column: usize) -> Timing {
    let SurveyedColumn { name, unit, .. } = &survey.columns[column];
    let axis = Axis { name: name.clone(), unit: unit.clone(), resamples: false };
    let description = format!("no time, but the axis `{}`", axis.label());
    Timing { axis, ..Timing::new(TimeSource::Numbers { column, unit: 1.0 }, description) }
}

/// Where the user has chosen, a candidate that was only guessed is free to be a signal.
fn other_times(
    survey: &Survey,
    candidates: &[usize],
    choice: ColumnChoice,
    column: Option<usize>,
    is_over_position: bool,
) -> Vec<usize> {
    let is_time = |other: &SurveyedColumn| match choice {
        ColumnChoice::Unset => true,
        ColumnChoice::None => is_called_time(other),
        // Beside a position, a time would be a signal that only shows how long the run took.
        ColumnChoice::Column(chosen) => {
            other.label == survey.columns[chosen].label || (is_over_position && is_called_time(other))
        }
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

/// Whether a column of numbers has at most one for every two of the column `time`.
fn has_sparse_column(survey: &Survey, time: usize) -> bool {
    let half = survey.columns[time].profile.values.div_ceil(2);
    survey
        .columns
        .iter()
        .any(|column| column.content == Content::Numbers && (3..=half).contains(&column.profile.values))
}

/// The interval that times the table, if it has no `column` of times or one that only counts the samples.
fn increment(
    survey: &Survey,
    options: &ReadOptions,
    column: Option<usize>,
) -> Result<Option<StatedInterval>> {
    if column.is_some_and(|column| !only_counts(&survey.columns[column])) {
        return Ok(None);
    }
    match (options.dt, column) {
        // A run without stamps gets `dt` anyway.
        (Some(_), None) => Ok(None),
        // Among several rates, `dt` chooses the grid.
        (Some(_), Some(column))
            if is_time_name(&survey.columns[column].name) && has_sparse_column(survey, column) =>
        {
            Ok(None)
        }
        (Some(seconds), Some(_)) => Ok(Some(StatedInterval { seconds, origin: "`dt`".to_owned() })),
        (None, _) => survey.table.interval.clone(),
    }
}

fn by_moments(survey: &Survey, column: usize, found: &TimeColumns) -> Timing {
    let date = found.dates.first().copied().filter(|&date| date != column);
    let day_first = is_day_first(&survey.columns[date.unwrap_or(column)]);
    let source = TimeSource::Moments(MomentColumns { column, date, fraction: found.fraction, day_first });
    Timing::new(source, format!("the dates or clock times in {}", survey.mention(column)))
}

/// `01/02/2026` matters only if the date changes, and then the order that makes the table shorter is right.
fn is_day_first(column: &SurveyedColumn) -> bool {
    let span = |day_first| {
        first_and_last(column, day_first).map_or(f64::INFINITY, |(first, last)| last.since(first).abs())
    };
    span(true) < span(false)
}

fn by_numbers(survey: &Survey, column: usize, unit: Option<&str>) -> Result<Timing> {
    let (times, name) = (&survey.columns[column], survey.mention(column));
    let stated = unit.or_else(|| time_unit(times));
    if stated.is_none() && times.profile.trend.may_count_days() {
        let detail = format!(
            "{name} may count days, as the dates of spreadsheets and MATLAB do; add `time_unit=d` or `time_unit=s`"
        );
        return Err(Error::new(ErrorCode::AmbiguousTable, detail));
    }
    let unit = stated.or_else(|| unit_by_increment(survey.table, times)).or_else(|| unit_by_size(times));
    let unit = unit.unwrap_or("s");
    let Some(seconds) = seconds_in(unit) else {
        let detail =
            format!("`time_unit` is `{}`; give `s`, `ms`, `us`, `ns`, `min`, `h` or `d`", excerpt(unit));
        return Err(Error::invalid_field(detail));
    };
    Ok(Timing::new(TimeSource::Numbers { column, unit: seconds }, format!("{name}, in {unit}")))
}

/// A time since 1970 shows its unit by its size.
fn unit_by_size(times: &SurveyedColumn) -> Option<&'static str> {
    let first = times.profile.ends?.0.number(Decimal::Point)?;
    let sizes = [(1e12, "ms"), (1e15, "us"), (1e18, "ns")];
    sizes.into_iter().find(|(size, _)| (0.9 * size..4.5 * size).contains(&first)).map(|(_, unit)| unit)
}
