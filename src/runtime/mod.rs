//! What the process runs on: time, threads, memory, metrics and trusted certificates.

pub mod certificates;
pub mod clock;
pub mod compute;
pub mod memory;
pub mod metrics;
