//! Run → score: judges a run with a loaded model, and words the answer.

mod judge;
mod model;
mod needs;
mod numbers;
mod options;
mod record;
mod score;
mod step_list;
mod summary;

pub use self::model::LoadedModel;
pub use self::numbers::significant;
pub use self::options::{Keep, RunTags, ScoreOptions, StepOptions, check_alpha};
pub use self::record::{Json, Record};
pub use self::score::{Answer, ChannelResult, Chi2, Score, TestResult, Verdict, log10};
pub use self::step_list::{Clock, Step, StepList, json_bytes_a_step};
pub use self::summary::Wording;
