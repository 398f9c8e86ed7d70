//! σf, ℓ and, where it is not stated, the noise, by marginal likelihood.
//! σf and ℓ are the hyperparameters of the kernel in Eq. 9 of the paper.
//!
//! The outer search is over ln ℓ alone. At each ℓ an inner search settles the variances, so the
//! partial derivative by ln ℓ is also the total one.

use plumbline_runs::Result;
use rayon::prelude::*;

use super::eigendecomposition::{Eigendecomposition, MAX_RANK};
use super::transitions::Transitions;
use crate::numeric::optimise::{Effort, minimise};
use crate::numeric::{numerical_failure, squared_norm};
use crate::types::{Hyperparameters, TrainingControl};

/// The least noise variance, as a share of σf², that leaves the covariance safe to factor.
pub const NOISE_FLOOR: f64 = 1e-10;
/// Starting length scales, as multiples of the data's spread.
const STARTS: [f64; 4] = [0.2, 0.7, 2.5, 10.0];
/// The starts are tried on this many transitions, and their distinct results refined on all.
const START_TRANSITIONS: usize = 256;

/// Variances at one length scale, with the log likelihood that they reach.
pub struct Variances {
    pub signal: f64,
    pub noise: Vec<f64>,
    pub log_likelihood: f64,
}

/// The best hyperparameters, and how many transitions they were fitted to.
pub fn hyperparameters(
    data: &Transitions,
    stated: Option<&[f64]>,
    control: &TrainingControl,
) -> Result<(Hyperparameters, usize)> {
    let spread = (squared_norm(data.points.data()) / data.count() as f64).sqrt();
    let spread = if spread > 0.0 { spread } else { 1.0 };
    let search = Search { stated, spread, control };

    let few = data.subset(START_TRANSITIONS);
    let mut found: Vec<_> =
        STARTS.par_iter().filter_map(|start| search.climb(&few, start * spread)).collect();
    control.reached(0.2)?;
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    let &(leader, top) = found.first().ok_or_else(numerical_failure)?;
    if few.count() == data.count() {
        return Ok((leader, data.count()));
    }

    found.retain(|(_, log_likelihood)| *log_likelihood > top - 10.0);
    found.dedup_by(|a, b| (a.0.length_scale / b.0.length_scale).ln().abs() < 0.1);
    let rank = Eigendecomposition::new(&data.subset(MAX_RANK), leader.length_scale, control)?.basis.size();
    let many = data.subset((2_000_000_000 / (rank * rank)).clamp(MAX_RANK, 100_000));
    control.reached(0.3)?;
    let refined: Vec<_> =
        found.par_iter().filter_map(|(start, _)| search.climb(&many, start.length_scale)).collect();
    control.reached(0.8)?;
    let best = refined.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).ok_or_else(numerical_failure)?;
    Ok((best.0, many.count()))
}

struct Search<'a> {
    stated: Option<&'a [f64]>,
    spread: f64,
    control: &'a TrainingControl,
}

impl Search<'_> {
    /// A local optimum and its log likelihood. A failed factorisation ends this start only.
    fn climb(&self, data: &Transitions, start: f64) -> Option<(Hyperparameters, f64)> {
        let bounds = [((1e-3 * self.spread).ln(), (1e4 * self.spread).ln())];
        // The first step is as long as the gradient, so the cost is scaled to keep that near 1.
        let scale = -1.0 / (data.count() as f64).max(100.0);
        let effort = Effort { iterations: 30, gradient_tolerance: 0.005 * scale.abs() };
        let mut best: Option<(Hyperparameters, f64)> = None;
        let mut evaluations_without_gain = 0;
        minimise(&[start.ln()], &bounds, effort, |at| {
            let length_scale = at[0].exp();
            let decomposition = Eigendecomposition::new(data, length_scale, self.control).ok()?;
            let Variances { signal, noise, log_likelihood } = variances(&decomposition, None, self.stated)?;
            let gain = best.map_or(f64::INFINITY, |(_, top)| log_likelihood - top);
            if gain > 0.0 {
                best = Some((Hyperparameters { signal_std: signal.sqrt(), length_scale }, log_likelihood));
            }
            // At the noise floor rounding roughens the likelihood, and a line search would dither.
            evaluations_without_gain = if gain > 1e-5 { 0 } else { evaluations_without_gain + 1 };
            let slope = decomposition.by_length_scale(signal, &noise).ok()?;
            (evaluations_without_gain < 4).then(|| (scale * log_likelihood, vec![scale * slope]))
        });
        best
    }
}

/// The best variances at a decomposition's length scale, keeping whichever are given.
pub fn variances(
    decomposition: &Eigendecomposition,
    signal: Option<f64>,
    stated: Option<&[f64]>,
) -> Option<Variances> {
    let typical = decomposition.target_variance().max(f64::MIN_POSITIVE).ln();
    let signal_bounds = signal.map_or((typical - 25.0, typical + 30.0), |signal| (signal.ln(), signal.ln()));
    let effort = Effort { iterations: 200, gradient_tolerance: 1e-6 };
    let starts = signal.map_or(vec![typical, typical + 8.0], |signal| vec![signal.ln()]);
    let best = (starts.into_iter())
        .filter_map(|ln_signal| {
            let (mut start, mut bounds) = (vec![ln_signal], vec![signal_bounds]);
            for variance in decomposition.channel_variances().filter(|_| stated.is_none()) {
                start.push((0.1 * variance).max(f64::MIN_POSITIVE).ln() - ln_signal);
                bounds.push((NOISE_FLOOR.ln(), 60.0));
            }
            minimise(&start, &bounds, effort, |at| Some(cost(decomposition, stated, at)))
        })
        .min_by(|a, b| a.cost.total_cmp(&b.cost))?;
    Some(Variances {
        signal: signal.unwrap_or(best.at[0].exp()),
        noise: noise_at(decomposition, stated, &best.at).map(|(noise, _)| noise).collect(),
        log_likelihood: -best.cost,
    })
}

/// Each channel's noise variance, and whether it moves with σf².
///
/// `at` is ln σf², then for estimated noise each channel's ln(noise / σf²).
fn noise_at(
    decomposition: &Eigendecomposition,
    stated: Option<&[f64]>,
    at: &[f64],
) -> impl Iterator<Item = (f64, bool)> {
    let signal = at[0].exp();
    let floor = NOISE_FLOOR.max(decomposition.remainder) * signal;
    (0..stated.map_or(at.len() - 1, <[f64]>::len)).map(move |channel| match stated {
        Some(stated) => (stated[channel].max(floor), stated[channel] < floor),
        None => (signal * at[1 + channel].exp(), true),
    })
}

pub(super) fn cost(
    decomposition: &Eigendecomposition,
    stated: Option<&[f64]>,
    at: &[f64],
) -> (f64, Vec<f64>) {
    let (mut cost, mut gradient) = (0.0, vec![0.0; at.len()]);
    for (channel, (noise, tied)) in noise_at(decomposition, stated, at).enumerate() {
        let likelihood = decomposition.likelihood(channel, at[0].exp(), noise);
        cost -= likelihood.value;
        gradient[0] -= likelihood.by_signal + if tied { likelihood.by_noise } else { 0.0 };
        if stated.is_none() {
            gradient[1 + channel] = -likelihood.by_noise;
        }
    }
    (cost, gradient)
}
