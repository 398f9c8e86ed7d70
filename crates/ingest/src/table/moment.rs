//! Dates and clock times in ISO, German and US spelling.

use std::fmt;

use chrono::{DateTime, Datelike, NaiveDate};

pub const DAY: i64 = 86_400;
const HOUR: i64 = 3600;
/// 1970 begins this long after the day from which dates count.
const UNIX_EPOCH: i64 = 719_163 * DAY;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Whole seconds and their fraction apart, since one `f64` would lose the microseconds of a date.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment {
    seconds: i64,
    fraction: f64,
    pub has_date: bool,
    pub has_clock: bool,
    /// Excel shows `mm:ss.0`.
    lacks_hours: bool,
}

impl Moment {
    /// A date and time.
    pub fn since_1970(seconds: i64, nanoseconds: u32) -> Self {
        Self { has_date: true, ..Self::since_midnight(seconds.saturating_add(UNIX_EPOCH), nanoseconds) }
    }

    /// Since 1970, in ticks of so many nanoseconds.
    pub fn of_ticks(ticks: i64, nanoseconds: i64) -> Self {
        const SECOND: i64 = 1_000_000_000;
        if nanoseconds >= SECOND {
            return Self::since_1970(ticks.saturating_mul(nanoseconds / SECOND), 0);
        }
        let a_second = SECOND / nanoseconds;
        Self::since_1970(ticks.div_euclid(a_second), (ticks.rem_euclid(a_second) * nanoseconds) as u32)
    }

    pub fn without_date(self) -> Self {
        Self { seconds: self.seconds.rem_euclid(DAY), has_date: false, ..self }
    }

    /// A clock time without a date, or a duration.
    pub fn since_midnight(seconds: i64, nanoseconds: u32) -> Self {
        let digits = (0..9).map(|place| (nanoseconds / 10u32.pow(place) % 10) as u8);
        Self { seconds, fraction: decimal_fraction(digits), has_clock: true, ..Self::default() }
    }

    /// `day_first` decides `01/02/2026`. With points or dashes, the day always comes before the month.
    pub fn parse(text: &str, day_first: bool) -> Option<Self> {
        if text.len() > 64 || !text.starts_with(|c: char| c.is_ascii_digit()) || !text.is_ascii() {
            return None;
        }
        let Some(colon) = text.find(':') else {
            return match date(text, day_first) {
                Some(seconds) => Some(Self { seconds, has_date: true, ..Self::default() }),
                None => Self::parse(&with_colons(text)?, day_first),
            };
        };
        let (before, clock_text) =
            text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let mut moment = match before {
            "" => clock(clock_text, false)?,
            _ => clock(clock_text, true).or_else(|| clock(&with_plus_sign(clock_text)?, true))?,
        };
        if let Some((days, _)) = before.split_once(" day") {
            moment.seconds += i64::from(digits(days, 6)?) * DAY;
        } else if !before.is_empty() {
            moment.seconds += date(before.trim_end_matches([' ', 'T', 't', ',', '_', '-']), day_first)?;
            moment.has_date = true;
        }
        moment.lacks_hours = !moment.has_date && text.matches(':').count() == 1 && text.contains(['.', ',']);
        Some(moment)
    }

    pub fn is_spelled_by(text: &str) -> bool {
        Self::parse(text, false).or_else(|| Self::parse(text, true)).is_some()
    }

    pub fn since(self, earlier: Self) -> f64 {
        self.seconds.saturating_sub(earlier.seconds) as f64 + (self.fraction - earlier.fraction)
    }

    /// This clock time on that day.
    pub fn on(self, date: Self) -> Self {
        Self { seconds: self.seconds.saturating_add(date.seconds), has_date: true, ..self }
    }

    /// The seconds after which a clock without a date starts again.
    pub fn period(self) -> f64 {
        (if self.lacks_hours { HOUR } else { DAY }) as f64
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let nanoseconds = (self.fraction * 1e9).round() as u32;
        match DateTime::from_timestamp(self.seconds.saturating_sub(UNIX_EPOCH), nanoseconds) {
            Some(date) if self.has_date => write!(formatter, "{:?}", date.naive_utc()),
            _ => {
                let (hours, minutes, seconds) =
                    (self.seconds / HOUR, self.seconds / 60 % 60, self.seconds % 60);
                write!(formatter, "{hours:02}:{minutes:02}:{seconds:02}.{:06}", nanoseconds / 1000)
            }
        }
    }
}

/// From its digits, the last first. Typed and spelled moments share this, so that they round alike.
fn decimal_fraction(digits: impl Iterator<Item = u8>) -> f64 {
    digits.fold(0.0, |sum, digit| (sum + f64::from(digit)) / 10.0)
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

/// A stamp that is fit for a file's name, such as `2026-03-17-08-30-00` or `20260317_083000`, in the usual spelling.
fn with_colons(text: &str) -> Option<String> {
    let (text, zone) = text.strip_suffix('Z').map_or((text, ""), |local| (local, "Z"));
    let parts: Vec<&str> = text.split(['-', '_', '.', ',', '/', ' ', 'T']).collect();
    let (date, clock, fraction) = match parts[..] {
        [date, clock, ref fraction @ ..] if date.len() == 8 && clock.len() == 6 => {
            ([&date[..4], &date[4..6], &date[6..]], [&clock[..2], &clock[2..4], &clock[4..]], fraction)
        }
        [a, b, c, hours, minutes, seconds, ref fraction @ ..] if a.len() == 4 || c.len() == 4 => {
            ([a, b, c], [hours, minutes, seconds], fraction)
        }
        _ => return None,
    };
    let is_clock =
        clock.iter().all(|part| part.len() == 2) && digits(clock[0], 2)? < 24 && fraction.len() < 2;
    let date = date.join(if text.contains('/') { "/" } else { "-" });
    is_clock.then(|| format!("{date} {}.{}{zone}", clock.join(":"), fraction.concat()))
}

fn clock(text: &str, follows_date: bool) -> Option<Moment> {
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
    let (hours, zone_offset) = hours_and_zone(hours, suffix)?;
    Some(Moment {
        seconds: i64::from(hours) * HOUR + i64::from(minutes) * 60 + i64::from(seconds) - zone_offset,
        fraction: decimal_fraction(fraction.bytes().rev().map(|digit| digit - b'0')),
        has_clock: true,
        ..Moment::default()
    })
}

/// A URL or a careless export loses the sign of a UTC offset, as in `09:15:00.25001:00`.
fn with_plus_sign(text: &str) -> Option<String> {
    let (time, offset) = text.split_at_checked(text.len().checked_sub("01:00".len())?)?;
    (offset.as_bytes()[2] == b':' && time.matches(':').count() == 2).then(|| format!("{time}+{offset}"))
}

/// The hours of a 24-hour clock, and the zone's seconds ahead of UTC, given a suffix such as `PM +01:00`.
fn hours_and_zone(hours: u32, suffix: &str) -> Option<(u32, i64)> {
    let suffix = suffix.trim().to_ascii_lowercase();
    let (hours, zone) = match suffix.get(..2) {
        Some("am") => (hours % 12, &suffix[2..]),
        Some("pm") => (hours % 12 + 12, &suffix[2..]),
        _ => (hours, &suffix[..]),
    };
    Some((hours, zone_seconds(zone.trim())?))
}

fn zone_seconds(zone: &str) -> Option<i64> {
    let zone = ["z", "utc", "gmt"].into_iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    let Some(offset) = zone.strip_prefix(['+', '-']) else { return zone.is_empty().then_some(0) };
    let (hours, minutes) = offset.split_once(':').or_else(|| offset.split_at_checked(2))?;
    let minutes = if minutes.is_empty() { 0 } else { digits(minutes, 2)? };
    Some(i64::from(digits(hours, 2)? * 3600 + minutes * 60) * if zone.starts_with('-') { -1 } else { 1 })
}
