//! Plumbline tells a factory whether a machine still moves like the good ones.
//!
//! Its interfaces are the HTTP API and the command line. This crate only starts the latter.

mod access;
mod api;
mod cli;
mod compute;
mod console;
mod detector;
mod ingest;
mod line;
mod metrics;
mod model_file;
mod packed;
mod plot;
mod scoring;
mod server;
mod simulate;
mod store;
mod streaming;
mod study;
mod training;
mod warning;

pub use cli::main;
