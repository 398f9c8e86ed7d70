//! Run → score: finds the model, judges the run, words the answer and records it.

mod catalog;
mod judge;
mod options;
mod record;
mod recorder;
mod score;
mod step_list;
mod summary;

pub use self::catalog::{Catalog, LoadedModel, LookupError};
pub use self::options::{RunTags, ScoreOptions, StepOptions, check_alpha};
pub use self::record::{Record, Scored};
pub use self::recorder::Recorder;
pub use self::score::Answer;
pub use self::step_list::{Clock, Step, StepList};
