//! The records that a plant and its customer's auditor need.

mod approval;
mod feed;
mod figures;
mod file_fields;
mod locks;
mod masters;
mod retention;
mod units;
