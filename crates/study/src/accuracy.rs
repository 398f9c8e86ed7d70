//! Runs `auto` on a folder of real machines and prints how it does.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;
use indicatif::ProgressBar;
use plumbline_runs::Error;

use crate::folder::read_machine;
use crate::machine::{Machine, Trial};
use crate::overrides::Overrides;
use crate::progress::progress_bar;
use crate::rates::{mean, percent};
use crate::sensitivity_table::{self, SensitivityRow};

const HEADER: &str = "| Set | Lags, stride, clock | Training | AUC | Bad rejected at 1% | Good rejected at 1% \
    | Reshuffled: good rejected at 1% / 5% | Reshuffled: bad rejected at 1% | Contaminated: bad rejected at 1% |";
/// With fewer good runs, a false-alarm rate is too coarse to be worth reshuffles.
const FEWEST_GOOD_RUNS: usize = 10;

/// The command line.
#[derive(clap::Args)]
pub struct Options {
    /// Holds one folder a machine, with train.csv, good.csv, bad.csv and perhaps set.json, as in {"inputs": ["valve"]}
    #[arg(required = true)]
    folder: Option<PathBuf>,
    /// How often to deal out the training and good runs again
    #[arg(long, default_value = "20")]
    reshuffles: u64,
    /// How often to train with one run in twenty replaced by a bad one
    #[arg(long, default_value = "0")]
    contaminations: u64,
    /// The seed of the first reshuffle
    #[arg(long, default_value = "0")]
    seed: u64,
    /// Change a training setting or a tuning constant, as in lags=2 or pool.sharpness=0.3. It may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Only the machines in these folders
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// Print all that --set can change, with its default, and stop
    #[arg(long, exclusive = true)]
    list_settings: bool,
}

/// Writes two tables, of detection and of sensitivity, each with one row for each machine and their mean.
pub fn run(options: &Options, out: &mut impl Write) -> anyhow::Result<()> {
    let overrides = Overrides::parse(&options.set)?;
    let Some(folder) = &options.folder else {
        writeln!(out, "{}", overrides.lines()?.join("\n"))?;
        return Ok(());
    };
    let folders = machine_folders(folder, &options.only)?;

    writeln!(out, "{HEADER}\n|---|---|---|---|---|---|---|---|---|")?;
    let bar = progress_bar(folders.len() * (1 + options.reshuffles + options.contaminations) as usize);
    let (mut rows, mut sensitivities) = (Vec::new(), Vec::new());
    for folder in &folders {
        let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        bar.set_message(name.clone());
        let trials = Trials::of(&read_machine(folder)?, options, &overrides, &bar);
        let trials = trials.with_context(|| format!("cannot train on {name}"))?;
        sensitivities.push((name.clone(), SensitivityRow::of(&trials.given, &trials.reshuffled)));
        bar.suspend(|| {
            writeln!(out, "| {name} | {} | {} |", choices(&trials.given), cells(trials.figures()))
        })?;
        rows.push(trials.figures());
    }
    bar.finish_and_clear();
    let means = std::array::from_fn(|column| mean(rows.iter().map(|row| row[column])));
    writeln!(out, "| Mean | | | {} |", cells(means))?;
    sensitivity_table::write(&sensitivities, out)?;
    Ok(())
}

/// `folder` may be one machine's itself.
fn machine_folders(folder: &Path, only: &[String]) -> anyhow::Result<Vec<PathBuf>> {
    let mut folders: Vec<PathBuf> = only.iter().map(|name| folder.join(name)).collect();
    if only.is_empty() {
        let entries = fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
        folders = entries.flatten().map(|entry| entry.path()).chain([folder.to_owned()]).collect();
        folders.retain(|folder| folder.join("train.csv").is_file());
        folders.sort();
    }
    anyhow::ensure!(!folders.is_empty(), "no folder in {} holds a train.csv", folder.display());
    Ok(folders)
}

struct Trials {
    given: Trial,
    reshuffled: Vec<Trial>,
    contaminated: Vec<Trial>,
}

/// In the order of the table's columns. NaN where there is none.
type Figures = [f64; 7];

impl Trials {
    fn of(
        machine: &Machine,
        options: &Options,
        overrides: &Overrides,
        bar: &ProgressBar,
    ) -> Result<Self, Error> {
        let trial = |machine: &Machine| machine.trial(overrides).inspect(|_| bar.inc(1));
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
        let false_alarms =
            |alpha: f64| mean(self.reshuffled.iter().map(|trial| trial.outcomes.good.rate(alpha)));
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
