//! The line over time, from recorded scores: yield by time and station, and charts that show drift.

mod drift;
mod quality;
mod stats;

pub use self::drift::{Chart, ChartPoint, Drift, Subject, charts};
pub use self::quality::{Capability, ParetoRow, pareto};
pub use self::stats::{Buckets, StatsRow};
