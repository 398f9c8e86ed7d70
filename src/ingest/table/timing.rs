//! Where a table's times come from, and how they become seconds.

use super::cell::number;
use super::moment::{DAY, Instant};
use super::survey::{Column, Content};
use super::words::{hints_at_time, is_name_key, is_time_name, name_and_unit, seconds_in, time_unit_in};
use super::{Table, increment};
use crate::ingest::error::{Error, Result, excerpt};
use crate::ingest::options::Decimal;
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
    Numbers { column: usize, unit: f64 },
    /// Beside a clock time, the date and the fraction of a second, with its unit, may have columns of their own.
    Moments { column: usize, date: Option<usize>, fraction: Option<(usize, f64)>, day_first: bool },
    /// `index` numbers the samples, and so shows gaps.
    Increment { seconds: f64, index: Option<usize> },
}

impl Timing {
    pub fn column(&self) -> Option<usize> {
        match self.source {
            Source::Numbers { column, .. } | Source::Moments { column, .. } => Some(column),
            Source::None | Source::Increment { .. } => None,
        }
    }

    pub fn uses(&self, column: usize) -> bool {
        self.column() == Some(column) || self.others.contains(&column)
    }
}

/// `free` are the columns with no other use. A column that turns out to number the rows joins `indices`.
pub fn find(table: &Table, free: &[usize], indices: &mut Vec<usize>, may_guess: bool) -> Result<Timing> {
    let Table { survey, options, .. } = table;
    let columns = &survey.columns;
    let holding =
        |content: Content| free.iter().copied().filter(move |&column| survey.content(column) == content);
    let numbers: Vec<usize> = holding(Content::Numbers).filter(|column| !indices.contains(column)).collect();
    let is_called_time = |column: &usize| is_time_name(name_and_unit(&columns[*column].label).0);
    let mut candidates: Vec<usize> = numbers.iter().copied().filter(is_called_time).collect();
    let leading = numbers.first().copied().filter(|_| may_guess && table.frame.shape.values.len() > 1);
    let is_timelike = |&column: &usize| {
        let Column { name, unit, trend, label, .. } = &columns[column];
        let has_unit = unit_of(&columns[column]).is_some();
        let is_called_so = hints_at_time(name) && (has_unit || unit.is_empty());
        let follows_index =
            leading.is_some_and(|first| columns[first].trend.counts()) && numbers.get(1) == Some(&column);
        match () {
            // An unnamed or `T` column must look the part.
            () if label.is_empty() || is_name_key(label) || (name == "T" && unit.is_empty()) => {
                leading == Some(column) && trend.rises_evenly()
            }
            () => (is_called_so || (has_unit && (leading == Some(column) || follows_index))) && trend.rises(),
        }
    };
    if candidates.is_empty() && leading.is_some() {
        candidates.extend(numbers.iter().copied().find(is_timelike));
        if let Some(&first) = candidates.first().filter(|&&first| is_name_key(&columns[first].label)) {
            candidates =
                numbers.iter().copied().filter(|&own| columns[own].label == columns[first].label).collect();
        }
    }
    // Of a date and a clock time, the clock comes first.
    let has_clock = |&column: &usize| {
        ends(&columns[column], false)
            .or_else(|| ends(&columns[column], true))
            .is_some_and(|(first, _)| first.has_clock)
    };
    let (clocks, dates): (Vec<usize>, Vec<usize>) = holding(Content::Moments).partition(has_clock);
    let varies = |column: &usize| columns[*column].ends.0 != columns[*column].ends.1 || survey.rows == 1;
    candidates.extend(clocks.iter().chain(&dates).copied().filter(varies));
    candidates.sort_by_key(|column| !varies(column));

    let is_part_of_clock = |column: &usize| {
        seconds_in(&columns[*column].name)
            .is_some_and(|unit| unit < 1.0 && columns[*column].trend.wraps_below(unit.recip()))
    };
    let fraction = numbers
        .iter()
        .copied()
        .find(is_part_of_clock)
        .filter(|_| clocks.first().is_some_and(|&clock| varies(&clock)));
    candidates.sort_by_key(|column| Some(*column) == fraction);

    let chosen = table.chosen(options.time.as_deref())?;
    let column = chosen.unwrap_or(candidates.first().copied());
    indices.retain(|index| Some(*index) != column);
    match chosen {
        Some(Some(chosen)) => candidates.retain(|&other| columns[other].label == columns[chosen].label),
        Some(None) => candidates.retain(is_called_time),
        None => {}
    }
    let mut timing = Timing {
        others: candidates.into_iter().filter(|other| Some(*other) != column).collect(),
        ..Timing::default()
    };

    // Whatever its name, a first column that counts the rows just before the time is no signal.
    let is_before_time = |&first: &usize| column == Some(first + 1) && columns[first].trend.counts();
    indices.extend(leading.filter(is_before_time).filter(|first| !timing.uses(*first)));

    let counts = |&column: &usize| columns[column].trend.counts() && unit_of(&columns[column]).is_none();
    if chosen.is_none() && options.time_unit.is_none() && column.as_ref().is_none_or(counts) {
        let index = column.or(indices.first().copied()).or(leading.filter(counts));
        if options.dt.is_some() && column.is_none() {
            return Ok(timing);
        }
        let stated = options.dt.map(|seconds| (seconds, "`dt`".to_owned()));
        let in_file = || {
            Ok(increment::find(&table.frame, table.text)?
                .map(|found| (found.seconds, format!("line {}", found.line))))
        };
        if let Some((seconds, origin)) = stated.map_or_else(in_file, |stated| Ok(Some(stated)))? {
            indices.extend(index.filter(|index| !indices.contains(index)));
            timing.source = Source::Increment { seconds, index };
            timing.description = format!("an increment of {} s, from {origin}", short(seconds));
            return Ok(timing);
        }
    }

    let Some(column) = column else { return Ok(timing) };
    let name = table.column_name(column);
    if survey.content(column) == Content::Moments {
        let date = dates.first().copied().filter(|date| *date != column);
        timing.source = Source::Moments {
            column,
            date,
            fraction: fraction.and_then(|own| Some((own, seconds_in(&columns[own].name)?))),
            day_first: is_day_first(&columns[date.unwrap_or(column)]),
        };
        timing.description = format!("the dates or clock times in {name}");
        return Ok(timing);
    }
    let stated = options.time_unit.as_deref().or_else(|| unit_of(&columns[column]));
    if stated.is_none() && columns[column].trend.may_count_days() {
        let detail =
            format!("{name} may count days, as a spreadsheet's dates do; add `time_unit=d` or `time_unit=s`");
        return Err(Error::new("ambiguous_table", detail));
    }
    let unit = stated
        .or_else(|| unit_by_increment(table, &columns[column]))
        .unwrap_or_else(|| epoch_unit(columns[column].ends.0));
    let unknown = || {
        Error::invalid_field(format!(
            "`time_unit` is `{}`; give `s`, `ms`, `us`, `ns`, `min`, `h` or `d`",
            excerpt(unit)
        ))
    };
    timing.source = Source::Numbers { column, unit: seconds_in(unit).ok_or_else(unknown)? };
    timing.description = format!("{name}, in {unit}");
    Ok(timing)
}

fn unit_of<'a>(column: &'a Column) -> Option<&'a str> {
    Some(&*column.unit).filter(|unit| seconds_in(unit).is_some()).or_else(|| time_unit_in(&column.name))
}

/// Times that step by 2, below a stated increment of 2 ms, are in milliseconds.
fn unit_by_increment(table: &Table, column: &Column) -> Option<&'static str> {
    let seconds = increment::find(&table.frame, table.text).ok()??.seconds;
    let fits = |unit: &&str| seconds_in(unit).is_some_and(|unit| column.trend.steps_by(seconds / unit));
    ["ms", "us", "ns"].into_iter().find(fits)
}

/// A time since 1970 shows its unit by its size.
fn epoch_unit(first: &str) -> &'static str {
    let size = number(first, Decimal::Point).unwrap_or_default();
    [(1e12, "ms"), (1e15, "us"), (1e18, "ns")]
        .into_iter()
        .find(|(unit, _)| (0.9 * unit..4.5 * unit).contains(&size))
        .map_or("s", |(_, name)| name)
}

fn ends(column: &Column, day_first: bool) -> Option<(Instant, Instant)> {
    Instant::parse(column.ends.0, day_first).zip(Instant::parse(column.ends.1, day_first))
}

/// `01/02/2026` matters only if the date changes, and then the order that makes the table shorter is right.
fn is_day_first(column: &Column) -> bool {
    let span =
        |day_first| ends(column, day_first).map_or(f64::INFINITY, |(first, last)| last.since(first).abs());
    span(true) < span(false)
}

/// Turns one run's dates or clock times into seconds since its first.
#[derive(Default)]
pub struct Stopwatch {
    first: Option<Instant>,
    last: f64,
    /// How often a clock without a date has come round.
    carried: f64,
}

impl Stopwatch {
    pub fn read(&mut self, stamp: &str, date: &str, day_first: bool) -> Option<f64> {
        let mut instant = Instant::parse(stamp, day_first)?;
        if !instant.has_date
            && let Some(date) = Instant::parse(date, day_first)
        {
            (instant.seconds, instant.has_date) = (instant.seconds + date.seconds, true);
        }
        let seconds = instant.since(*self.first.get_or_insert(instant));
        let turn =
            if stamp.matches(':').count() == 1 && stamp.contains(['.', ',']) { 3600.0 } else { DAY as f64 };
        if !instant.has_date && seconds + self.carried < self.last - turn / 2.0 {
            self.carried += turn;
        }
        self.last = seconds + self.carried;
        Some(self.last)
    }
}
