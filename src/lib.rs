//! Plumbline tells a factory whether a machine still moves like the good ones.
//!
//! Its interfaces are the HTTP API and the command line. This crate only starts the latter.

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
