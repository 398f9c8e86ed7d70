//! What is measured on a run: one file a check, behind the trait in `check.rs` and listed in `list.rs`.

mod burst;
pub mod check;
mod constant;
pub mod context;
pub mod deviation;
mod duration;
mod dynamics;
mod energy;
pub mod fault;
pub mod kind;
pub mod likelihood_ratios;
pub mod list;
pub mod mean_curve;
pub mod parameters;
mod peak;
pub mod profile;
pub mod programme;
mod quiet;
mod range;
pub mod signature;
pub mod skip;
mod spike;
pub mod squares;
mod stuck;
pub mod tail_rule;
pub mod usage;
pub mod whole_run;
