//! Evaluating a version, reporting on it, activating it, and locking its model.

use std::path::PathBuf;

use plumbline_runs::check_name;
use serde_json::json;

use super::client::{Connection, list, text};

#[derive(clap::Args)]
pub struct Activation {
    model: String,
    version: u32,
    /// Why the version is trusted. A locked model needs this
    #[arg(long)]
    note: Option<String>,
    #[command(flatten)]
    connection: Connection,
}

#[derive(clap::Args)]
pub struct Lock {
    model: String,
    /// For the audit list
    #[arg(long)]
    note: Option<String>,
    #[command(flatten)]
    connection: Connection,
}

#[derive(clap::Args)]
pub struct Evaluation {
    model: String,
    /// The name of a dataset of good runs that the version was not trained on
    #[arg(long, value_name = "DATASET")]
    good: String,
    /// The name of a dataset of bad runs
    #[arg(long, value_name = "DATASET")]
    bad: String,
    /// By default, the active one
    #[arg(long)]
    model_version: Option<u32>,
    /// Keep the result for the version's validation report
    #[arg(long)]
    save: bool,
    #[command(flatten)]
    connection: Connection,
}

#[derive(clap::Args)]
pub struct Report {
    model: String,
    version: u32,
    /// The HTML file to write
    file: PathBuf,
    #[command(flatten)]
    connection: Connection,
}

pub fn path_of(model: &str, rest: &str) -> anyhow::Result<String> {
    check_name("MODEL", model)?;
    Ok(format!("/v1/models/{model}/{rest}"))
}

impl Activation {
    pub fn run(&self) -> anyhow::Result<()> {
        let request = json!({"version": self.version, "note": self.note});
        self.connection.open()?.put(&path_of(&self.model, "active")?, &request)?;
        say!("Version {} of `{}` is active.", self.version, self.model);
        Ok(())
    }
}

impl Lock {
    pub fn run(&self, locked: bool) -> anyhow::Result<()> {
        let request = json!({"locked": locked, "note": self.note});
        let model = self.connection.open()?.put(&path_of(&self.model, "lock")?, &request)?;
        let state = if locked { "locked" } else { "not locked" };
        match model["active_version"].as_i64() {
            Some(0) | None => say!("`{}` is {state}, and has no active version yet.", self.model),
            Some(version) => say!("`{}` is {state}, and its active version is {version}.", self.model),
        }
        Ok(())
    }
}

impl Evaluation {
    pub fn run(&self) -> anyhow::Result<()> {
        let request =
            json!({"good": self.good, "bad": self.bad, "version": self.model_version, "save": self.save});
        let result = self.connection.open()?.post(&path_of(&self.model, "evaluate")?, &request)?;
        let counts =
            |kind: &str| format!("{} of {} {kind} runs", result[kind]["rejected"], result[kind]["runs"]);
        say!("Version {} rejects {} and {}.", result["version"], counts("good"), counts("bad"));
        list(&result["warnings"]).iter().for_each(|warning| say!("  Note: {}", text(&warning["message"])));
        Ok(())
    }
}

impl Report {
    pub fn run(&self) -> anyhow::Result<()> {
        let path = path_of(&self.model, &format!("versions/{}/report.html", self.version))?;
        self.connection.open()?.save(&path, &self.file).map(drop)
    }
}
