//! The time, in whole milliseconds, which both databases and every client keep.

use chrono::{DateTime, SubsecRound, Utc};
use uuid::Uuid;

/// A version 7 UUID begins with 48 bits of Unix milliseconds, and this many follow.
const BITS_AFTER_TIME: u32 = 80;

pub fn now() -> DateTime<Utc> {
    Utc::now().trunc_subsecs(3)
}

/// When an id was made.
pub fn time_of(id: Uuid) -> DateTime<Utc> {
    DateTime::from_timestamp_millis(milliseconds_of(id)).unwrap_or_default()
}

/// The same since 1970.
pub fn milliseconds_of(id: Uuid) -> i64 {
    (id.as_u128() >> BITS_AFTER_TIME) as i64
}

/// The least id that can be made at a time.
pub fn first_id_at(milliseconds: i64) -> Uuid {
    Uuid::from_u128((milliseconds.clamp(0, (1 << 48) - 1) as u128) << BITS_AFTER_TIME)
}
