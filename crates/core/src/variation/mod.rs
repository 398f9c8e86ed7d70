//! What varies among good runs: their conditions, their kinds, their timing and their speed. The checks take it out, and look at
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
mod vibration;
mod warping;

pub use self::alignment::{Alignment, MOST_POINTS, Slip, Timing};
pub use self::condition::{KnownCondition, Seen};
pub use self::counters::{is_totaliser, turn_of};
pub use self::expectation::{Expectation, centred, row_sums};
pub use self::kinds::Kinds;
pub use self::placement::{Placement, Variation};
pub use self::series::{Standardiser, averaged, value_at};
pub use self::vibration::{
    FEWEST_VIBRATION_SAMPLES, SpeedSource, Tachometer, Vibration, check_speed, vibrates,
};
