//! Numerical building blocks that know nothing of machines.

pub mod basis;
pub mod kernel;
pub mod linalg;
pub mod matrix;
pub mod nearest;
pub mod optimise;
mod parts;
mod small_cholesky;
mod sums;
pub mod tail;
pub mod yielding;

pub use self::matrix::Matrix;
pub use self::parts::{blocks, join, map_in_parallel, spread_indices};
pub use self::sums::{dot, mean, median, squared_norm};
