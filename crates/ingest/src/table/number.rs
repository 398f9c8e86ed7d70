//! Numbers as people and instruments spell them.

use super::words::is_unit;
use crate::options::Decimal;

const MISSING: [&str; 32] = [
    "nan", "null", "none", "na", "n/a", "n.a.", "n.v.", "nat", "inf", "infinity", "∞", "-", "--", "---",
    "----", "#n/a", "#na", "#nv", "#div/0!", "#value!", "#wert!", "#num!", "#zahl!", "#ref!", "#bezug!",
    "#null!", "<na>", "1.#inf", "1.#ind", "1.#qnan", "1.#snan", "nan(ind)",
];
/// False and true in turn.
const SWITCH_WORDS: [&str; 12] =
    ["false", "true", "off", "on", "no", "yes", "falsch", "wahr", "aus", "ein", "nein", "ja"];
const LONGEST_NUMBER: usize = 400;

/// What a number shows of the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DecimalStyle {
    Whole,
    Certain(Decimal),
    /// As in `1.234`, where the mark may also group thousands.
    Doubtful(Decimal),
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

/// The size of a negative number that is written `1.5-` or `(1.5)`. Whole numbers in brackets rather number columns.
fn negated(text: &str) -> Option<&str> {
    let in_brackets = || text.strip_prefix('(')?.strip_suffix(')').filter(|size| size.contains(['.', ',']));
    text.strip_suffix('-').or_else(in_brackets)
}

/// `None` if the text is no number.
pub fn style(text: &str) -> Option<DecimalStyle> {
    let unsigned =
        text.strip_prefix(['+', '-', '−']).map(str::trim_start).or_else(|| negated(text)).unwrap_or(text);
    let Mantissa { text: mantissa, points, commas, last_mark } =
        Mantissa::of(unsigned).filter(|_| text.len() <= LONGEST_NUMBER)?;
    let only_groups = points + commas > 1 && (points == 0 || commas == 0);
    let halves = if only_groups { None } else { mantissa.rsplit_once(last_mark.mark()) };
    let (whole, fraction) = halves.unwrap_or((mantissa, ""));
    let is_plain = is_digits(whole);
    let is_well_grouped = || is_grouped(whole) && (only_groups || !whole.contains(last_mark.mark()));
    if !is_digits(fraction) || !(is_plain || is_well_grouped()) {
        return None;
    }
    let has_exponent = mantissa.len() < unsigned.len();
    Some(match points + commas {
        0 => DecimalStyle::Whole,
        _ if only_groups => DecimalStyle::Certain(last_mark.other()),
        _ if is_plain && fraction.len() == 3 && !has_exponent && is_grouped(whole) => {
            DecimalStyle::Doubtful(last_mark)
        }
        _ => DecimalStyle::Certain(last_mark),
    })
}

/// The digits and marks before any exponent.
struct Mantissa<'a> {
    text: &'a str,
    points: usize,
    commas: usize,
    last_mark: Decimal,
}

impl<'a> Mantissa<'a> {
    fn of(unsigned: &'a str) -> Option<Self> {
        let mut mantissa = Self { text: unsigned, points: 0, commas: 0, last_mark: Decimal::Point };
        let mut has_digit = false;
        for (place, c) in unsigned.char_indices() {
            match c {
                '0'..='9' => has_digit = true,
                '.' => (mantissa.points, mantissa.last_mark) = (mantissa.points + 1, Decimal::Point),
                ',' => (mantissa.commas, mantissa.last_mark) = (mantissa.commas + 1, Decimal::Comma),
                ' ' | '\'' | '’' | '\u{a0}' | '\u{202f}' | '\u{2009}' => {}
                'e' | 'E' | 'D' if is_exponent(c, &unsigned[place + 1..]) => {
                    mantissa.text = &unsigned[..place];
                    break;
                }
                _ => return None,
            }
        }
        has_digit.then_some(mantissa)
    }
}

fn is_exponent(letter: char, rest: &str) -> bool {
    // Fortran's D always has a sign, unlike a serial number's.
    let power = rest.strip_prefix(['+', '-', '−']).or((letter != 'D').then_some(rest));
    power.is_some_and(|power| !power.is_empty() && is_digits(power))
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
pub fn parse(text: &str, decimal: Decimal) -> Option<f64> {
    if decimal == Decimal::Point
        && let Ok(value) = text.parse::<f64>()
        && value.is_finite()
    {
        return Some(value);
    }
    match style(text) {
        Some(DecimalStyle::Certain(certain)) => parse_with_mark(text, certain.mark()),
        Some(_) => parse_with_mark(text, decimal.mark()),
        None if text.is_empty() || is_missing(text) => Some(f64::NAN),
        None => match quantity(text) {
            Some((number, _)) => parse(number, decimal),
            None => switch_state(text),
        },
    }
}

fn parse_with_mark(text: &str, mark: char) -> Option<f64> {
    let (sign, text) = negated(text).map_or((1.0, text), |size| (-1.0, size));
    let mut plain = String::with_capacity(text.len());
    plain.extend(text.chars().filter_map(|c| match c {
        '0'..='9' | '+' | '-' => Some(c),
        '−' => Some('-'),
        'e' | 'E' | 'D' => Some('e'),
        _ => (c == mark).then_some('.'),
    }));
    plain.parse().ok().map(|number: f64| sign * number)
}

pub fn switch_state(text: &str) -> Option<f64> {
    let place = SWITCH_WORDS.iter().position(|word| text.eq_ignore_ascii_case(word))?;
    Some((place % 2) as f64)
}

/// Exact, and with a point that cannot be taken for a thousands mark.
pub(super) fn spell(number: f64) -> String {
    let is_moderate = number == 0.0 || (1e-5..1e16).contains(&number.abs());
    let text = if is_moderate { format!("{number}") } else { format!("{number:e}") };
    if matches!(style(&text), Some(DecimalStyle::Doubtful(_))) { text + "0" } else { text }
}
