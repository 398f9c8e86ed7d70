//! What one pass over a column finds.

use super::trend::Trend;
use crate::options::Decimal;
use crate::table::number::{DecimalStyle, quantity, switch_state};
use crate::table::{Cell, Column, Kind, Values};

#[derive(Default)]
pub struct Profile<'a> {
    /// Numbers and moments.
    pub values: usize,
    pub moments: usize,
    pub texts: usize,
    /// The texts that are words such as `TRUE` and `off`.
    pub switches: usize,
    /// The first and the last value.
    pub ends: Option<(Cell<'a>, Cell<'a>)>,
    /// How many rows it takes to reach the last value, and the last text.
    pub rows_of_values: usize,
    pub rows_of_text: usize,
    pub trend: Trend,
    pub spelling: NumberSpelling<'a>,
}

/// How a column's numbers are written.
#[derive(Default)]
pub struct NumberSpelling<'a> {
    pub whole: usize,
    /// The numbers that leave no doubt about their decimal mark.
    pub points: usize,
    pub commas: usize,
    /// The first row that does leave doubt, and the mark in it.
    pub doubtful: Option<(usize, Decimal)>,
    /// The unit after the first number, and the first row that has another.
    pub unit: Option<&'a str>,
    pub other_unit: Option<usize>,
}

impl<'a> Profile<'a> {
    /// The trend costs time, and stays flat unless the column `is_followed`.
    pub fn of(column: &'a Column, is_followed: bool) -> Self {
        let mut profile = Self::default();
        if let Values::Numbers(numbers) = &column.values {
            return Self::of_numbers(numbers, is_followed);
        }
        for row in 0..column.len() {
            let cell = column.cell(row);
            match cell.kind() {
                Kind::Empty | Kind::Missing => {}
                Kind::Text => {
                    profile.texts += 1;
                    profile.switches += usize::from(switch_state(cell.text()).is_some());
                    profile.rows_of_text = row + 1;
                }
                Kind::Moment => {
                    profile.moments += 1;
                    profile.add_value(row, cell);
                }
                Kind::Number(style) => {
                    profile.spelling.add(row, cell.text(), style);
                    profile.add_value(row, cell);
                    if is_followed && let Some(value) = cell.number(profile.spelling.likely_mark(cell.text()))
                    {
                        profile.trend.add(value);
                    }
                }
            }
        }
        profile
    }

    /// The same for numbers that need no parsing, which is ten times as quick.
    fn of_numbers(numbers: &[f64], is_followed: bool) -> Self {
        let (mut profile, finite) =
            (Self::default(), || numbers.iter().copied().filter(|number| number.is_finite()));
        profile.values = finite().count();
        profile.ends = finite().next().map(Cell::Number).zip(finite().next_back().map(Cell::Number));
        profile.rows_of_values =
            numbers.iter().rposition(|number| number.is_finite()).map_or(0, |row| row + 1);
        profile.spelling.whole =
            finite().filter(|&number| number as i64 as f64 == number || number.abs() > 1e18).count();
        profile.spelling.points = profile.values - profile.spelling.whole;
        if is_followed {
            finite().for_each(|number| profile.trend.add(number));
        }
        profile
    }

    pub fn varies(&self) -> bool {
        self.ends.is_some_and(|(first, last)| first != last)
    }

    fn add_value(&mut self, row: usize, cell: Cell<'a>) {
        self.ends.get_or_insert((cell, cell)).1 = cell;
        self.values += 1;
        self.rows_of_values = row + 1;
    }
}

impl<'a> NumberSpelling<'a> {
    pub fn has_certain_mark(&self) -> bool {
        self.points + self.commas > 0
    }

    fn add(&mut self, row: usize, text: &'a str, style: DecimalStyle) {
        let may_have_unit = text.ends_with(|c: char| !c.is_ascii_digit());
        let unit = if may_have_unit { quantity(text).map_or("", |(_, unit)| unit) } else { "" };
        if *self.unit.get_or_insert(unit) != unit {
            self.other_unit.get_or_insert(row);
        }
        match style {
            DecimalStyle::Whole => self.whole += 1,
            DecimalStyle::Certain(Decimal::Point) => self.points += 1,
            DecimalStyle::Certain(Decimal::Comma) => self.commas += 1,
            DecimalStyle::Doubtful(mark) => {
                self.doubtful.get_or_insert((row, mark));
            }
        }
    }

    /// By the numbers so far, which is good enough for a trend.
    pub fn likely_mark(&self, text: &str) -> Decimal {
        if self.commas > 0 || (self.points == 0 && text.contains(',')) {
            Decimal::Comma
        } else {
            Decimal::Point
        }
    }
}
