//! Plumbline tells a factory whether a machine still moves like the good ones.
//!
//! Its interfaces are the HTTP API and the command line. This crate only starts the latter.

// Without `main`, the unit tests compile only the code that they call.
#![cfg_attr(test, allow(dead_code, unused_imports))]

#[macro_use]
mod packed;

mod access;
mod api;
mod certificates;
mod cli;
mod clock;
mod compute;
mod console;
mod detector;
mod ingest;
mod learning;
mod limits;
mod line;
mod memory;
mod metrics;
mod plot;
mod recipe;
mod scoring;
mod server;
mod service;
mod simulate;
mod store;
mod stored;
mod streaming;
mod study;
mod upload;
mod warning;
mod webhook;

#[cfg(not(test))]
pub use cli::main;
