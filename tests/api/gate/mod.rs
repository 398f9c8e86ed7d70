//! The verdict as a plant's gate: no bad unit passes unseen, and no good line stops.

mod as_sent;
mod clock;
mod every_way;
mod holed_runs;
mod inheritance;
mod live_runs;
mod lost_sensitivity;
mod reading;
mod refusals;
mod retraining;
mod short_runs;
mod storage;
pub mod watch;
