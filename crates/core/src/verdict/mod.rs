//! A measured run and a version → a verdict, with its reasons in the user's words.

mod fitness;
mod judge;
mod judgement;
mod numbers;
mod sensitivity;
mod time_base;
mod version;
mod wording;

pub use self::fitness::{Fitness, FitnessLevel};
pub use self::judgement::{ChannelResult, Chi2, Judgement, TestResult, Verdict, log10};
pub(crate) use self::numbers::significant;
pub use self::time_base::TimeBase;
pub use self::version::{ModelVersion, RunOptions, check_alpha};
