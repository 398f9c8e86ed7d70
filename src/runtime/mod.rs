//! What the process runs on: time, threads, memory, metrics, requests to other servers and safe text.

pub mod certificates;
pub mod clock;
pub mod compute;
pub mod log;
pub mod memory;
pub mod metrics;
pub mod outbound;
pub mod text;
