//! The line over time, from recorded scores: yield by time and station, and charts that show drift.

mod calendar;
mod drift;
mod masters;
mod quality;
mod relays;
mod stats;
mod unit;

pub use self::calendar::Calendar;
pub use self::drift::{Chart, ChartPoint, Drift, Subject, charts};
pub use self::masters::{StationCheck, station_checks};
pub use self::quality::{Capability, ParetoRow, pareto};
pub use self::relays::{Contact, RelayStatus};
pub use self::stats::{Buckets, StatsRow};
pub use self::unit::{ExpectedTest, Unit, UnitResult};
