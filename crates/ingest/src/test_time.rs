//! The time of a test, as a file spells it.

use chrono::{DateTime, SecondsFormat, TimeDelta, TimeZone, Utc};
use chrono_tz::Tz;
use plumbline_runs::{Error, Result, excerpt};

use crate::file_fields::FileField;
use crate::table::Moment;

/// Smaller numbers are seconds since 1970, and larger ones milliseconds.
const LATEST_SECONDS: f64 = 1e11;

/// Writes the value of `tested_at` in RFC 3339. `zone` is that of a time which names none.
pub fn normalise(field: &mut FileField, zone: Tz) -> Result<()> {
    let Some(text) = field.value.as_mut().filter(|_| field.option == "tested_at") else { return Ok(()) };
    let time = time_of(text, zone, Utc::now()).map_err(|cause| {
        Error::invalid_field(format!("`{}` is `{}`, which {cause}", excerpt(&field.source), excerpt(text)))
    })?;
    *text = time.to_rfc3339_opts(SecondsFormat::Millis, true);
    Ok(())
}

/// By its name in the time zone database, such as `Europe/Berlin`.
pub fn time_zone(name: &str) -> Result<Tz> {
    let any_case = || chrono_tz::TZ_VARIANTS.into_iter().find(|zone| zone.name().eq_ignore_ascii_case(name));
    name.parse().ok().or_else(any_case).ok_or_else(|| {
        Error::invalid_field(format!("`tz` is `{}`; give a time zone such as `Europe/Berlin`", excerpt(name)))
    })
}

fn time_of(text: &str, zone: Tz, now: DateTime<Utc>) -> std::result::Result<DateTime<Utc>, &'static str> {
    const NO_TIME: &str = "is no date with a time; write it as 2026-01-31 12:00:00";
    if let Ok(number) = text.parse::<f64>() {
        let milliseconds = if number < LATEST_SECONDS { 1000.0 * number } else { number };
        // Digits such as 20260131120000 would be a date in the distant future.
        let is_recent = (1e12..1e13).contains(&milliseconds);
        return DateTime::from_timestamp_millis(milliseconds as i64).filter(|_| is_recent).ok_or(NO_TIME);
    }
    let moment = match [false, true].map(|day_first| Moment::parse(text, day_first)) {
        [Some(one), Some(other)] if one != other => {
            return Err("may have the day or the month first; write it as 2026-01-31 or 31.01.2026");
        }
        [one, other] => one.or(other).filter(|moment| moment.has_date && moment.has_clock).ok_or(NO_TIME)?,
    };
    let milliseconds = (1000.0 * moment.since(Moment::since_1970(0, 0))).round() as i64;
    let time = DateTime::from_timestamp_millis(milliseconds).ok_or(NO_TIME)?;
    let clock = text.split_once(':').map_or("", |(_, clock)| clock).to_ascii_lowercase();
    if text.ends_with('Z')
        || clock.contains(['+', '-', 'z'])
        || clock.contains("utc")
        || clock.contains("gmt")
    {
        return Ok(time);
    }
    let local = |time: DateTime<Utc>| {
        let readings = zone.from_local_datetime(&time.naive_utc()).map(|time| time.to_utc());
        // In the hour that autumn repeats, a test that has just been made is of the present one.
        readings.latest().filter(|&time| (time - now).abs() < TimeDelta::minutes(30)).or(readings.earliest())
    };
    // A controller that is not put forward in spring writes times that the zone skips.
    local(time).or_else(|| local(time + TimeDelta::hours(1))).ok_or(NO_TIME)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_in_the_given_zone_unless_it_names_its_own() {
        let now = "2026-10-25T01:11:00Z".parse().unwrap();
        let in_berlin = |text| time_of(text, Tz::Europe__Berlin, now).map(|time| time.to_rfc3339());
        assert_eq!(in_berlin("2026-10-25 02:10").unwrap(), "2026-10-25T01:10:00+00:00");
        assert_eq!(in_berlin("2026-10-25 02:50").unwrap(), "2026-10-25T00:50:00+00:00");
        for text in [
            "2026-07-01 14:00:00",
            "01.07.2026 14:00",
            "2026-07-01T12:00:00Z",
            "2026-07-01T07:00:00-05:00",
            "1782907200",
            "1782907200000",
        ] {
            assert_eq!(in_berlin(text).unwrap(), "2026-07-01T12:00:00+00:00", "{text}");
        }
        assert_eq!(in_berlin("1/13/2026 2:00:00 PM").unwrap(), "2026-01-13T13:00:00+00:00");
        assert_eq!(in_berlin("2026-03-29 02:30").unwrap(), "2026-03-29T01:30:00+00:00");
        for text in ["01/07/2026 14:00", "14:00:00", "2026-07-01", "20260701140000", "soon"] {
            assert!(in_berlin(text).is_err(), "{text}");
        }
    }
}
