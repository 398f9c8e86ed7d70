//! Lags, clock and stride, by how well a quick model predicts runs that it has not seen.

use plumbline_runs::{Error, ErrorCode, Result};
use rayon::prelude::*;

use super::features::{Design, Structure};
use super::kernel_fit::{ChangeScale, KernelFit};
use super::training_set::TrainingSet;
use crate::numeric::{map_in_parallel, mean, spread_indices};
use crate::types::StructureTuning;
use crate::variation::vibrates;

/// Further apart as they grow, since each adds less than the one before.
const LAGS: [usize; 6] = [1, 2, 3, 4, 6, 8];
/// The search ends after this many lags in a row have gained too little.
const MOST_MISSES: usize = 3;
/// Bounds the features that lags may add. One lag of many signals may add four times as many.
const MOST_FEATURES: usize = 50;
/// Bounds the memory of all steps' features.
const MOST_FEATURE_VALUES: usize = 60_000_000;
/// Fewer steps for each feature would be learnt by heart.
const STEPS_A_FEATURE: usize = 8;
/// The trial models learn from this many steps: for one or two channels, and for more.
const FIT_STEPS: (usize, usize) = (320, 200);
/// Enough to measure an error to a few percent.
const TEST_STEPS: usize = 1000;
/// A rough optimum ranks the candidates as well as an exact one.
const ITERATIONS: u64 = 25;
/// The choice is made on at most this many channels, to bound its time.
const MOST_CHANNELS: usize = 8;
/// Noise shrinks beside longer steps, though perhaps only beside much longer ones.
const STRIDE_FACTORS: [usize; 3] = [2, 4, 16];
/// The trial models pick their steps from at most so many, which bounds their memory.
const MOST_STEPS: usize = 1_000_000;

#[derive(Clone, Copy)]
struct Candidate {
    structure: Structure,
    /// See `held_out_error`.
    error: f64,
}

struct Search<'a> {
    set: &'a TrainingSet<'a>,
    tuning: &'a StructureTuning,
    /// In samples: a short run's length, and that of all runs together.
    short_run: usize,
    total: usize,
}

/// `repeats` tells whether any channel follows the same curve in every run.
pub fn choose_structure(set: &TrainingSet, repeats: bool) -> Result<Structure> {
    let (settings, tuning) = (set.settings, &set.tuning.structure);
    let given = Structure {
        lags: settings.lags.unwrap_or(0),
        stride: settings.stride.unwrap_or(1),
        clock: settings.clock.unwrap_or(false),
    };
    // Stated noise describes single steps of a state that is measured in full.
    if settings.noise.is_some() {
        return Ok(given);
    }
    let mut lengths: Vec<usize> = set.runs.iter().map(|run| run.samples() - 1).collect();
    lengths.sort_unstable();
    let search = Search { set, tuning, short_run: lengths[lengths.len() / 10], total: lengths.iter().sum() };

    if settings.stride.is_none() && search.spectra_tell_all(given)? {
        return Ok(Structure {
            stride: set.stride_of_recording(),
            clock: settings.clock.unwrap_or(repeats),
            ..given
        });
    }

    let best_from = |start: Structure| search.with_lags(search.tried(start)?);
    let tries_clock = settings.clock.is_none() && repeats;
    let (best, clocked) = rayon::join(
        || best_from(given),
        || tries_clock.then(|| best_from(Structure { clock: true, ..given })),
    );
    let mut best = best?;
    if let Some(clocked) = clocked.transpose()?
        && clocked.error < best.error - tuning.gain_of_clock
    {
        best = clocked;
    }
    set.control.reached(0.2)?;
    while settings.stride.is_none()
        && best.error > tuning.noisy_share.ln()
        && let Some(longer) = search.with_longer_stride(best)?
    {
        best = longer;
    }
    set.control.reached(0.3)?;
    Ok(best.structure)
}

impl Search<'_> {
    fn tried(&self, structure: Structure) -> Result<Candidate> {
        Ok(Candidate { structure, error: held_out_error(self.set, structure)? })
    }

    /// Whether steps would tell nothing that the spectra of a vibration do not. They do tell more if an input drives it,
    /// the channels explain one another, or the motion is not linear.
    fn spectra_tell_all(&self, given: Structure) -> Result<bool> {
        let set = self.set;
        let is_driven =
            || (set.channels()..set.signals()).any(|input| !set.is_speed(input) && vibrates(set.runs, input));
        if set.vibrating.is_empty() || is_driven() || self.tried(given)?.error <= self.tuning.noisy_share.ln()
        {
            return Ok(false);
        }
        let (lagged, linear) = (Structure { lags: 1, ..given }, TrainingSet { shape: None, ..set.clone() });
        Ok(held_out_error(set, lagged)? >= held_out_error(&linear, lagged)? - self.tuning.gain_a_lag)
    }

    /// Adds lags until several attempts in a row have gained too little.
    fn with_lags(&self, mut best: Candidate) -> Result<Candidate> {
        let steps = self.total / best.structure.stride;
        let most_features = (steps / STEPS_A_FEATURE)
            .min(MOST_FEATURE_VALUES / steps.max(1))
            .min(MOST_FEATURES.max(2 * self.set.signals()).min(4 * MOST_FEATURES));
        let most_lags = (self.short_run / best.structure.stride / 4)
            .min((most_features / self.set.signals()).saturating_sub(1));
        let is_allowed = |&lags: &usize| self.set.settings.lags.is_none() && lags <= most_lags;
        let (mut untried, mut misses) = (LAGS.into_iter().filter(is_allowed).peekable(), 0);
        while misses < MOST_MISSES && untried.peek().is_some() {
            // This many are needed whatever they show, so they can be tried at once.
            let next = untried.by_ref().take(MOST_MISSES - misses);
            for candidate in map_in_parallel(next, &|lags| self.tried(Structure { lags, ..best.structure })) {
                let candidate = candidate?;
                let added = (candidate.structure.lags - best.structure.lags) as f64;
                misses += 1;
                if candidate.error < best.error - self.tuning.gain_a_lag * added.sqrt() {
                    (best, misses) = (candidate, 0);
                }
            }
        }
        Ok(best)
    }

    fn with_longer_stride(&self, best: Candidate) -> Result<Option<Candidate>> {
        let strides = STRIDE_FACTORS.map(|factor| factor * best.structure.stride);
        for stride in strides.into_iter().filter(|stride| {
            self.short_run / stride >= self.tuning.fewest_strided_steps + best.structure.lags
        }) {
            let start = Structure { stride, lags: self.set.settings.lags.unwrap_or(0), ..best.structure };
            let candidate = self.with_lags(self.tried(start)?)?;
            if candidate.error < best.error - self.tuning.gain_of_stride {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }
}

/// The log of the share of the changes that stays unexplained, averaged over channels.
fn held_out_error(set: &TrainingSet, structure: Structure) -> Result<f64> {
    let possible: usize = set
        .runs
        .iter()
        .map(|run| (run.samples() / structure.stride).saturating_sub(structure.lags + 1))
        .sum();
    let (mut steps, mut usable) = (Vec::new(), 0);
    for (number, run) in set.runs.iter().enumerate() {
        let starts = structure.step_starts(run);
        usable += starts.len();
        let picked =
            spread_indices(starts.len(), starts.len().div_ceil(possible.div_ceil(MOST_STEPS).max(1)));
        steps.extend(picked.into_iter().map(|place| (number, starts[place])));
    }
    // Gaps cost more steps with each lag, and a run that loses half is refused.
    if 4 * usable < 3 * possible {
        return Ok(f64::INFINITY);
    }
    let part = |held_out: bool, count: usize| {
        let chosen: Vec<_> = steps.iter().filter(|(run, _)| (run % 3 == 1) == held_out).collect();
        spread_indices(chosen.len(), count).into_iter().map(|index| *chosen[index]).collect::<Vec<_>>()
    };
    let (fit_steps, test_steps) =
        (part(false, if set.channels() <= 2 { FIT_STEPS.0 } else { FIT_STEPS.1 }), part(true, TEST_STEPS));
    if fit_steps.is_empty() || test_steps.is_empty() {
        return Ok(f64::INFINITY);
    }
    let features = set.features(structure, &[&fit_steps[..], &test_steps].concat());
    let (fit, test) = (set.design(&features, &fit_steps), set.design(&features, &test_steps));

    let target = |channel| {
        Some((channel, ChangeScale::of(fit.changes.row(channel).chain(test.changes.row(channel)))?))
    };
    let moving: Vec<_> = (0..fit.changes.rows()).filter_map(target).collect();
    let errors = spread_indices(moving.len(), MOST_CHANNELS).into_par_iter().map(|index| {
        let (channel, target) = moving[index];
        channel_error(set, (&fit, &test), channel, target)
    });
    match errors.collect::<Result<Vec<f64>>>() {
        Err(Error { code: ErrorCode::NumericalFailure, .. }) => Ok(f64::INFINITY),
        errors => Ok(mean(errors?)),
    }
}

fn channel_error(
    set: &TrainingSet,
    (fit, test): (&Design, &Design),
    channel: usize,
    target: ChangeScale,
) -> Result<f64> {
    let targets = target.standardised(fit.changes.row(channel));
    let subset = KernelFit {
        features: &fit.features,
        targets: &targets,
        shape: set.shape,
        noise: target.noise_bounds(),
        tuning: &set.tuning.kernel,
    };
    let predicted = subset.predict(&subset.fit(ITERATIONS, set.control)?, &test.features)?;
    let observed = target.standardised(test.changes.row(channel));
    // Trimmed, so that a few wild steps or one bad run do not decide.
    let trimmed = |mut squares: Vec<f64>| {
        squares.sort_by(f64::total_cmp);
        mean(squares[..squares.len() - squares.len() / 20].iter().copied()) + target.floor
    };
    let unexplained = trimmed(observed.iter().zip(&predicted).map(|(y, p)| (y - p).powi(2)).collect());
    Ok((unexplained / trimmed(observed.iter().map(|y| y * y).collect()).max(0.1)).ln())
}
