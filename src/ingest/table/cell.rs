//! What one cell holds.

use std::fmt::Write;

use super::moment::Instant;
use super::words::is_unit;
use crate::ingest::options::Decimal;

const MISSING: [&str; 32] = [
    "nan", "null", "none", "na", "n/a", "n.a.", "n.v.", "nat", "inf", "infinity", "∞", "-", "--", "---",
    "----", "#n/a", "#na", "#nv", "#div/0!", "#value!", "#wert!", "#num!", "#zahl!", "#ref!", "#bezug!",
    "#null!", "<na>", "1.#inf", "1.#ind", "1.#qnan", "1.#snan", "nan(ind)",
];
const LONGEST_NUMBER: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Missing,
    Number(Style),
    Moment,
    Text,
}

/// What a number shows of the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Whole,
    Certain(Decimal),
    /// As in `1.234`, where the mark may also group thousands.
    Doubtful(Decimal),
}

impl Cell {
    pub fn of(text: &str) -> Self {
        match style(text).or_else(|| style(quantity(text)?.0)) {
            Some(style) => Self::Number(style),
            None if text.is_empty() => Self::Empty,
            None if is_missing(text) => Self::Missing,
            None if Instant::parse(text, false).or_else(|| Instant::parse(text, true)).is_some() => {
                Self::Moment
            }
            None => Self::Text,
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number(_) | Self::Moment)
    }
}

impl Decimal {
    fn mark(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

pub fn is_missing(text: &str) -> bool {
    let unsigned = text.strip_prefix(['+', '-']).filter(|rest| !rest.is_empty()).unwrap_or(text);
    // Old C libraries pad theirs, as in `1.#INF00`.
    let word = if unsigned.starts_with("1.#") { unsigned.trim_end_matches('0') } else { unsigned };
    word.len() <= 8 && MISSING.iter().any(|marker| word.eq_ignore_ascii_case(marker))
}

/// The number and the unit in a cell such as `0.4 V`.
pub fn quantity(text: &str) -> Option<(&str, &str)> {
    let number = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let unit = text[number.len()..]
        .strip_prefix(' ')
        .or(Some(&text[number.len()..]).filter(|unit| unit.starts_with(['%', '°'])))?;
    (text.len() < 64 && is_unit(unit.split(' ').next()?) && style(number).is_some()).then_some((number, unit))
}

fn style(text: &str) -> Option<Style> {
    let unsigned = text.strip_prefix(['+', '-', '−']).map_or(text, str::trim_start);
    let (mut mantissa, mut points, mut commas, mut digits, mut last) = (unsigned, 0, 0, 0, Decimal::Point);
    for (place, c) in unsigned.char_indices() {
        match c {
            '0'..='9' => digits += 1,
            '.' => (points, last) = (points + 1, Decimal::Point),
            ',' => (commas, last) = (commas + 1, Decimal::Comma),
            ' ' | '\'' | '’' | '\u{a0}' | '\u{202f}' | '\u{2009}' => {}
            'e' | 'E' | 'D' => {
                let exponent = &unsigned[place + 1..];
                // Fortran's D always has a sign, unlike a serial number's.
                let power = exponent.strip_prefix(['+', '-', '−']).or((c != 'D').then_some(exponent))?;
                (!power.is_empty() && is_digits(power)).then_some(())?;
                mantissa = &unsigned[..place];
                break;
            }
            _ => return None,
        }
    }
    if digits == 0 || text.len() > LONGEST_NUMBER {
        return None;
    }
    let only_groups = points + commas > 1 && (points == 0 || commas == 0);
    let (whole, fraction) =
        if only_groups { None } else { mantissa.rsplit_once(last.mark()) }.unwrap_or((mantissa, ""));
    let is_plain = is_digits(whole);
    if !is_digits(fraction)
        || !(is_plain || (is_grouped(whole) && (only_groups || !whole.contains(last.mark()))))
    {
        return None;
    }
    Some(match points + commas {
        0 => Style::Whole,
        _ if only_groups => Style::Certain(last.other()),
        _ if is_plain && fraction.len() == 3 && mantissa.len() == unsigned.len() && is_grouped(whole) => {
            Style::Doubtful(last)
        }
        _ => Style::Certain(last),
    })
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_grouped(whole: &str) -> bool {
    let mut groups = whole.split(|c: char| !c.is_ascii_digit());
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3)
}

/// `decimal` settles only what the cell leaves in doubt. A missing value is NaN, and text `None`.
pub fn number(text: &str, decimal: Decimal) -> Option<f64> {
    if let Some(value) = (decimal == Decimal::Point)
        .then(|| text.parse::<f64>().ok())
        .flatten()
        .filter(|value| value.is_finite())
    {
        return Some(value);
    }
    let mark = match style(text) {
        Some(Style::Certain(own)) => own.mark(),
        Some(_) => decimal.mark(),
        None if text.is_empty() || is_missing(text) => return Some(f64::NAN),
        None if quantity(text).is_some() => return number(quantity(text)?.0, decimal),
        None => {
            return ["false", "true", "off", "on", "falsch", "wahr"]
                .iter()
                .position(|word| text.eq_ignore_ascii_case(word))
                .map(|place| (place % 2) as f64);
        }
    };
    let plain = text.chars().filter_map(|c| match c {
        '0'..='9' | '+' | '-' => Some(c),
        '−' => Some('-'),
        'e' | 'E' | 'D' => Some('e'),
        _ => (c == mark).then_some('.'),
    });
    plain.collect::<String>().parse().ok()
}

/// Writes a cell of generated text so that its point cannot be taken for a thousands mark.
pub fn write_number(text: &mut String, number: f64) {
    let start = text.len();
    let _ = if number == 0.0 || (1e-5..1e16).contains(&number.abs()) {
        write!(text, "{number}")
    } else {
        write!(text, "{number:e}")
    };
    if matches!(style(&text[start..]), Some(Style::Doubtful(_))) {
        text.push('0');
    }
}

/// Writes a cell of generated text, on one line.
pub fn write_text(text: &mut String, cell: &str) {
    text.push('"');
    for c in cell.chars().take(1000) {
        text.extend([if c.is_control() { ' ' } else { c }].into_iter().chain((c == '"').then_some(c)));
    }
    text.push('"');
}
