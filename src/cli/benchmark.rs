//! Runs `auto` on a folder of real machines and prints how it does.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;
use indicatif::ProgressBar;
use serde::Deserialize;

use super::{progress_bar, read_file};
use crate::detector::{Error, Run, Signals};
use crate::ingest::{Layout, Limits, NoFields, RawRun, Repairs, Wanted};
use crate::study::machines::{Machine, Trial};

const HEADER: &str = "| Set | Lags, stride, clock | Training | AUC | Bad rejected at 1% | Good rejected at 1% \
    | Reshuffled: good rejected at 1% / 5% | Reshuffled: bad rejected at 1% | Contaminated: bad rejected at 1% |";
/// With fewer good runs, a false-alarm rate is too coarse to be worth reshuffles.
const FEWEST_GOOD_RUNS: usize = 10;

#[derive(clap::Args)]
pub struct Options {
    /// Holds one folder a machine, with train.csv, good.csv, bad.csv and perhaps set.json, as in {"inputs": ["valve"]}
    folder: PathBuf,
    /// How often to deal out the training and good runs again
    #[arg(long, default_value = "20")]
    reshuffles: u64,
    /// How often to train with one run in twenty replaced by a bad one
    #[arg(long, default_value = "0")]
    contaminations: u64,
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

    println!("{HEADER}\n|---|---|---|---|---|---|---|---|---|");
    let bar = progress_bar(folders.len() * (1 + options.reshuffles + options.contaminations) as usize);
    let mut rows = Vec::new();
    for folder in &folders {
        let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        bar.set_message(name.clone());
        let trials = Trials::of(&read_machine(folder)?, options, &bar);
        let trials = trials.with_context(|| format!("cannot train on {name}"))?;
        bar.suspend(|| println!("| {name} | {} | {} |", choices(&trials.given), cells(trials.figures())));
        rows.push(trials.figures());
    }
    bar.finish_and_clear();
    let means = std::array::from_fn(|column| mean(rows.iter().map(|row| row[column])));
    println!("| Mean | | | {} |", cells(means));
    Ok(())
}

struct Trials {
    given: Trial,
    reshuffled: Vec<Trial>,
    contaminated: Vec<Trial>,
}

/// In the order of the table's columns. NaN where there is none.
type Figures = [f64; 7];

impl Trials {
    fn of(machine: &Machine, options: &Options, bar: &ProgressBar) -> Result<Self, Error> {
        let trial = |machine: &Machine| machine.trial().inspect(|_| bar.inc(1));
        let repeated = |count: u64, deal: fn(&Machine, u64) -> Machine| {
            let seeds = (0..count).map(|number| options.seed.wrapping_add(number));
            seeds.map(|seed| trial(&deal(machine, seed))).collect::<Result<Vec<_>, _>>()
        };
        let reshuffles = if machine.good.len() < FEWEST_GOOD_RUNS { 0 } else { options.reshuffles };
        Ok(Self {
            given: trial(machine)?,
            reshuffled: repeated(reshuffles, Machine::reshuffled)?,
            contaminated: repeated(options.contaminations, Machine::contaminated)?,
        })
    }

    fn figures(&self) -> Figures {
        let detection = |trials: &[Trial]| mean(trials.iter().map(|trial| trial.outcomes.bad.rate(0.01)));
        let false_alarms = |alpha: f64| mean(self.reshuffled.iter().map(|own| own.outcomes.good.rate(alpha)));
        let given = &self.given.outcomes;
        [
            given.auc(),
            given.bad.rate(0.01),
            given.good.rate(0.01),
            false_alarms(0.01),
            false_alarms(0.05),
            detection(&self.reshuffled),
            detection(&self.contaminated),
        ]
    }
}

fn choices(Trial { report, training_time, .. }: &Trial) -> String {
    let choice = report
        .auto
        .as_ref()
        .map(|auto| format!("{}, {}, {}", auto.lags, auto.stride, if auto.clock { "yes" } else { "no" }));
    format!("{} | {:.1} s", choice.unwrap_or_default(), training_time.as_secs_f64())
}

fn cells([auc, rates @ ..]: Figures) -> String {
    let [bad, good, at_one, at_five, reshuffled, contaminated] = rates.map(percent);
    format!("{auc:.3} | {bad} | {good} | {at_one} / {at_five} | {reshuffled} | {contaminated}")
}

/// Of those that are not NaN. NaN for none.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let known: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    known.iter().sum::<f64>() / known.len() as f64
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
    let mut found = match &layout {
        Some(layout) => request.runs_for(layout, None)?,
        None => request.runs(Wanted::New(&asked), None)?,
    };
    let raw = found.take_all()?;
    let layout = match layout {
        Some(layout) => layout,
        None => {
            let (signals, units) = found.signals.context("it is not a table")?;
            layout.insert(Layout::of_upload(signals, units, found.axis, None, &raw, &Limits::default())?)
        }
    };
    let place = |run: &RawRun| {
        run.check(&layout.signals).and_then(|()| layout.place(run, None, &mut Repairs::default()))
    };
    Ok(raw.iter().map(place).collect::<Result<_, _>>()?)
}
