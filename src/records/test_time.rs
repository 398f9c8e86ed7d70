//! A time in a request.

use chrono::{DateTime, SubsecRound, Utc};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

pub const TIME_ADVICE: &str = "write it as 2026-01-31T12:00:00Z or as epoch milliseconds";

/// RFC 3339, or epoch milliseconds.
pub fn parse_time(text: &str) -> Option<DateTime<Utc>> {
    // An unescaped + in a query arrives as a space.
    let spelled = || {
        DateTime::parse_from_rfc3339(text).or_else(|_| DateTime::parse_from_rfc3339(&text.replace(' ', "+")))
    };
    text.parse().ok().and_then(DateTime::from_timestamp_millis).or_else(|| Some(spelled().ok()?.to_utc()))
}

/// For the field `tested_at`, in which 0 is unset.
pub fn test_time<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<DateTime<Utc>>, D::Error> {
    let time = match Value::deserialize(deserializer)? {
        Value::Null => return Ok(None),
        Value::String(text) if text.is_empty() => return Ok(None),
        Value::String(text) => parse_time(&text),
        number => {
            number.as_f64().and_then(|milliseconds| DateTime::from_timestamp_millis(milliseconds as i64))
        }
    };
    match time.map(|time| time.trunc_subsecs(3)) {
        Some(time) if time == DateTime::UNIX_EPOCH => Ok(None),
        // Seconds, since 1970 or since LabVIEW's 1904, would be taken for a day in early 1970.
        Some(time) if time.timestamp() > 10 * 365 * 86_400 => Ok(Some(time)),
        _ => Err(D::Error::custom(format!("this is no time of a test; {TIME_ADVICE}"))),
    }
}
