//! What is measured on a run: one file a check, behind the trait in `check.rs` and listed in `list.rs`.

mod burst;
pub mod check;
mod constant;
pub mod deviation;
mod duration;
mod dynamics;
mod energy;
pub mod fault;
pub mod likelihood_ratios;
pub mod list;
pub mod mean_curve;
pub mod parameters;
mod peak;
mod profile;
pub mod programme;
mod quiet;
mod range;
pub mod signature;
mod spike;
mod squares;
mod stuck;
pub mod tail_rule;
pub mod test_name;
pub mod whole_run;
