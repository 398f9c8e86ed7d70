//! Trains on simulated good runs of a pendulum, and judges a good and a faulty run.
//!
//! `cargo run -p plumbline-core --example judge`

use std::sync::Arc;

use plumbline_core::simulate::{self, System};
use plumbline_core::{Model, ModelVersion, Recipe, RunOptions, TrainingControl, TrainingRuns, Tuning};
use plumbline_runs::{Layout, MeasuredRun, Result};

fn main() -> Result<()> {
    let (system, random) = (System::Pendulum, &mut simulate::seeded(0));
    let layout = Layout { signals: simulate::signals(), dt: Some(simulate::DT), ..Layout::default() };
    let recipe = Recipe::new(layout, 0.01);

    let good: Vec<_> = (0..40).map(|_| system.test_run(false, 40, random)).collect();
    let runs = TrainingRuns { signals: &recipe.layout.signals, good: &good, faults: &[] };
    let (model, report) =
        Model::train(runs, &recipe.settings, &Tuning::default(), &TrainingControl::default())?;
    println!("Learnt from {} runs.", report.runs);

    let version = ModelVersion::new("pendulum".into(), 1, &recipe, model);
    for is_faulty in [false, true] {
        let simulated = system.test_run(is_faulty, 40, random);
        let run = MeasuredRun {
            states: Arc::unwrap_or_clone(simulated.states),
            inputs: simulated.inputs,
            ..MeasuredRun::default()
        };
        let judgement = version.judge(&run, RunOptions::default())?;
        println!("{}, p = {:.2e}: {}", judgement.verdict.name(), judgement.ln_p.exp(), judgement.summary);
    }
    Ok(())
}
