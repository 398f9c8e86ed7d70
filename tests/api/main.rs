//! Tests through the real binary and a real database: SQLite, or the Postgres server in
//! `TEST_DATABASE_URL`, where each test makes a database of its own.

mod auto;
mod auto_training;
mod bad_input;
mod commands;
mod datasets;
mod degenerate_data;
mod evaluate;
mod forms;
mod golden;
mod models;
mod scores;
mod service;
mod support;
mod time_grid;
