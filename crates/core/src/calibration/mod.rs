//! Held-out values → p-values, and the one place where p-values are joined.

mod distribution;
pub mod join;
mod pool;
mod table;

pub use self::distribution::HeldOutDistribution;
pub use self::join::{Weighted, share_out, simes, strongest};
pub use self::pool::{Pool, ln_p_among};
pub use self::table::{CalibrationTable, HeldOutValues, LengthBracket, Row};
