//! Runs the paper's experiment and prints its table.

use std::num::NonZero;
use std::path::PathBuf;

use plumbline_core::Method;
use plumbline_core::simulate::System;
use plumbline_study::paper::{self, Design, RUN_LENGTHS};
use plumbline_study::{Outcomes, progress_bar};

use super::roc_plot;

#[derive(clap::Args)]
pub struct Options {
    /// The method to test
    #[arg(long, default_value = "chi2", value_parser = ["chi2", "auto"])]
    method: String,
    /// Training sets for each system
    #[arg(long, default_value = "500")]
    training_sets: NonZero<usize>,
    /// Good runs, and as many faulty ones, for each training set and run length
    #[arg(long, default_value = "800")]
    runs: NonZero<usize>,
    /// The seed of the simulation
    #[arg(long, default_value = "0")]
    seed: u64,
    /// Where to draw the ROC curves
    #[arg(long, default_value = "roc.svg")]
    output: PathBuf,
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    let design = Design {
        method: if options.method == Method::Auto.name() { Method::Auto } else { Method::Chi2 },
        training_sets: options.training_sets.get(),
        runs: options.runs.get(),
        seed: options.seed,
    };
    let bar = progress_bar(2 * design.training_sets);
    let mut results = Vec::new();
    for system in [System::Pendulum, System::VanDerPol] {
        bar.set_message(system.name());
        results.push((system, paper::run(system, design, || bar.inc(1))?));
    }
    bar.finish_and_clear();

    say!(
        "Shares of runs rejected by `{}`, over {} training sets × {} runs.",
        design.method.name(),
        design.training_sets,
        design.runs
    );
    say!();
    print_rates(&results);
    roc_plot::draw(&results, &options.output)?;
    say!();
    say!("The ROC curves are in {}.", options.output.display());
    Ok(())
}

fn print_rates(results: &[(System, Vec<Outcomes>)]) {
    say!("| System | Steps | Good, at 1% / 5% / 20% | Faulty, at 1% / 5% / 20% | AUC | The paper, faulty |");
    say!("|---|---|---|---|---|---|");
    for (system, by_length) in results {
        for (steps, outcomes) in RUN_LENGTHS.into_iter().zip(by_length) {
            let [good, faulty] = [&outcomes.good, &outcomes.bad].map(|sample| {
                [0.01, 0.05, 0.2].map(|alpha| format!("{:.1}", 100.0 * sample.rate(alpha))).join(" / ")
            });
            let claim = printed_claim(*system, steps);
            say!("| {} | {steps} | {good}% | {faulty}% | {:.3} | {claim} |", system.name(), outcomes.auc());
        }
    }
}

/// What the paper's text says, for comparison.
fn printed_claim(system: System, steps: usize) -> &'static str {
    match (system, steps) {
        (System::Pendulum, 10) => "60% at 20%",
        (System::Pendulum, _) => "45% at 20%",
        (System::VanDerPol, 10) => "not stated",
        (System::VanDerPol, _) => "80% at 5%",
    }
}
