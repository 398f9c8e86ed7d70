//! Dates and clock times in ISO, German and US spelling.

use chrono::{Datelike, NaiveDate};

pub const DAY: i64 = 86_400;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Whole seconds and their fraction apart, since one `f64` would lose the microseconds of a date.
#[derive(Clone, Copy, Debug, Default)]
pub struct Instant {
    pub seconds: i64,
    pub fraction: f64,
    pub has_date: bool,
    pub has_clock: bool,
}

impl Instant {
    /// `day_first` decides `01/02/2026`. With points or dashes, the day always comes before the month.
    pub fn parse(text: &str, day_first: bool) -> Option<Self> {
        if text.len() > 64 || !text.starts_with(|c: char| c.is_ascii_digit()) || !text.is_ascii() {
            return None;
        }
        let Some(colon) = text.find(':') else {
            return Some(Self { seconds: date(text, day_first)?, has_date: true, ..Self::default() });
        };
        let (before, clock_text) =
            text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let mut instant = clock(clock_text, !before.is_empty())?;
        if let Some((days, _)) = before.split_once(" day") {
            instant.seconds += i64::from(digits(days, 6)?) * DAY;
        } else if !before.is_empty() {
            instant.seconds += date(before.trim_end_matches([' ', 'T', 't', ',', '_', '-']), day_first)?;
            instant.has_date = true;
        }
        Some(instant)
    }

    pub fn since(self, earlier: Self) -> f64 {
        (self.seconds - earlier.seconds) as f64 + (self.fraction - earlier.fraction)
    }
}

/// Whether the word `next` belongs to the date or time before it.
pub fn continues_moment(before: &str, next: &str) -> bool {
    let may = (next.contains(':') && !before.contains(':'))
        || ["am", "pm"].iter().any(|half| next.eq_ignore_ascii_case(half));
    may && Instant::parse(before, false).or_else(|| Instant::parse(before, true)).is_some()
}

fn digits(text: &str, most: usize) -> Option<u32> {
    (text.len() <= most && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().ok())
        .flatten()
}

fn date(text: &str, day_first: bool) -> Option<i64> {
    let mark = text.chars().find(|c| "-./ ".contains(*c))?;
    let mut parts = text.splitn(3, mark);
    let (a, b, c) = (parts.next()?, parts.next()?, parts.next()?);
    let named = MONTHS.iter().position(|month| b.eq_ignore_ascii_case(month)).map(|month| month as u32 + 1);
    let (year, month, day) = match () {
        () if mark == ' ' && named.is_none() => return None,
        () if a.len() == 4 => (a, b, c),
        () if mark == '/' && !day_first && named.is_none() => (c, a, b),
        () => (c, b, a),
    };
    let year = match year.len() {
        2 => 2000 + digits(year, 2)?,
        4 => digits(year, 4)?,
        _ => return None,
    };
    let date = NaiveDate::from_ymd_opt(year as i32, named.or_else(|| digits(month, 2))?, digits(day, 2)?)?;
    Some(i64::from(date.num_days_from_ce()) * DAY)
}

fn clock(text: &str, follows_date: bool) -> Option<Instant> {
    let (time, suffix) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()));
    let (whole, fraction) = match time.split_once(['.', ',']) {
        Some(halves) => halves,
        None if time.matches(':').count() == 3 => time.rsplit_once(':')?,
        None => (time, ""),
    };
    let mut parts = whole.splitn(3, ':');
    let (a, b) = (digits(parts.next()?, 6)?, digits(parts.next()?, 2)?);
    let (hours, minutes, seconds) = match parts.next() {
        Some(seconds) => (a, b, digits(seconds, 2)?),
        // Excel shows `mm:ss.0`.
        None if !follows_date && !fraction.is_empty() => (0, a, b),
        None => (a, b, 0),
    };
    if b > 59 || seconds > 60 || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let suffix = suffix.trim().to_ascii_lowercase();
    let (hours, zone) = match suffix.get(..2) {
        Some("am") => (hours % 12, &suffix[2..]),
        Some("pm") => (hours % 12 + 12, &suffix[2..]),
        _ => (hours, &suffix[..]),
    };
    Some(Instant {
        seconds: i64::from(hours) * 3600 + i64::from(minutes) * 60 + i64::from(seconds)
            - zone_seconds(zone.trim())?,
        fraction: fraction.bytes().rev().fold(0.0, |sum, digit| (sum + f64::from(digit - b'0')) / 10.0),
        has_date: false,
        has_clock: true,
    })
}

fn zone_seconds(zone: &str) -> Option<i64> {
    let zone = ["z", "utc", "gmt"].into_iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    let Some(offset) = zone.strip_prefix(['+', '-']) else { return zone.is_empty().then_some(0) };
    let (hours, minutes) = offset.split_once(':').or_else(|| offset.split_at_checked(2))?;
    let minutes = if minutes.is_empty() { 0 } else { digits(minutes, 2)? };
    Some(i64::from(digits(hours, 2)? * 3600 + minutes * 60) * if zone.starts_with('-') { -1 } else { 1 })
}
