//! What the service answers and keeps: scores, streams, uploads and events. Free of I/O.

mod chunk;
mod conditions;
mod episode_record;
mod event;
mod fingerprint;
mod handover;
mod legacy;
mod memory_needs;
mod options;
mod recipe_changes;
mod record;
mod score;
mod silence;
mod step_list;
mod stored;
mod stream;
mod test_time;
mod upload;

pub use self::chunk::{conflicting_samples, joined, mend_stamps, part, unseen_part};
pub use self::conditions::tagged_conditions;
pub use self::event::{Event, EventKind};
pub use self::fingerprint::fingerprint;
pub use self::handover::{
    ActiveVersion, ActiveVersions, Handover, Heartbeat, RelayedOutcome, RelayedRun, RunHeading,
};
pub use self::memory_needs::{COPIES_TO_LOAD, has_short_answer, memory_as_sent, memory_to_score};
pub use self::options::{MAX_LABELS, Master, RunOrigin, RunTags, ScoreOptions, StepOptions, split_label};
pub use self::recipe_changes::{allowed_by, measured_by, recipe_changes, recipe_settings};
pub use self::record::{Json, Record, SAMPLES_LOST};
pub use self::score::{Answer, RelayedVerdict, Score};
pub use self::step_list::json_bytes_a_step;
pub use self::stream::{StoredStatus, StreamAnswer, StreamStatus, StreamTerms};
pub use self::test_time::{TIME_ADVICE, parse_time};
pub use self::upload::{UploadReport, UploadWarnings};
