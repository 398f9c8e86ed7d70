//! Files → a model that scores.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, bail};
use indicatif::{ProgressBar, ProgressStyle};
use plumbline_runs::check_name;
use serde_json::{Value, json};

use super::client::{Client, Connection, Refusal, files_in, given, list, pair, text};
use super::sensitivity;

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
    /// The columns with one value a run, such as a part number or a temperature, with commas between
    #[arg(long)]
    conditions: Option<String>,
    /// The input or condition that holds the shaft's speed, so that vibration is judged in orders
    #[arg(long, value_name = "NAME")]
    speed: Option<String>,
    /// The columns to learn. By default, all others
    #[arg(long)]
    channels: Option<String>,
    /// Keep the active version's settings, limits, faults and way of reading files, unless they are given here
    #[arg(long)]
    inherit: bool,
    /// Leave the active version as it is
    #[arg(long)]
    no_activate: bool,
    /// The share of good runs that may be rejected [default: 0.01]
    #[arg(long)]
    alpha: Option<f64>,
    /// `chi2` is the paper's test [default: auto]
    #[arg(long, value_parser = ["auto", "chi2"])]
    method: Option<String>,
    /// A file or folder of bad runs that are never learnt. A version that passes one which the active version
    /// catches is not activated
    #[arg(long, value_name = "PATH")]
    challenge: Option<PathBuf>,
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
    /// The ids of runs that are known to be good and must be kept, with commas between
    #[arg(long, value_delimiter = ',')]
    include: Vec<String>,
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
    let reading = reading(&client, options)?;
    let dataset = upload(&client, model, &options.files, &reading)?;
    // Bad runs need not say which unit or lot they are of.
    let of_bad_runs: Vec<_> = reading.iter().filter(|(name, _)| name != "group").cloned().collect();
    let upload_bad = |name: &str, path: &Path| {
        anyhow::Ok(
            upload(&client, &format!("{model:.40}-{name:.40}"), &[path.into()], &of_bad_runs)?["name"].take(),
        )
    };
    let mut faults = Vec::new();
    for (name, path) in &options.fault {
        check_name("--fault", name)?;
        faults.push(json!({"name": name, "dataset": upload_bad(name, Path::new(path))?}));
    }
    let challenge = options.challenge.as_deref().map(|path| upload_bad("challenge", path)).transpose()?;
    let request = json!({
        "name": model, "dataset": dataset["name"], "alpha": options.alpha, "method": options.method, "faults": faults,
        "exclude": options.exclude, "include": options.include, "skip_tests": options.skip_tests,
        "force_tests": options.force_tests, "limits": limits, "challenge": challenge, "inherit": options.inherit,
        "activate": !options.no_activate, "speed": options.speed,
    });
    let version = follow(&client, client.post("/v1/models", &request)?, list(&dataset["warnings"]))?;
    if version["active"] != true {
        say!(
            "It is not active. To switch to it: plumbline activate {model} {} --note REASON",
            version["version"]
        );
    }
    Ok(())
}

/// The query that says how to read the files.
fn reading(client: &Client, options: &Options) -> anyhow::Result<Vec<(String, String)>> {
    let mut query = given([
        ("group", options.group.clone()),
        ("conditions", options.conditions.clone()),
        ("inputs", options.inputs.clone()),
        ("channels", options.channels.clone()),
    ]);
    query.extend_from_slice(&options.read);
    let Some(version) = options.inherit.then(|| predecessor(client, &options.model)).transpose()?.flatten()
    else {
        return Ok(query);
    };
    let read_options = version["read_options"].as_object().into_iter().flatten();
    let mut inherited: Vec<_> =
        read_options.map(|(name, value)| (name.clone(), text(value).to_owned())).collect();
    if options.inputs.is_none() && options.channels.is_none() {
        let quoted = |name: &Value| format!("\"{}\"", text(name).replace('"', "\"\""));
        let names = |field: &str| list(&version[field]).iter().map(quoted).collect::<Vec<_>>().join(",");
        inherited.extend(["inputs", "channels"].map(|field| (field.to_owned(), names(field))));
    }
    let conditions: Vec<&str> = list(&version["conditions"]).iter().map(text).collect();
    inherited.push(("conditions".to_owned(), conditions.join(",")));
    inherited.retain(|(name, _)| query.iter().all(|(given, _)| given != name));
    Ok([query, inherited].concat())
}

/// The active version, or else the latest that is ready.
fn predecessor(client: &Client, model: &str) -> anyhow::Result<Option<Value>> {
    let model_path = format!("/v1/models/{model}");
    let model = match client.get(&model_path) {
        Err(error) if Refusal::is(&error, "model_not_found") => return Ok(None),
        found => found?,
    };
    if model["active_version"] != 0 {
        return client.get(&format!("{model_path}/versions/{}", model["active_version"])).map(Some);
    }
    Ok(list(&model["versions"]).iter().rfind(|version| version["status"] == "ready").cloned())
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
        "ready" => say!("Version {number} of `{model}` is ready, with alpha {}.", version["alpha"]),
        "failed" => bail!("training failed: {}", text(&version["error"])),
        other => bail!("training was {other}"),
    }
    print_notes(&version, known);
    for run in list(&version["suspect_runs"]).iter().filter(|run| run["excluded"] == true) {
        say!("  Left out {}: {}", text(&run["id"]), text(&run["reason"]));
    }
    if let Some(challenge) = version.get("challenge_result") {
        say!("  It catches {} of the challenge's {} bad runs.", challenge["caught"], challenge["runs"]);
    }
    sensitivity::print(&version);
    say!("Report: {}/#/models/{model}/{number}", client.url());
    Ok(version)
}

/// The dataset's name gets the time added if it is taken.
fn upload(
    client: &Client,
    name: &str,
    paths: &[PathBuf],
    reading: &[(String, String)],
) -> anyhow::Result<Value> {
    let name = match client.get(&format!("/v1/datasets/{name}")) {
        Err(error) if Refusal::is(&error, "dataset_not_found") => name.to_owned(),
        Err(error) => return Err(error),
        Ok(_) => format!("{name:.78}-{}", chrono::Utc::now().format("%Y%m%d-%H%M%S%.3f")),
    };
    let query = [&[("name".to_owned(), name.clone())], reading].concat();
    let dataset = client.post_files("/v1/datasets", &query, &files_in(paths)?)?;
    let names = |field: &str| {
        Some(list(&dataset[field]).iter().map(text).collect::<Vec<_>>().join(", "))
            .filter(|names| !names.is_empty())
            .unwrap_or("none".into())
    };
    say!(
        "Dataset `{name}`: {} runs with {} samples, {} apart.",
        dataset["runs"],
        dataset["samples"],
        dataset["dt"]
    );
    say!("  Measured: {}", names("channels"));
    say!("  Inputs:   {}", names("inputs"));
    print_notes(&dataset, &[]);
    Ok(dataset)
}

fn print_notes(answer: &Value, known: &[Value]) {
    list(&answer["warnings"])
        .iter()
        .filter(|warning| !known.contains(warning))
        .for_each(|warning| say!("  Note: {}", text(&warning["message"])));
}
