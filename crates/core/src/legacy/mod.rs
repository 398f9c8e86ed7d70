//! What only the released formats need. It reads and scores, and never trains or writes.
//!
//! Each type here is the form that a release stored, and its number is that of the format. Never edit one. A part
//! that has not changed since, or has only gained fields with a default, is read by the type in memory.

pub mod checks;
mod constants;
pub mod live_run;
pub mod model_1;
pub mod model_2;
mod overall_profile;
pub mod recipe;
pub mod report;
pub mod run;
