//! Which recorded runs to learn from, and whether the result is better. Free of I/O.

mod comparison;
mod selection;
mod wear;

pub use self::comparison::{Comparison, Contender, ReplayedRun, ReplayedVerdict};
pub use self::selection::{choose, share_of_earlier_runs};
pub use self::wear::Wear;
