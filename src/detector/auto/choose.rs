//! Lags, clock and stride, by how well a quick model predicts runs that it has not seen.

use rayon::prelude::*;

use super::Task;
use super::features::{Design, Features, Structure};
use super::prior::{Subset, Target};
use crate::detector::error::{Error, Result};
use crate::detector::numeric::{mean, spread_indices};

const LAGS: [usize; 6] = [1, 2, 3, 4, 6, 8];
/// Bounds on the features that lags may add: their number (more for one lag of many signals), and their values over all steps.
const MOST_FEATURES: usize = 50;
const MOST_FEATURE_VALUES: usize = 60_000_000;
/// The quick models learn from this many steps: more for one or two channels, fewer for many.
const FIT_STEPS: (usize, usize) = (320, 200);
const TEST_STEPS: usize = 1000;
const ITERATIONS: u64 = 25;
/// The choice is made on at most this many channels.
const CHANNELS: usize = 8;
/// Gains in the mean log squared error that an addition must bring. Lags can explain a fault
/// away and a stride skips samples, so neither is taken for a small gain.
const GAIN_A_LAG: f64 = 0.15;
const GAIN_OF_CLOCK: f64 = 0.1;
const GAIN_OF_STRIDE: f64 = 0.5;
/// A stride is tried only while this share of the changes is unexplained, which means noise.
const NOISY_SHARE: f64 = 0.2;
const FEWEST_STRIDED_STEPS: usize = 50;

#[derive(Clone, Copy)]
struct Candidate {
    structure: Structure,
    /// See `held_out_error`.
    error: f64,
}

struct Search<'a> {
    task: &'a Task<'a>,
    /// In samples: a short run's length, and that of all runs together.
    short_run: usize,
    total: usize,
}

/// `repeats` tells whether any channel follows the same curve in every run.
pub fn structure(task: &Task, repeats: bool) -> Result<Structure> {
    let settings = task.settings;
    let given = Structure {
        lags: settings.lags.unwrap_or(0),
        stride: settings.stride.unwrap_or(1),
        clock: settings.clock.unwrap_or(false),
    };
    // Stated noise describes single steps of a state that is measured in full.
    if settings.noise.is_some() {
        return Ok(given);
    }
    let mut lengths: Vec<usize> = task.runs.iter().map(|run| run.samples() - 1).collect();
    lengths.sort_unstable();
    let search = Search { task, short_run: lengths[lengths.len() / 10], total: lengths.iter().sum() };

    let mut best = search.with_lags(search.tried(given)?)?;
    task.control.reached(0.15)?;
    if settings.clock.is_none() && repeats {
        let clocked = search.with_lags(search.tried(Structure { clock: true, ..given })?)?;
        if clocked.error < best.error - GAIN_OF_CLOCK {
            best = clocked;
        }
    }
    task.control.reached(0.2)?;
    while settings.stride.is_none()
        && best.error > NOISY_SHARE.ln()
        && let Some(longer) = search.with_longer_stride(best)?
    {
        best = longer;
    }
    task.control.reached(0.3)?;
    Ok(best.structure)
}

impl Search<'_> {
    fn tried(&self, structure: Structure) -> Result<Candidate> {
        Ok(Candidate { structure, error: held_out_error(self.task, structure)? })
    }

    /// Adds lags until three attempts in a row have gained too little.
    fn with_lags(&self, mut best: Candidate) -> Result<Candidate> {
        let steps = self.total / best.structure.stride;
        let most_features = (steps / 8)
            .min(MOST_FEATURE_VALUES / steps.max(1))
            .min(MOST_FEATURES.max(2 * self.task.periods.len()).min(4 * MOST_FEATURES));
        let most_lags = (self.short_run / best.structure.stride / 4)
            .min((most_features / self.task.periods.len()).saturating_sub(1));
        let mut misses = 0;
        for lags in LAGS.into_iter().filter(|&lags| self.task.settings.lags.is_none() && lags <= most_lags) {
            let candidate = self.tried(Structure { lags, ..best.structure })?;
            misses += 1;
            if candidate.error < best.error - GAIN_A_LAG * ((lags - best.structure.lags) as f64).sqrt() {
                (best, misses) = (candidate, 0);
            }
            if misses == 3 {
                break;
            }
        }
        Ok(best)
    }

    /// Sensor noise shrinks beside longer steps, though perhaps only beside much longer ones.
    fn with_longer_stride(&self, best: Candidate) -> Result<Option<Candidate>> {
        let strides = [2, 4, 16].map(|factor| factor * best.structure.stride);
        for stride in strides
            .into_iter()
            .filter(|stride| self.short_run / stride >= FEWEST_STRIDED_STEPS + best.structure.lags)
        {
            let start = Structure { stride, lags: self.task.settings.lags.unwrap_or(0), ..best.structure };
            let candidate = self.with_lags(self.tried(start)?)?;
            if candidate.error < best.error - GAIN_OF_STRIDE {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }
}

/// The log of the share of the changes that stays unexplained, averaged over channels.
fn held_out_error(task: &Task, structure: Structure) -> Result<f64> {
    let steps = task.steps(structure);
    let possible: usize = task
        .runs
        .iter()
        .map(|run| (run.samples() / structure.stride).saturating_sub(structure.lags + 1))
        .sum();
    // Gaps cost more steps with each lag, and a run that loses half is refused.
    if 4 * steps.len() < 3 * possible {
        return Ok(f64::INFINITY);
    }
    let part = |held_out: bool, count: usize| {
        let own: Vec<_> = steps.iter().filter(|(run, _)| (run % 3 == 1) == held_out).collect();
        spread_indices(own.len(), count).into_iter().map(|index| *own[index]).collect::<Vec<_>>()
    };
    let (fit_steps, test_steps) = (
        part(false, if task.runs[0].states.rows() <= 2 { FIT_STEPS.0 } else { FIT_STEPS.1 }),
        part(true, TEST_STEPS),
    );
    if fit_steps.is_empty() || test_steps.is_empty() {
        return Ok(f64::INFINITY);
    }
    let features =
        Features::fit(structure, &task.periods, task.runs, &[&fit_steps[..], &test_steps].concat());
    let (fit, test) = (task.design(&features, &fit_steps), task.design(&features, &test_steps));

    let target =
        |channel| Some((channel, Target::of(fit.changes.row(channel).chain(test.changes.row(channel)))?));
    let moving: Vec<_> = (0..fit.changes.rows()).filter_map(target).collect();
    let errors = spread_indices(moving.len(), CHANNELS).into_par_iter().map(|index| {
        let (channel, target) = moving[index];
        channel_error(task, (&fit, &test), channel, target)
    });
    match errors.collect::<Result<Vec<f64>>>() {
        Err(Error::Numerical) => Ok(f64::INFINITY),
        errors => Ok(mean(errors?)),
    }
}

fn channel_error(
    task: &Task,
    (fit, test): (&Design, &Design),
    channel: usize,
    target: Target,
) -> Result<f64> {
    let targets = target.standardised(fit.changes.row(channel));
    let subset =
        Subset { features: &fit.features, targets: &targets, shape: task.shape, noise: (target.floor, 2.0) };
    let predicted = subset.predict(&subset.fit(ITERATIONS, task.control)?, &test.features)?;
    let observed = target.standardised(test.changes.row(channel));
    // Trimmed, so that a few wild steps or one bad run do not decide.
    let trimmed = |mut squares: Vec<f64>| {
        squares.sort_by(f64::total_cmp);
        mean(squares[..squares.len() - squares.len() / 20].iter().copied()) + target.floor
    };
    let unexplained = trimmed(observed.iter().zip(&predicted).map(|(y, p)| (y - p).powi(2)).collect());
    Ok((unexplained / trimmed(observed.iter().map(|y| y * y).collect()).max(0.1)).ln())
}
