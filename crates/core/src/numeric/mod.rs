//! Numerical building blocks that know nothing of machines.

mod algebra;
pub mod basis;
mod failure;
pub mod fourier;
pub mod kernel;
pub mod linalg;
mod nearest;
pub mod optimise;
mod parts;
mod small_cholesky;
pub mod smoothing;
mod sums;
pub mod tail;
mod yielding;

pub use self::algebra::Algebra;
pub use self::failure::{Singular, numerical_failure};
pub use self::nearest::NearestSearch;
pub use self::parts::{blocks, join, map_in_parallel, spread_indices};
pub use self::sums::{dot, largest, largest_of, mean, median, quantile, squared_norm, sum, sum_of};
pub use self::yielding::give_way_to;

/// The share by which a reading may change when a bench saves it as a 32-bit float, with seven digits.
pub const SINGLE_PRECISION: f64 = 6e-7;
