//! Files → verdicts, and an exit code for a test sequencer.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Context;
use plumbline_runs::check_name;
use serde_json::Value;

use super::client::{Client, Connection, files_in, given, list, pair, read, text};
use super::multipart::Multipart;
use crate::runtime::text::printable;

pub const PASS: u8 = 0;
pub const FAIL: u8 = 1;
pub const ERROR: u8 = 2;

#[derive(clap::Args)]
#[command(
    override_usage = "plumbline score [OPTIONS] <MODEL> <FILES>...\n       plumbline score [OPTIONS] --model-file <FILE> <FILES>..."
)]
pub struct Options {
    /// The model's name, unless --model-file is given
    model: String,
    /// Files of runs, or folders of such files
    #[arg(required_unless_present = "model_file")]
    files: Vec<PathBuf>,
    /// Score with this exported version, and with no service. Nothing is recorded
    #[arg(long, value_name = "FILE", conflicts_with_all = ["model_version", "request_id", "replaces"])]
    model_file: Option<PathBuf>,
    /// The unit under test
    #[arg(long)]
    serial: Option<String>,
    #[command(flatten)]
    tags: Tags,
    /// When the test was made, such as 2026-01-31T12:00:00Z. By default, now
    #[arg(long, value_name = "TIME")]
    tested_at: Option<String>,
    /// The share of good runs that may be rejected. By default, the model's
    #[arg(long)]
    alpha: Option<f64>,
    /// By default, the active one
    #[arg(long)]
    model_version: Option<u32>,
    /// Makes a repeat of this command record nothing more
    #[arg(long)]
    request_id: Option<String>,
    /// The runs were cut short on purpose, so do not judge their length
    #[arg(long)]
    partial: bool,
    /// The id of a score that was sent too early, whose place this run takes
    #[arg(long, value_name = "ID")]
    replaces: Option<String>,
    /// Do not store the scores
    #[arg(long)]
    no_record: bool,
    /// Print each score as one line of JSON
    #[arg(long)]
    json: bool,
    /// With --json, include the per-step diagnostics
    #[arg(long, requires = "json")]
    steps: bool,
    /// An option for reading the files, such as decimal=comma or dt=0.001
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    read: Vec<(String, String)>,
    #[command(flatten)]
    connection: Connection,
}

/// What holds for all runs of a command.
#[derive(clap::Args)]
pub struct Tags {
    /// The test bench
    #[arg(long, env = "PLUMBLINE_STATION")]
    station: Option<String>,
    /// A condition that no column holds, such as part:P1. It may be repeated
    #[arg(long, value_name = "NAME:VALUE")]
    condition: Vec<String>,
    /// Which of the unit's several screws or joints
    #[arg(long)]
    position: Option<String>,
    /// A label, such as lot:7. It may be repeated
    #[arg(long, value_name = "KEY:VALUE")]
    label: Vec<String>,
    /// The runs are checks with a master part, which must pass if it is good and fail if it is bad
    #[arg(long, value_parser = ["good", "bad"])]
    master: Option<String>,
}

impl Tags {
    pub fn query(&self) -> Vec<(String, String)> {
        let mut query = given([("station", self.station.clone())]);
        query.extend(self.condition.iter().map(|pair| ("condition".to_owned(), pair.clone())));
        query.extend(given([("position", self.position.clone()), ("master", self.master.clone())]));
        query.extend(self.label.iter().map(|pair| ("label".to_owned(), pair.clone())));
        query
    }
}

/// The exit code is that of the worst run. For a master part, it says whether the check went as it should.
pub fn run(options: Options) -> anyhow::Result<u8> {
    let mut query = given([
        ("serial", options.serial),
        ("tested_at", options.tested_at),
        ("alpha", options.alpha.map(|alpha| alpha.to_string())),
        ("version", options.model_version.map(|version| version.to_string())),
        ("request_id", options.request_id),
        ("replaces", options.replaces),
        ("partial", options.partial.then(|| "true".into())),
        ("record", options.no_record.then(|| "false".into())),
        ("steps", (!options.steps).then(|| "false".into())),
    ]);
    query.extend(options.tags.query());
    query.extend(options.read);
    let (answer, base) = match &options.model_file {
        Some(model_file) => {
            // The first argument is then a run too.
            let paths = [vec![options.model.into()], options.files].concat();
            (score_with_file(model_file, query, &paths)?, String::new())
        }
        None => {
            check_name("MODEL", &options.model)?;
            let client = options.connection.open()?;
            (score_with_service(&client, &options.model, &query, &options.files)?, client.url().to_owned())
        }
    };
    let results = list(&answer["results"]);
    let width = results.iter().map(|score| printable(text(&score["run"])).chars().count()).max().unwrap_or(0);
    for score in results {
        if options.json { say!("{score}") } else { say!("{}", line(score, width)) }
    }
    if !options.json {
        explain(results, &base);
        let count = |code: u8| results.iter().filter(|score| exit_code(score) == code).count();
        if results.len() > 1 {
            say!();
            say!("{} passed, {} failed, {} could not be scored.", count(PASS), count(FAIL), count(ERROR));
        }
    }
    Ok(results.iter().map(exit_code_of_check).max().unwrap_or(ERROR))
}

fn score_with_service(
    client: &Client,
    model: &str,
    query: &[(String, String)],
    paths: &[PathBuf],
) -> anyhow::Result<Value> {
    let files = files_in(paths).and_then(|files| Multipart::of_files(&files)).inspect_err(|error| {
        // The file's error is the one to show, even if the service cannot be told of it.
        let _ = client.report_missing_run(model, query.to_vec(), &format!("{error:#}"));
    })?;
    client.post_multipart(&format!("/v1/models/{model}/score-batch"), query, files)
}

fn score_with_file(
    model_file: &Path,
    query: Vec<(String, String)>,
    paths: &[PathBuf],
) -> anyhow::Result<Value> {
    let (model, mut files) = (read(model_file)?, Multipart::of_files(&files_in(paths)?)?);
    let mut body = Vec::new();
    body.try_reserve_exact(files.bytes as usize)
        .context("the files are too large for this computer's memory")?;
    files.read_to_end(&mut body)?;
    Ok(serde_json::from_slice(&crate::api::score_with_file(&model, query, body.into())?)?)
}

fn exit_code_of_check(score: &Value) -> u8 {
    match (exit_code(score), text(&score["master"])) {
        (PASS, "bad") => FAIL,
        (FAIL, "bad") => PASS,
        (code, _) => code,
    }
}

fn exit_code(score: &Value) -> u8 {
    match (score["passed"] == true, text(&score["verdict"])) {
        (true, _) => PASS,
        (_, "anomalous" | "out_of_range" | "out_of_limits") => FAIL,
        _ => ERROR,
    }
}

pub fn p_value(result: &Value) -> String {
    match result["p_value"].as_f64().unwrap_or_default() {
        0.0 => "< 1e-300".into(),
        p @ ..0.001 => format!("= {p:.1e}"),
        p => format!("= {p:.3}"),
    }
}

pub fn line(score: &Value, width: usize) -> String {
    let (run, fault) = (printable(text(&score["run"])), text(&score["likely_fault"]));
    let verdict = match exit_code(score) {
        PASS => "PASS ",
        FAIL => "FAIL ",
        _ => return format!("ERROR {run:width$}  {}", text(&score["error"]["detail"])),
    };
    let fault = if fault.is_empty() { String::new() } else { format!("; it looks like {fault}") };
    let master = match text(&score["master"]) {
        "" => String::new(),
        part if exit_code_of_check(score) == PASS => format!(" (right for the {part} master)"),
        part => format!(" (WRONG for the {part} master)"),
    };
    format!("{verdict} {run:width$}  p {:<10} {}{fault}{master}", p_value(score), text(&score["summary"]))
}

/// The details of the only run, or of the first that failed.
fn explain(results: &[Value], base: &str) {
    let shown = results
        .iter()
        .find(|score| exit_code(score) == FAIL || (results.len() == 1 && exit_code(score) == PASS));
    let Some(score) = shown else { return };
    say!();
    say!(
        "Run {}, by version {} of `{}` with alpha {}:",
        text(&score["run"]),
        score["version"],
        text(&score["model"]),
        score["alpha"]
    );
    let mut channels: Vec<(f64, &Value)> = list(&score["channels"])
        .iter()
        .map(|channel| (channel["share"].as_f64().unwrap_or_default(), channel))
        .collect();
    channels.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (share, channel) in channels.iter().take(3).filter(|_| exit_code(score) == FAIL && channels.len() > 1)
    {
        say!(
            "  {:>3.0}% of the evidence is in {}, with p {}",
            100.0 * share,
            text(&channel["name"]),
            p_value(channel)
        );
    }
    for test in list(&score["skipped_tests"]) {
        say!("  Skipped the test {}: {}", text(&test["name"]), text(&test["reason"]));
    }
    list(&score["warnings"]).iter().for_each(|warning| say!("  Note: {}", text(&warning["message"])));
    if !text(&score["id"]).is_empty() {
        say!("  Plots: {base}/#/scores/{}", text(&score["id"]));
    }
}
