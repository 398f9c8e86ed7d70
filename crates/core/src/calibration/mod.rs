//! Held-out values → p-values, and the one place where p-values are joined.

mod distribution;
pub mod join;
mod pool;
mod table;

pub use self::distribution::HeldOutDistribution;
pub use self::join::{Weighted, share_out, simes, soft_maximum, strongest};
pub use self::pool::{MOST_TAIL_RUNS, Pool, SpanPrior, USUAL_EVIDENCE};
pub use self::table::{CalibrationTable, HeldOutValues, LengthBracket, Row};
