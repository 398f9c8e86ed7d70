//! Recorded runs → the next version, and whether to switch to it.

use plumbline_runs::check_name;
use serde_json::{Value, json};

use super::client::{Client, Connection, list, text};
use super::sensitivity;
use super::train::follow;

const CHANGES_SHOWN: usize = 20;

#[derive(clap::Args)]
pub struct Options {
    /// The model, whose active version is succeeded
    model: String,
    /// The earliest recorded run, as in 2026-01-31T12:00:00Z. By default, where the active version left off
    #[arg(long)]
    from: Option<String>,
    /// The latest recorded run
    #[arg(long)]
    to: Option<String>,
    /// Learn only from this station's runs
    #[arg(long)]
    station: Option<String>,
    /// The most good runs to train on [default: 500]
    #[arg(long)]
    max_runs: Option<u32>,
    /// Switch to the new version if the comparison says so
    #[arg(long)]
    activate: bool,
    #[command(flatten)]
    connection: Connection,
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    check_name("MODEL", &options.model)?;
    let (client, path) = (options.connection.open()?, format!("/v1/models/{}", options.model));
    let request = json!({"from": options.from, "to": options.to, "station": options.station, "max_runs": options.max_runs});
    let version = follow(&client, client.post(&format!("{path}/retrain"), &request)?, &[])?;
    let is_better = print_comparison(&client, &version)?;
    if is_better && options.activate {
        client.put(&format!("{path}/active"), &json!({"version": version["version"]}))?;
        say!("Version {} is active.", version["version"]);
    } else {
        say!("Version {} stays active.", version["retrained_from"]);
    }
    Ok(())
}

/// Of a retrained version with its parent. Returns whether it is better.
pub fn print_comparison(client: &Client, version: &Value) -> anyhow::Result<bool> {
    let (model, number, parent) = (text(&version["name"]), &version["version"], &version["retrained_from"]);
    let comparison = client.get(&format!("/v1/models/{model}/versions/{number}/comparison?with={parent}"))?;
    say!();
    say!("VERSION  LEARNT FROM  MARKED BAD, CAUGHT  MARKED GOOD, FAILED  ALL, FAILED");
    for tally in list(&comparison["versions"]).iter().rev() {
        let part = |some: &str, all: &str| format!("{} of {}", tally[some], tally[all]);
        say!(
            "{:<9}{:<13}{:<20}{:<21}{}",
            tally["version"].to_string(),
            format!("{} runs", tally["training_runs"]),
            part("marked_bad_caught", "marked_bad"),
            part("marked_good_failed", "marked_good"),
            part("failed", "runs")
        );
    }
    let changed = list(&comparison["changed"]);
    for run in changed.iter().take(CHANGES_SHOWN) {
        let unit = Some(text(&run["serial"])).filter(|serial| !serial.is_empty()).unwrap_or(text(&run["id"]));
        let mark = match text(&run["mark"]) {
            "" => "not marked".to_owned(),
            mark => format!("marked {mark}"),
        };
        say!("  {unit} ({mark}) would now {}", if run["passed"] == true { "pass" } else { "fail" });
    }
    if changed.len() > CHANGES_SHOWN {
        say!("  and {} more would change", changed.len() - CHANGES_SHOWN);
    }
    sensitivity::print_losses(&comparison);
    say!("Advice: {}.", text(&comparison["summary"]));
    Ok(comparison["better"] == true)
}
