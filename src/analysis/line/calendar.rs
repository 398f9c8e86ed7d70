//! Where buckets of time begin. Days and shifts follow the wall clock, also across changes of daylight saving.

use std::ops::Range;

use chrono::{DateTime, Offset, TimeZone};
use chrono_tz::Tz;

const MINUTE: i64 = 60_000;
const HOUR: i64 = 60 * MINUTE;
/// 1970 began on a Thursday, and weeks begin on Mondays.
const FIRST_MONDAY: i64 = 4 * 24 * HOUR;

/// All times are in milliseconds, and count from 1970 in UTC unless they are called local.
#[derive(Clone, Copy)]
pub struct Calendar {
    pub bucket: i64,
    pub zone: Tz,
    /// After midnight.
    pub day_starts: i64,
}

impl Calendar {
    pub fn bucket_at(&self, time: i64) -> Range<i64> {
        let local = time + self.offset_at(time);
        let local_start = local - (local - FIRST_MONDAY - self.day_starts).rem_euclid(self.bucket);
        // An hour that comes twice is two hours.
        if self.bucket <= HOUR {
            let start = time - (local - local_start);
            return start..start + self.bucket;
        }
        let edge = |buckets: i64| self.first_time_at(local_start + buckets * self.bucket);
        // While an hour is repeated, the clock may have passed the next edge already.
        let first = i64::from(edge(1) <= time);
        edge(first)..edge(first + 1)
    }

    fn offset_at(&self, time: i64) -> i64 {
        let offset = |time: DateTime<_>| self.zone.offset_from_utc_datetime(&time.naive_utc()).fix();
        DateTime::from_timestamp_millis(time)
            .map_or(0, |time| 1000 * i64::from(offset(time).local_minus_utc()))
    }

    /// When the wall clock first shows this time, or jumps over it.
    fn first_time_at(&self, local: i64) -> i64 {
        let shown = |minutes: i64| {
            let local = DateTime::from_timestamp_millis(local + minutes * MINUTE)?.naive_utc();
            Some(self.zone.from_local_datetime(&local).earliest()?.timestamp_millis())
        };
        (0..=24 * 60).find_map(shown).unwrap_or(local)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(text: &str) -> i64 {
        DateTime::parse_from_rfc3339(text).unwrap().timestamp_millis()
    }

    #[test]
    fn the_night_shift_is_an_hour_shorter_in_spring_and_longer_in_autumn() {
        let shifts = Calendar { bucket: 8 * HOUR, zone: Tz::Europe__Berlin, day_starts: 6 * HOUR };
        assert_eq!(
            shifts.bucket_at(at("2026-03-29T01:30:00Z")),
            at("2026-03-28T21:00:00Z")..at("2026-03-29T04:00:00Z")
        );
        assert_eq!(
            shifts.bucket_at(at("2026-10-25T01:30:00Z")),
            at("2026-10-24T20:00:00Z")..at("2026-10-25T05:00:00Z")
        );
    }

    #[test]
    fn buckets_tile_the_time_wherever_they_begin() {
        for zone in [Tz::Europe__Berlin, Tz::America__Santiago, Tz::Asia__Kolkata, Tz::UTC] {
            for (bucket, day_starts) in
                [(HOUR, 0), (2 * HOUR, 30 * MINUTE), (8 * HOUR, 150 * MINUTE), (24 * HOUR, 0)]
            {
                let calendar = Calendar { bucket, zone, day_starts };
                let mut last = calendar.bucket_at(at("2026-03-01T00:00:00Z"));
                for time in (last.start..at("2026-11-01T00:00:00Z")).step_by(15 * MINUTE as usize) {
                    let bucket = calendar.bucket_at(time);
                    assert!(
                        bucket.contains(&time) && (bucket == last || bucket.start == last.end),
                        "{zone} at {time}"
                    );
                    last = bucket;
                }
            }
        }
    }
}
