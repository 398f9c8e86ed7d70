//! Files → a model that scores.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, bail};
use indicatif::{ProgressBar, ProgressStyle};
use plumbline_runs::check_name;
use serde_json::{Value, json};

use super::client::{Client, Connection, Refusal, files_in, given, list, pair, text};

const POLL: Duration = Duration::from_millis(200);

#[derive(clap::Args)]
pub struct Options {
    /// The model's name. Training it again makes its next version
    model: String,
    /// Files of good runs, or folders of such files
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The columns that are commanded or come from outside, with commas between
    #[arg(long)]
    inputs: Option<String>,
    /// The columns to learn. By default, all others
    #[arg(long)]
    channels: Option<String>,
    /// The share of good runs that may be rejected
    #[arg(long, default_value = "0.01")]
    alpha: f64,
    /// `chi2` is the paper's test
    #[arg(long, default_value = "auto", value_parser = ["auto", "chi2"])]
    method: String,
    /// A known fault, and a file or folder of runs that have it
    #[arg(long, value_name = "NAME=PATH", value_parser = pair)]
    fault: Vec<(String, String)>,
    /// A JSON file with a list of fixed limits
    #[arg(long, value_name = "FILE")]
    limits: Option<PathBuf>,
    /// The column that says which runs are of one unit, lot or recording
    #[arg(long)]
    group: Option<String>,
    /// The ids of runs to leave out, with commas between
    #[arg(long, value_delimiter = ',')]
    exclude: Vec<String>,
    /// Tests to switch off, such as duration, with commas between
    #[arg(long, value_delimiter = ',')]
    skip_tests: Vec<String>,
    /// Tests to switch on whatever training would choose
    #[arg(long, value_delimiter = ',')]
    force_tests: Vec<String>,
    /// An option for reading the files, such as decimal=comma or dt=0.001
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    read: Vec<(String, String)>,
    #[command(flatten)]
    connection: Connection,
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    check_name("MODEL", &options.model)?;
    let (client, model) = (options.connection.open()?, &options.model);
    let limits = options.limits.as_deref().map(read_limits).transpose()?;
    let dataset = upload(&client, options, model, &options.files, options.group.clone())?;
    let mut faults = Vec::new();
    for (name, path) in &options.fault {
        check_name("--fault", name)?;
        faults.push(json!({"name": name, "dataset": upload(&client, options, &format!("{model:.40}-{name:.40}"), &[path.into()], None)?["name"]}));
    }
    let request = json!({
        "name": model, "dataset": dataset["name"], "alpha": options.alpha, "method": options.method, "faults": faults,
        "exclude": options.exclude, "skip_tests": options.skip_tests, "force_tests": options.force_tests,
        "limits": limits,
    });
    follow(&client, client.post("/v1/models", &request)?, list(&dataset["warnings"])).map(drop)
}

fn read_limits(file: &Path) -> anyhow::Result<Value> {
    let cannot = || format!("cannot read {} as JSON", file.display());
    serde_json::from_slice(&std::fs::read(file).with_context(cannot)?).with_context(cannot)
}

/// Shows a queued version's progress, and then its report but for the warnings that are `known`.
pub fn follow(client: &Client, mut version: Value, known: &[Value]) -> anyhow::Result<Value> {
    let (model, number) = (text(&version["name"]).to_owned(), version["version"].clone());
    let bar = ProgressBar::new(100).with_style(ProgressStyle::with_template("{msg:9} {wide_bar} {pos}%")?);
    while matches!(text(&version["status"]), "queued" | "training") {
        bar.set_message(text(&version["status"]).to_owned());
        bar.set_position((100.0 * version["progress"].as_f64().unwrap_or_default()) as u64);
        std::thread::sleep(POLL);
        version = client.get(&format!("/v1/models/{model}/versions/{number}"))?;
    }
    bar.finish_and_clear();
    match text(&version["status"]) {
        "ready" => println!("Version {number} of `{model}` is ready, with alpha {}.", version["alpha"]),
        "failed" => bail!("training failed: {}", text(&version["error"])),
        other => bail!("training was {other}"),
    }
    print_notes(&version, known);
    for run in list(&version["suspect_runs"]).iter().filter(|run| run["excluded"] == true) {
        println!("  Left out {}: {}", text(&run["id"]), text(&run["reason"]));
    }
    println!("Report: {}/#/models/{model}/{number}", client.base);
    Ok(version)
}

/// The dataset's name gets the time added if it is taken.
fn upload(
    client: &Client,
    options: &Options,
    name: &str,
    paths: &[PathBuf],
    group: Option<String>,
) -> anyhow::Result<Value> {
    let name = match client.get(&format!("/v1/datasets/{name}")) {
        Err(error) if Refusal::is(&error, "dataset_not_found") => name.to_owned(),
        Err(error) => return Err(error),
        Ok(_) => format!("{name:.78}-{}", chrono::Utc::now().format("%Y%m%d-%H%M%S%.3f")),
    };
    let mut query = given([
        ("name", Some(name.clone())),
        ("group", group),
        ("inputs", options.inputs.clone()),
        ("channels", options.channels.clone()),
    ]);
    query.extend_from_slice(&options.read);
    let dataset = client.post_files("/v1/datasets", &query, &files_in(paths)?)?;
    let names = |field: &str| {
        Some(list(&dataset[field]).iter().map(text).collect::<Vec<_>>().join(", "))
            .filter(|names| !names.is_empty())
            .unwrap_or("none".into())
    };
    println!(
        "Dataset `{name}`: {} runs with {} samples, {} apart.",
        dataset["runs"], dataset["samples"], dataset["dt"]
    );
    println!("  Measured: {}\n  Inputs:   {}", names("channels"), names("inputs"));
    print_notes(&dataset, &[]);
    Ok(dataset)
}

fn print_notes(answer: &Value, known: &[Value]) {
    list(&answer["warnings"])
        .iter()
        .filter(|warning| !known.contains(warning))
        .for_each(|warning| println!("  Note: {}", text(&warning["message"])));
}
