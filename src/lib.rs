//! Plumbline tells a factory whether a machine still moves like the good ones.
//!
//! Its interfaces are the HTTP API and the command line. This crate only starts the latter.

#![cfg_attr(test, allow(dead_code, unused_imports))]

#[macro_use]
mod packed;

mod access;
mod certificates;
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
mod simulate;
mod store;
mod stored;
mod streaming;
mod study;
mod upload;
mod warning;
mod webhook;

// These are tested through the real server. Compiling them for the unit tests too would take minutes.
#[cfg(not(test))]
mod api;
#[cfg(not(test))]
mod cli;
#[cfg(not(test))]
mod server;
#[cfg(not(test))]
mod service;

#[cfg(not(test))]
pub use cli::main;
