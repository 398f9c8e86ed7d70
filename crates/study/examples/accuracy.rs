//! Prints the accuracy table for a folder of data sets, without building the server.
//!
//! `cargo accuracy FOLDER --set pool.sharpness=0.3`

use clap::Parser;
use plumbline_study::accuracy;

/// Measure detection and false alarms on a folder of real machines
#[derive(Parser)]
struct Command {
    #[command(flatten)]
    options: accuracy::Options,
}

fn main() -> anyhow::Result<()> {
    accuracy::run(&Command::parse().options, &mut std::io::stdout())
}
