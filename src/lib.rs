//! Plumbline tells a factory whether a machine still moves like the good ones.
//!
//! Its interfaces are the HTTP API and the command line. This crate only starts the latter.

// They panic on a closed pipe, and print a name's escapes raw. `cli/output.rs` has what to use.
#![warn(clippy::print_stdout, clippy::print_stderr)]

mod analysis;
mod api;
mod cli;
mod console;
mod records;
mod runtime;
mod server;
mod service;
mod store;

pub use cli::main;
