//! The runs that Plumbline's reader gives and its detector takes, and the way from one kind to the other.
//!
//! A [`MeasuredRun`] holds readings and their times. [`Layout::place`] puts it on a regular time grid, which
//! gives a [`GriddedRun`]. Limits and guards take only the first, and the detector only the second.
//! The [`Error`] and [`Warning`] types that all of Plumbline's libraries share are here too.
//!
//! This library is not stable yet: any release may change it.

mod axis;
mod codes;
mod condition;
mod error;
mod floats;
mod grid;
mod gridded;
pub mod interval;
mod layout;
mod matrix;
mod measured;
mod overload;
mod series;
mod signals;
mod text;
mod unit;
mod warning;

pub use self::axis::Axis;
pub use self::codes::{ErrorCode, WarningCode};
pub use self::condition::{Condition, Conditions, add_conditions, check_conditions, missing_condition};
pub use self::error::{Error, Result};
pub use self::grid::Repairs;
pub use self::gridded::{Fragments, GriddedRun};
pub use self::layout::{Layout, NewRuns, ReadingRules};
pub use self::matrix::Matrix;
pub use self::measured::MeasuredRun;
pub use self::overload::is_overload;
pub use self::series::Series;
pub use self::signals::Signals;
pub use self::text::{DECIMAL_COMMAS, check_name, check_text, excerpt, name_list, plain, rounded, short};
pub use self::unit::{Conversion, is_about_units, mixed_units, turns_a_second};
pub use self::warning::Warning;
