//! Tells a run's speed without a tachometer, by how far its lines must be stretched to meet those of the good runs.

use serde::{Deserialize, Serialize};

use super::peaks::{Peak, recurring};
use crate::numeric::{median, quantile, spread_indices};

/// The logarithm of a speed is searched so far to either side. Beyond that, one harmonic would pass for the next.
const REACH: f64 = 0.15;
/// A line belongs to the machine if so many of the runs have it.
const MOST_RUNS: f64 = 0.8;
/// So many runs are tried as the one whose lines the others are fitted to.
const FIRST_GUESSES: usize = 3;
/// A speed is taken as found if the lines that meet have this share of the pattern's weight.
const LEAST_MATCH: f64 = 0.4;
/// Lines that move tell the speed in place of those that stand still, if they have this share of those's weight.
const LEAST_MOVING: f64 = 0.1;
/// With less than this share of a run's lines in the pattern, speeds differ too widely for it to tell them.
const LEAST_EXPLAINED: f64 = 0.5;

/// The default finds the usual speed in every run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpeedFinder {
    /// The good runs' lines at the usual speed.
    pattern: Vec<Peak>,
    /// Lines that stay where they are while the speed varies, such as the hum of the mains.
    pub fixed: Vec<Peak>,
}

impl SpeedFinder {
    /// Where the speed is measured. `speeds` are multiples of the usual one.
    pub fn of_measured(runs: &[Vec<Peak>], speeds: &[f64]) -> Self {
        Self { pattern: Vec::new(), fixed: standing(runs) }.with_proof_from(speeds)
    }

    /// A line is known to be fixed only if it would have been seen to move at these speeds.
    fn with_proof_from(mut self, speeds: &[f64]) -> Self {
        let range = (quantile(speeds.iter().copied(), 0.9) / quantile(speeds.iter().copied(), 0.1)).ln();
        self.fixed.retain(|peak| range > 4.0 * peak.reach());
        self
    }

    pub fn learn(runs: &[Vec<Peak>]) -> Self {
        let of_all = Self { pattern: pattern_of(runs), fixed: Vec::new() };
        let without = Self { pattern: Vec::new(), fixed: standing(runs) };
        let moving: Vec<Vec<Peak>> = runs.iter().map(|peaks| without.moving(peaks)).collect();
        let pattern = pattern_of(&moving);
        let has_moving = weight(&pattern) > LEAST_MOVING * weight(&of_all.pattern);
        let finder = if has_moving { Self { pattern, ..without } } else { of_all };
        let usual_weight = median(runs.iter().map(|peaks| weight(&finder.moving(peaks))));
        if weight(&finder.pattern) < LEAST_EXPLAINED * usual_weight {
            return Self::default();
        }
        let speeds: Vec<f64> = runs.iter().map(|peaks| finder.speed(peaks)).collect();
        finder.with_proof_from(&speeds)
    }

    pub fn knows_lines(&self) -> bool {
        !self.pattern.is_empty()
    }

    /// As a multiple of the usual speed, which it is taken to be if the lines do not tell.
    pub fn speed(&self, peaks: &[Peak]) -> f64 {
        shift(&self.moving(peaks), &self.pattern).exp()
    }

    fn moving(&self, peaks: &[Peak]) -> Vec<Peak> {
        peaks
            .iter()
            .filter(|peak| !self.fixed.iter().any(|fixed| peak.is_like(fixed, 0.0)))
            .copied()
            .collect()
    }
}

fn weight(peaks: &[Peak]) -> f64 {
    peaks.iter().map(|peak| peak.weight.powi(2)).sum()
}

/// The best that any of a few runs leads to.
fn best_from(runs: &[Vec<Peak>], lines: impl Fn(&[Peak]) -> Vec<Peak>) -> Vec<Peak> {
    let all = spread_indices(runs.len(), FIRST_GUESSES).into_iter().map(|run| lines(&runs[run]));
    all.max_by(|a, b| weight(a).total_cmp(&weight(b))).unwrap_or_default()
}

/// The lines that most runs have at the same frequency.
fn standing(runs: &[Vec<Peak>]) -> Vec<Peak> {
    best_from(runs, |first| recurring(first, runs, &vec![0.0; runs.len()], MOST_RUNS))
}

/// The lines that most runs have once their speeds are allowed for, at the median speed.
fn pattern_of(runs: &[Vec<Peak>]) -> Vec<Peak> {
    best_from(runs, |first| {
        let shifts_from =
            |pattern: &[Peak]| runs.iter().map(|peaks| shift(peaks, pattern)).collect::<Vec<_>>();
        let rough = recurring(first, runs, &shifts_from(first), 0.5);
        let shifts = shifts_from(&rough);
        let (mut pattern, usual) = (recurring(&rough, runs, &shifts, MOST_RUNS), median(shifts));
        pattern.iter_mut().for_each(|peak| peak.ln_frequency += usual);
        pattern
    })
}

/// Two lines that may be the same.
struct Pair {
    shift: f64,
    error: f64,
    weight: f64,
}

/// The logarithm of the speed at which most lines meet those of the pattern, or 0 if too few do.
fn shift(peaks: &[Peak], pattern: &[Peak]) -> f64 {
    let pairs_with = |known: &Peak| {
        let pair = |peak: &Peak| Pair {
            shift: peak.ln_frequency - known.ln_frequency,
            error: known.error,
            weight: known.weight * known.weight.min(peak.weight),
        };
        let all = peaks.iter().filter(|peak| peak.channel == known.channel).map(pair);
        all.filter(|pair| pair.shift.abs() <= REACH).collect::<Vec<_>>()
    };
    let pairs: Vec<Pair> = pattern.iter().flat_map(pairs_with).collect();
    // Epanechnikov's kernel, which ends at three errors.
    let agreement = |pair: &Pair, shift: f64| {
        pair.weight * (1.0 - ((pair.shift - shift) / (3.0 * pair.error)).powi(2)).max(0.0)
    };
    let support = |shift: f64| pairs.iter().map(|pair| agreement(pair, shift)).sum::<f64>();
    let best = pairs.iter().map(|pair| (support(pair.shift), pair.shift)).max_by(|a, b| a.0.total_cmp(&b.0));
    let Some((_, rough)) = best.filter(|best| best.0 > LEAST_MATCH * weight(pattern)) else { return 0.0 };
    let precision = |pair: &Pair| agreement(pair, rough) / pair.error.powi(2);
    pairs.iter().map(|pair| precision(pair) * pair.shift).sum::<f64>()
        / pairs.iter().map(precision).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn peaks(speed: f64, hum: f64) -> Vec<Peak> {
        let peak =
            |frequency: f64, weight| Peak { channel: 0, ln_frequency: frequency.ln(), error: 0.001, weight };
        let moving = [(22.0, 2.0), (23.0, 4.0), (24.0, 2.0), (46.0, 3.0)];
        let moving = moving.map(|(order, weight)| peak(0.004 * order * speed, weight));
        [&[peak(0.02, hum), peak(0.3, hum)][..], &moving].concat()
    }

    #[test]
    fn the_speed_is_found_beside_sidebands_and_a_louder_hum() {
        let runs: Vec<Vec<Peak>> = (-10..=10).map(|run| peaks(1.0 + 0.003 * f64::from(run), 7.0)).collect();
        let finder = SpeedFinder::learn(&runs);
        assert_eq!(finder.fixed.len(), 2);
        for speed in [0.9, 0.957, 1.0, 1.02, 1.1] {
            assert!((finder.speed(&peaks(speed, 7.0)) - speed).abs() < 1e-6, "{speed}");
        }
        assert_eq!(finder.speed(&[]), 1.0);
    }

    #[test]
    fn good_runs_at_one_speed_still_tell_another() {
        let finder = SpeedFinder::learn(&vec![peaks(1.0, 1.0); 5]);
        assert!(finder.fixed.is_empty());
        assert!((finder.speed(&peaks(1.02, 1.0)) - 1.02).abs() < 1e-6);
    }
}
