//! The tests' statistics on a stretch of a run, before calibration.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::residuals::Projection;
use crate::detector::assessment::Test;
use crate::detector::error::Result;
use crate::detector::numeric::linalg::{cholesky, eigen, invert_lower, lower_gram, product};
use crate::detector::numeric::{mean, squared_norm, tail};
use crate::detector::run::Run;

/// What is measured. Each kind is reported under the name of one test.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    Energy,
    Dynamics,
    Burst,
    /// The largest z as it is, since `Burst` tames heavy tails and so cannot tell large from huge.
    Peak,
    /// A jump in the samples that a stride skips.
    Spike,
    Range,
    Profile,
    /// The worst window of the distance from the curve.
    ProfileBurst,
    /// The longest repetition of one reading.
    Stuck,
    /// Changes that are far too small.
    Quiet,
    /// The residuals' component along a known fault. Unlike the others it may be negative.
    Fault,
}

impl Kind {
    pub fn test(self) -> Test {
        match self {
            Self::Energy => Test::Energy,
            Self::Dynamics => Test::Dynamics,
            Self::Burst | Self::Peak | Self::Spike => Test::Burst,
            Self::Fault => Test::Fault,
            Self::Range => Test::Range,
            Self::Profile | Self::ProfileBurst => Test::Profile,
            Self::Stuck | Self::Quiet => Test::Frozen,
        }
    }
}

/// A positive statistic that grows with the evidence against a run.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Value {
    pub size: f64,
    /// Its standard deviation among good runs, if the model were exactly right.
    pub spread: f64,
}

/// The mean of `squares`, which are χ² with one degree of freedom.
pub fn energy(squares: &[f64]) -> Value {
    Value { size: mean(squares.iter().copied()), spread: (2.0 / squares.len() as f64).sqrt() }
}

pub fn energy_ln_p(squares: &[f64]) -> f64 {
    tail::chi_squared(squares.iter().sum(), squares.len() as f64)
}

/// How surprising the worst window is, as −ln p, not yet corrected for the search.
pub fn burst(squares: &[f64]) -> Value {
    let worst = worst_windows(squares).map(|(ln_p, _)| -ln_p).fold(0.0, f64::max);
    // The largest of many exponential variables follows Gumbel's distribution.
    Value { size: worst, spread: 1.28 }
}

/// Corrected for the search: each width gets an equal share of alpha.
pub fn burst_ln_p(squares: &[f64]) -> f64 {
    let widths = worst_windows(squares).count() as f64;
    worst_windows(squares).map(|(ln_p, windows)| ln_p + (widths * windows as f64).ln()).fold(0.0, f64::min)
}

/// For each dyadic width, the least ln p among half-overlapping windows, and their number.
fn worst_windows(squares: &[f64]) -> impl Iterator<Item = (f64, usize)> {
    let (mut halves, mut width) = (squares.to_vec(), 1);
    let single = (squares.iter().copied().fold(0.0, f64::max), 1, squares.len());
    let wider = std::iter::from_fn(move || {
        width *= 2;
        let worst =
            halves.windows(2).map(|pair| pair[0] + pair[1]).reduce(f64::max).filter(|_| halves.len() >= 4)?;
        let windows = halves.len() - 1;
        halves = halves.chunks(2).map(|pair| pair.iter().sum()).collect();
        Some((worst, width, windows))
    });
    [single]
        .into_iter()
        .chain(wider)
        .map(|(sum, width, windows)| (tail::chi_squared(sum, width as f64), windows))
}

/// The part of z that smooth changes explain, Σ λ/(1+λ) (uᵀz)², as a multiple of its mean.
pub fn dynamics(projection: &Projection) -> Result<Value> {
    let mut precision = projection.gram.clone();
    precision.add_to_diagonal(1.0);
    let inverse = invert_lower(&cholesky(precision)?);
    let explained = squared_norm(product(inverse.view(), projection.moments.view()).data());
    // The weights λ/(1+λ) are the eigenvalues of I − (I + BBᵀ)⁻¹.
    let mut weights = lower_gram(&inverse);
    weights.add_to_diagonal(-1.0);
    let diagonal = (0..weights.rows()).map(|i| -weights[(i, i)]);
    let total = diagonal.clone().sum::<f64>().max(1e-12);
    let squares = 2.0 * squared_norm(weights.data()) - diagonal.map(|weight| weight * weight).sum::<f64>();
    Ok(Value { size: explained / total, spread: (2.0 * squares).sqrt() / total })
}

pub fn dynamics_ln_p(projection: &Projection) -> Result<f64> {
    let (eigenvalues, vectors) = eigen(&projection.gram)?;
    let along = product(vectors.t(), projection.moments.view());
    let explained = along.data().iter().zip(&eigenvalues).map(|(b, lambda)| b * b / (1.0 + lambda)).sum();
    let weights: Vec<f64> = eigenvalues.iter().map(|lambda| lambda / (1.0 + lambda)).collect();
    Ok(tail::weighted_chi_squared(explained, &weights))
}

/// The longest stretch of `samples` over which a channel keeps one reading.
pub fn longest_repetition(run: &Run, channel: usize, samples: Range<usize>) -> Range<usize> {
    let (mut longest, mut start) = (samples.start..samples.start, samples.start);
    for sample in samples {
        if run.states[(channel, sample)] != run.states[(channel, start)] {
            start = sample;
        }
        if sample + 1 - start > longest.len() {
            longest = start..sample + 1;
        }
    }
    longest
}

/// The sample that lies furthest from the line between its neighbours, and how far.
pub fn sharpest_sample(run: &Run, channel: usize, samples: Range<usize>) -> (usize, f64) {
    let value = |sample: usize| run.states[(channel, sample)];
    let inner = (samples.start + 1..samples.end - 1)
        .filter(|&sample| run.ticks[sample + 1] - run.ticks[sample - 1] == 2);
    let kinks =
        inner.map(|sample| (sample, (value(sample) - 0.5 * (value(sample - 1) + value(sample + 1))).abs()));
    kinks.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((samples.start, 0.0))
}
