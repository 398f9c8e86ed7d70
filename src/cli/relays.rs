//! How the relays stand.

use super::client::Connection;
use super::score::{FAIL, PASS};
use super::table;

#[derive(clap::Args)]
pub struct Options {
    /// Print the answer as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connection: Connection,
}

pub fn run(options: &Options) -> anyhow::Result<u8> {
    let relays = options.connection.open()?.all_items("/v1/relays", Vec::new())?;
    table::print(&relays, &["name", "status", "waiting", "summary"], options.json);
    Ok(if relays.iter().all(|relay| relay["status"] == "ok") { PASS } else { FAIL })
}
