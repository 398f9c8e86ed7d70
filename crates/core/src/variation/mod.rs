//! What varies among good runs: their conditions, their kinds and their timing. The checks take it out, and look at
//! what is left.

mod alignment;
mod condition;
mod corners;
mod counters;
mod expectation;
mod kinds;
mod placement;
mod series;
mod terms;
mod warping;

pub use self::alignment::{Alignment, MOST_POINTS, Slip, Timing};
pub use self::condition::{KnownCondition, Seen};
pub use self::counters::{is_totaliser, turn_of};
pub use self::expectation::{Expectation, centred};
pub use self::kinds::Kinds;
pub use self::placement::{Placement, Variation};
pub use self::series::{Standardiser, averaged, value_at};
