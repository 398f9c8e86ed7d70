//! The time, in whole milliseconds, which both databases and every client keep.

use std::sync::{Mutex, PoisonError};

use chrono::{DateTime, SubsecRound, TimeDelta, Utc};
use uuid::{ContextV7, Timestamp, Uuid};

/// A version 7 UUID begins with 48 bits of Unix milliseconds, and this many follow.
const BITS_AFTER_TIME: u32 = 80;

/// How far a test's time may lie after its recording. It allows for a bench in the wrong time zone.
pub const MOST_LEAD: TimeDelta = TimeDelta::days(1);

static ORDER: Mutex<Order> =
    Mutex::new(Order { counter: ContextV7::new(), milliseconds: 0, latest: Uuid::nil() });

struct Order {
    /// Keeps the ids of one millisecond in order.
    counter: ContextV7,
    /// The clock's last reading.
    milliseconds: i64,
    /// The last place in the order of scores that is known to be taken.
    latest: Uuid,
}

/// A new score's id, which holds the clock's time.
#[derive(Clone, Copy)]
pub struct ScoreId {
    pub id: Uuid,
    /// Its place in the order of scores, if the clock is behind an earlier score so that the id will not do.
    pub order_id: Option<Uuid>,
}

pub fn next_score_id() -> ScoreId {
    let mut order = ORDER.lock().unwrap_or_else(PoisonError::into_inner);
    let milliseconds = Utc::now().timestamp_millis();
    // The counter would hold on to the later time.
    if std::mem::replace(&mut order.milliseconds, milliseconds) > milliseconds {
        order.counter = ContextV7::new();
    }
    let id = Uuid::new_v7(Timestamp::now(&order.counter));
    let order_id = (id <= order.latest).then(|| Uuid::from_u128(order.latest.as_u128().saturating_add(1)));
    order.latest = order_id.unwrap_or(id);
    ScoreId { id, order_id }
}

/// Later scores of this process come after this place, whatever the clock says.
pub fn order_scores_after(place: Uuid) {
    let mut order = ORDER.lock().unwrap_or_else(PoisonError::into_inner);
    order.latest = order.latest.max(place);
}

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

pub fn may_be_test_time(time: DateTime<Utc>, recorded_at: DateTime<Utc>) -> bool {
    time <= recorded_at + MOST_LEAD
}

/// The id with another time in place of its own, which sorts scores by that time.
pub fn at_time(id: Uuid, time: DateTime<Utc>) -> Uuid {
    let rest = id.as_u128() & ((1 << BITS_AFTER_TIME) - 1);
    Uuid::from_u128(first_id_at(time.timestamp_millis()).as_u128() | rest)
}
