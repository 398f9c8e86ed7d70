//! The experiment of the paper's section 4.1.

use plumbline_core::simulate::{self, Random, System};
use plumbline_core::{
    Fitted, Hyperparameters, Method, Model, Report, Settings, TrainingControl, TrainingRuns, Tuning,
};
use plumbline_runs::Error;
use rayon::prelude::*;

use crate::rates::Outcomes;

/// The lengths of the test runs, in steps.
pub const RUN_LENGTHS: [usize; 2] = [10, 20];
/// As in the paper, hyperparameters are fitted on this many sets, and their mean serves the rest.
const FITTED_SETS: usize = 20;

/// The method and the size of one experiment.
#[derive(Clone, Copy)]
pub struct Design {
    /// The method that every model is trained with.
    pub method: Method,
    /// How many models are trained, each on fresh runs.
    pub training_sets: usize,
    /// Of each kind, for each training set. Every set gets fresh ones.
    pub runs: usize,
    /// The same seed gives the same outcomes.
    pub seed: u64,
}

/// The outcomes at each of `RUN_LENGTHS`. Calls `set_done` once a training set.
pub fn run(system: System, design: Design, set_done: impl Fn() + Sync) -> Result<Vec<Outcomes>, Error> {
    let train = |set: usize, hyperparameters| -> Result<(Model, Report, Random), Error> {
        let mut random = simulate::seeded(design.seed);
        random.set_stream(2 * set as u64 + u64::from(system == System::VanDerPol));
        let noise = Some(system.training_noise());
        let settings = Settings { method: design.method, noise, hyperparameters, ..Settings::default() };
        let good = system.training_runs(&mut random);
        let runs = TrainingRuns { signals: &simulate::signals(), good: &good, faults: &[] };
        let (model, report) = Model::train(runs, &settings, &Tuning::default(), &TrainingControl::default())?;
        Ok((model, report, random))
    };
    let fitted_sets = if design.method == Method::Chi2 { FITTED_SETS.min(design.training_sets) } else { 0 };
    let fitted = (0..fitted_sets).into_par_iter().map(|set| Ok(train(set, None)?.1));
    let shared = mean_hyperparameters(&fitted.collect::<Result<Vec<_>, Error>>()?);

    let noise = system.test_noise();
    let by_set = (0..design.training_sets).into_par_iter().map(|set| {
        let (model, _, mut random) = train(set, shared.filter(|_| set >= FITTED_SETS))?;
        let mut score = |steps, faulty| -> Result<Vec<f64>, Error> {
            let runs = (0..design.runs).map(|_| system.test_run(faulty, steps, &mut random));
            runs.map(|run| Ok(model.assess(&run, Some(&noise), false)?.ln_p)).collect()
        };
        let by_length = RUN_LENGTHS.iter().map(|&steps| Ok([score(steps, false)?, score(steps, true)?]));
        let by_length: Result<Vec<_>, Error> = by_length.collect();
        set_done();
        by_length
    });
    let by_set = by_set.collect::<Result<Vec<_>, Error>>()?;
    let pooled =
        |length: usize, kind: usize| by_set.iter().flat_map(|set| &set[length][kind]).copied().collect();
    Ok((0..RUN_LENGTHS.len()).map(|length| Outcomes::new(pooled(length, 0), pooled(length, 1))).collect())
}

fn mean_hyperparameters(reports: &[Report]) -> Option<Hyperparameters> {
    let mut mean = Hyperparameters { signal_std: 0.0, length_scale: 0.0 };
    for report in reports {
        let Fitted::Shared(fitted) = report.hyperparameters else { return None };
        mean.signal_std += fitted.signal_std / reports.len() as f64;
        mean.length_scale += fitted.length_scale / reports.len() as f64;
    }
    Some(mean).filter(|_| !reports.is_empty())
}
