//! Whether a stated sensitivity holds for good runs that training never saw.

use plumbline_core::{Model, PlantedFault, Planting, Sensitivity};
use plumbline_runs::{GriddedRun, Signals};
use rayon::prelude::*;

/// The sensitivity is measured at this alpha.
pub const ALPHA: f64 = 0.01;
/// About so many runs are scored at each size, over all figures.
const PLANTINGS: usize = 120;
/// Beyond the trials of training, so that places and noise are new.
const FIRST_TRIAL: usize = 1000;

/// The shares of good runs that fail with a planted fault, over all figures that were found. NaN if none was.
#[derive(Clone, Copy)]
pub struct PlantedRates {
    pub at_size: f64,
    pub at_quarter: f64,
}

impl PlantedRates {
    pub fn of(model: &Model, figures: &[Sensitivity], signals: &Signals, good: &[GriddedRun]) -> Self {
        let found: Vec<&Sensitivity> = figures.iter().filter(|figure| figure.found).collect();
        let runs_a_figure = if good.is_empty() { 0 } else { PLANTINGS.div_ceil(found.len().max(1)) };
        let fails = |number: usize, share: f64| {
            let figure = found[number / runs_a_figure];
            let channel = signals.channels.iter().position(|name| *name == figure.channel)?;
            let (centre, size) = (model.reference.centre(channel), share * figure.size);
            let planting = Planting { channel, centre, size, trial: FIRST_TRIAL + number };
            let run = PlantedFault::named(&figure.fault)?.planted(&good[number % good.len()], &planting);
            Some(model.assess(&run, None, false).map_or(true, |assessment| assessment.ln_p < ALPHA.ln()))
        };
        let count = found.len() * runs_a_figure;
        let rate = |share: f64| {
            (0..count).into_par_iter().filter(|&number| fails(number, share) == Some(true)).count() as f64
                / count as f64
        };
        Self { at_size: rate(1.0), at_quarter: rate(0.25) }
    }
}
