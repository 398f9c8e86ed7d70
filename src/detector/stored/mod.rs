//! Models and watches as they are stored: plain types for each format, and their conversion.
//!
//! An old model is the same program with other data. Its conversion supplies the checks, weights and
//! tail rules that were in the binary when it was trained.

mod from_v1;
mod parts;
pub mod v1;
pub mod v2;
mod v2_log;
mod v2_model;
mod watch;

use crate::detector::model::trained::Model;

formats! { "model": Model => writes 2 v2::Model, reads 1 v1::Model; }
