//! Tests through the real binary and a real database: SQLite, or the Postgres server in
//! `TEST_DATABASE_URL`, where each test makes a database of its own. Those that cannot do
//! without Postgres are ignored unless asked for.

mod access;
mod auto;
mod auto_training;
mod bad_input;
mod client;
mod commands;
#[cfg(target_os = "linux")]
mod connection_strings;
#[cfg(target_os = "linux")]
mod crashes;
mod curves;
mod datasets;
mod degenerate_data;
mod deliveries;
mod endless;
mod evaluate;
mod faults;
mod formats;
mod forms;
mod gate;
mod golden;
mod groups;
#[cfg(target_os = "linux")]
mod idle;
mod inputs;
mod learning;
mod limits;
mod line;
mod log_forms;
mod memory;
mod models;
mod monitoring;
mod odd_training_runs;
mod plan;
mod plant;
#[cfg(target_os = "linux")]
mod plant_database;
mod plots;
mod records;
mod relay;
mod releases;
#[cfg(unix)]
mod replicas;
mod retrain;
mod scores;
mod sensitivity;
mod service;
mod silent_passes;
#[cfg(target_os = "linux")]
mod sqlite_file;
mod streams;
mod support;
#[cfg(target_os = "linux")]
mod terminal;
mod time_grid;
mod transfer;
mod units;
mod variation;
mod vibration;
mod webhooks;
mod whole_runs;
