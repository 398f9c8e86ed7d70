//! One cell, and what it stands for.

use std::borrow::Cow;

use super::moment::Moment;
use super::number::{self, DecimalStyle};
use crate::options::Decimal;

const LONGEST_TEXT: usize = 1000;

/// A cell as its file has it.
#[derive(Clone, Copy, Debug)]
pub enum Cell<'a> {
    Number(f64),
    Moment(Moment),
    Text(&'a str),
}

/// What a cell stands for, whether by its type or by its spelling.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Empty,
    Missing,
    Number(DecimalStyle),
    Moment,
    Text,
}

impl Kind {
    pub fn of_text(text: &str) -> Self {
        match number::style(text).or_else(|| number::style(number::quantity(text)?.0)) {
            Some(style) => Self::Number(style),
            None if text.is_empty() => Self::Empty,
            None if number::is_missing(text) => Self::Missing,
            None if Moment::is_spelled_by(text) => Self::Moment,
            None => Self::Text,
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number(_) | Self::Moment)
    }
}

impl<'a> Cell<'a> {
    pub const EMPTY: Self = Self::Text("");

    /// A file's string as the text of a cell: short, trimmed and on one line.
    pub fn tidy(text: &str) -> Cow<'_, str> {
        if text.len() <= LONGEST_TEXT && !text.contains(char::is_control) {
            return text.trim().into();
        }
        let line: String =
            text.chars().take(LONGEST_TEXT).map(|c| if c.is_control() { ' ' } else { c }).collect();
        line.trim().to_owned().into()
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Number(number) if !number.is_finite() => Kind::Missing,
            Self::Number(number) if number.fract() == 0.0 => Kind::Number(DecimalStyle::Whole),
            Self::Number(_) => Kind::Number(DecimalStyle::Certain(Decimal::Point)),
            Self::Moment(_) => Kind::Moment,
            Self::Text(text) => Kind::of_text(text),
        }
    }

    pub fn is_empty(self) -> bool {
        matches!(self, Self::Text(""))
    }

    /// Whether it is empty, or a word such as `NaN`.
    pub fn is_absent(self) -> bool {
        matches!(self, Self::Text(text) if text.is_empty() || number::is_missing(text))
    }

    /// Its words. A number or a moment has none.
    pub fn text(self) -> &'a str {
        match self {
            Self::Text(text) => text,
            Self::Number(_) | Self::Moment(_) => "",
        }
    }

    /// As a name, an id or a quotation in a message.
    pub fn spelled(self) -> Cow<'a, str> {
        match self {
            Self::Number(value) => number::spell(value).into(),
            Self::Moment(moment) => moment.to_string().into(),
            Self::Text(text) => text.into(),
        }
    }

    /// NaN if it is missing, and `None` if it is no number.
    pub fn number(self, decimal: Decimal) -> Option<f64> {
        match self {
            Self::Number(number) => Some(if number.is_finite() { number } else { f64::NAN }),
            Self::Moment(_) => None,
            Self::Text(text) => number::parse(text, decimal),
        }
    }

    pub fn moment(self, day_first: bool) -> Option<Moment> {
        match self {
            Self::Number(_) => None,
            Self::Moment(moment) => Some(moment),
            Self::Text(text) => Moment::parse(text, day_first),
        }
    }
}

/// A number equals its spelling, since one of two like columns may have become text.
impl PartialEq for Cell<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(number), Self::Number(other)) => number.to_bits() == other.to_bits(),
            (Self::Moment(moment), Self::Moment(other)) => moment == other,
            (Self::Text(text), Self::Text(other)) => text == other,
            _ => self.spelled() == other.spelled(),
        }
    }
}
