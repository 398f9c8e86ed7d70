//! Which recorded runs to learn from, and whether the result is better. Free of I/O.

mod challenge;
mod comparison;
mod selection;
mod sensitivity;
mod unchecked;
mod wear;

pub use self::challenge::{Challenge, ChallengedRun};
pub use self::comparison::{Comparison, Contender, Findings, ReplayedRun, ReplayedVerdict};
pub use self::selection::{choose, share_of_earlier_runs};
pub use self::sensitivity::{Basis, SensitivityComparison};
pub use self::unchecked::{is_unchecked_failure, take_unexplained};
pub use self::wear::Wear;
