//! Runs `auto` on a folder of real machines and prints how it does.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;
use serde::Deserialize;

use super::{progress_bar, read_file};
use crate::detector::{Run, Signals};
use crate::ingest::{Layout, Limits, NoFields, RawRun, Repairs, Wanted};
use crate::study::machines::{Machine, Trial};

const ALPHAS: [f64; 2] = [0.01, 0.05];
/// With fewer good runs, a false-alarm rate is too coarse to count in the mean.
const FEWEST_GOOD_RUNS: usize = 10;

#[derive(clap::Args)]
pub struct Options {
    /// Holds one folder a machine, with train.csv, good.csv, bad.csv and perhaps set.json, as in {"inputs": ["valve"]}
    folder: PathBuf,
    /// How often to deal out the training and good runs again
    #[arg(long, default_value = "20")]
    reshuffles: u64,
    /// The seed of the first reshuffle
    #[arg(long, default_value = "0")]
    seed: u64,
}

#[derive(Default, Deserialize)]
struct Description {
    #[serde(default)]
    inputs: Vec<String>,
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    let entries =
        fs::read_dir(&options.folder).with_context(|| format!("cannot read {}", options.folder.display()))?;
    let mut folders: Vec<PathBuf> =
        entries.flatten().map(|entry| entry.path()).chain([options.folder.clone()]).collect();
    folders.retain(|folder| folder.join("train.csv").is_file());
    folders.sort();
    anyhow::ensure!(!folders.is_empty(), "no folder in {} holds a train.csv", options.folder.display());

    println!(
        "| Set | Lags, stride, clock | Training | AUC | Bad rejected at 1% | Good rejected at 1% | Reshuffled: good rejected at 1% / 5% | Reshuffled: bad rejected at 1% |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    let bar = progress_bar(folders.len() * (1 + options.reshuffles as usize));
    let mut false_alarms = Vec::new();
    for folder in &folders {
        let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        bar.set_message(name.clone());
        let machine = read_machine(folder)?;
        let trial = |machine: &Machine| {
            machine.trial().inspect(|_| bar.inc(1)).with_context(|| format!("cannot train on {name}"))
        };
        let given = trial(&machine)?;
        let seeds = (0..options.reshuffles).map(|number| options.seed.wrapping_add(number));
        let reshuffled =
            seeds.map(|seed| trial(&machine.reshuffled(seed))).collect::<anyhow::Result<Vec<_>>>()?;
        let good = ALPHAS.map(|alpha| mean(reshuffled.iter().map(|trial| trial.outcomes.good.rate(alpha))));
        let bad = mean(reshuffled.iter().map(|trial| trial.outcomes.bad.rate(ALPHAS[0])));
        bar.suspend(|| {
            println!(
                "| {name} | {} | {} / {} | {} |",
                cells(&given),
                percent(good[0]),
                percent(good[1]),
                percent(bad)
            )
        });
        false_alarms.extend((machine.good.len() >= FEWEST_GOOD_RUNS).then_some(good));
    }
    bar.finish_and_clear();
    let overall = [0, 1].map(|alpha| percent(mean(false_alarms.iter().map(|rates| rates[alpha]))));
    println!(
        "| Mean of the sets with {FEWEST_GOOD_RUNS} good runs or more | | | | | | {} / {} | |",
        overall[0], overall[1]
    );
    Ok(())
}

fn cells(Trial { outcomes, report, training_time }: &Trial) -> String {
    let choice = report
        .auto
        .as_ref()
        .map(|auto| format!("{}, {}, {}", auto.lags, auto.stride, if auto.clock { "yes" } else { "no" }));
    let [bad, good] = [&outcomes.bad, &outcomes.good].map(|sample| percent(sample.rate(ALPHAS[0])));
    format!(
        "{} | {:.1} s | {:.3} | {bad} | {good}",
        choice.unwrap_or_default(),
        training_time.as_secs_f64(),
        outcomes.auc()
    )
}

/// NaN for no values.
fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn percent(share: f64) -> String {
    if share.is_nan() { "–".into() } else { format!("{:.1}%", 100.0 * share) }
}

fn read_machine(folder: &Path) -> anyhow::Result<Machine> {
    let description: Description = match fs::read(folder.join("set.json")) {
        Ok(json) => serde_json::from_slice(&json)
            .with_context(|| format!("cannot read set.json in {}", folder.display()))?,
        Err(_) => Description::default(),
    };
    let mut layout = None;
    let mut read = |file: &str| {
        let path = folder.join(file);
        read_runs(&path, &description.inputs, &mut layout)
            .with_context(|| format!("cannot read {}", path.display()))
    };
    let (training, good, bad) = (read("train.csv")?, read("good.csv")?, read("bad.csv")?);
    Ok(Machine { signals: layout.context("there are no runs")?.signals, training, good, bad })
}

/// The first file settles the layout, as an upload would.
fn read_runs(path: &Path, inputs: &[String], layout: &mut Option<Layout>) -> anyhow::Result<Vec<Run>> {
    let request = read_file::<NoFields>(path)?;
    let asked = Signals { channels: Vec::new(), inputs: inputs.to_vec() };
    let mut found = request.runs(layout.as_ref().map_or(Wanted::New(&asked), Layout::wanted), None)?;
    let raw = found.take_all()?;
    let layout = match layout {
        Some(layout) => layout,
        None => {
            let (signals, units) = found.signals.context("it is not a table")?;
            layout.insert(Layout::of_upload(signals, units, None, &raw, &Limits::default())?)
        }
    };
    let place = |run: &RawRun| {
        run.check(&layout.signals).and_then(|()| layout.place(run, None, &mut Repairs::default()))
    };
    Ok(raw.iter().map(place).collect::<Result<_, _>>()?)
}
