//! Fixed limits from a drawing, which a unit must keep whatever its p-value.

mod band;
mod limit;
mod measure;
mod survey;
mod window;

pub use self::limit::{FixedLimit, Measure, check_limits};
pub use self::measure::Measurement;
pub use self::survey::LimitSurvey;
