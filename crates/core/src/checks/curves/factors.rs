//! A factor model of curves: a few modes in which good runs vary, such as gain, and noise at each point.

use std::ops::Range;

use plumbline_runs::{Matrix, Result};

use crate::checks::context::Training;
use crate::checks::good_vectors::GoodVectors;
use crate::checks::parameters::{MissingParameter, Parameters};
use crate::numeric::linalg::{add_outer_lower, eigen, product};
use crate::numeric::smoothing::running_mean;
use crate::numeric::{Algebra, dot, mean, median};
use crate::variation::{Expectation, centred};

/// Bounds the model's size. Further ones are weak, and count as noise.
const MOST_MODES: usize = 16;

#[derive(Debug)]
pub struct Factors {
    pub centre: Vec<f64>,
    /// The noise's standard deviation at each point, which is the unit of all that follows.
    pub scales: Vec<f64>,
    /// points × modes, orthonormal.
    modes: Matrix,
    /// For each mode, the share of a run's score in it that is taken out, and the weight of its square.
    shares: Vec<f64>,
    weights: Vec<f64>,
}

/// The good curves' principal components.
pub struct Components {
    centre: Vec<f64>,
    scales: Vec<f64>,
    /// points × runs, centred and scaled.
    curves: Matrix,
    /// The eigenvalues of their Gram matrix, ascending, and its eigenvectors.
    squares: Vec<f64>,
    vectors: Matrix,
    ridge: f64,
}

/// What a check keeps in training, to fit the model again without some runs.
#[derive(Debug, Default)]
pub struct GoodCurves {
    curves: GoodVectors,
    /// What the modes of the other runs leave of each, which shows the noise at each point.
    leftovers: GoodVectors,
    floor: f64,
    ridge_share: f64,
}

impl GoodCurves {
    /// `floor` and `ridge_share` are as in `Components::of`.
    pub fn new(curves: GoodVectors, floor: f64, ridge_share: f64) -> Result<Self> {
        let (_, adjusted) = curves.adjusted()?;
        let leftovers_with = |scales: Vec<f64>| -> Result<Matrix> {
            let mut leftovers =
                Components::of(&adjusted, scales.clone(), floor, ridge_share)?.held_out_leftovers();
            leftovers.scale_rows(&scales);
            Ok(leftovers)
        };
        let rough = leftovers_with(vec![1.0; adjusted.rows()])?;
        let leftovers = curves.with_vectors(leftovers_with(noise_scales(&rough, floor))?);
        Ok(Self { curves, leftovers, floor, ridge_share })
    }

    pub fn fit(&self, training: &Training, left_out: &[usize]) -> Result<(Expectation, Components)> {
        let (expectation, curves) = self.curves.without(training, left_out).adjusted()?;
        let scales = noise_scales(self.leftovers.without(training, left_out).as_measured(), self.floor);
        Ok((expectation, Components::of(&curves, scales, self.floor, self.ridge_share)?))
    }
}

fn noise_scales(leftovers: &Matrix, floor: f64) -> Vec<f64> {
    let variance = |point: usize| mean(leftovers.row(point).map(|left| left * left));
    let variances = running_mean(&(0..leftovers.rows()).map(variance).collect::<Vec<_>>(), 5);
    // A point at which the runs agree by chance must not rule.
    let usual = median(variances.iter().copied());
    variances.iter().map(|variance| (variance + usual).max(0.0).sqrt().hypot(floor)).collect()
}

impl Components {
    /// The ridge is `ridge_share` times the eigenvalue of noise, whose standard deviation is at least `floor`.
    fn of(curves: &Matrix, scales: Vec<f64>, floor: f64, ridge_share: f64) -> Result<Self> {
        let (centre, mut curves) = centred(curves);
        curves.scale_rows(&scales.iter().map(|scale| scale.recip()).collect::<Vec<_>>());
        let mut gram = Matrix::zeros(curves.cols(), curves.cols());
        add_outer_lower(&mut gram, 1.0, curves.t());
        let (squares, vectors) = eigen(&gram)?;
        let least = mean(scales.iter().map(|scale| (floor / scale).powi(2)))
            * curves.rows().max(curves.cols()) as f64;
        let ridge = ridge_share * median(squares.iter().rev().take(curves.rows()).copied()).max(least);
        Ok(Self { centre, scales, curves, squares, vectors, ridge })
    }

    /// What a ridge regression on the other curves leaves of each: points × runs.
    pub fn held_out_leftovers(&self) -> Matrix {
        let mut weighted = self.vectors.transposed();
        weighted
            .scale_rows(&self.squares.iter().map(|square| (square + self.ridge).recip()).collect::<Vec<_>>());
        let inverse = product(self.vectors.view(), weighted.view());
        let weights = Matrix::from_fn(inverse.rows(), inverse.cols(), |row, run| {
            inverse[(row, run)] / inverse[(run, run)]
        });
        product(self.curves.view(), weights.view())
    }

    pub fn factors(self) -> Factors {
        let runs = self.squares.len();
        let is_worth_keeping = |&mode: &usize| self.squares[mode] > 0.01 * self.ridge;
        let kept: Vec<usize> = (0..runs).rev().take(MOST_MODES).filter(is_worth_keeping).collect();
        let loadings = Matrix::from_fn(runs, kept.len(), |run, mode| {
            self.vectors[(run, kept[mode])] / self.squares[kept[mode]].sqrt()
        });
        let squares = || kept.iter().map(|&mode| self.squares[mode]);
        Factors {
            modes: product(self.curves.view(), loadings.view()),
            shares: squares().map(|square| square / (square + self.ridge)).collect(),
            weights: squares().map(|square| runs as f64 * square / (square + self.ridge).powi(2)).collect(),
            centre: self.centre,
            scales: self.scales,
        }
    }
}

impl Factors {
    pub fn store(&self, parameters: Parameters) -> Parameters {
        parameters
            .with_list("mean_curve", self.centre.iter().copied())
            .with_list("noise", self.scales.iter().copied())
            .with_matrix("modes", self.modes.clone())
            .with_list("shares", self.shares.iter().copied())
            .with_list("weights", self.weights.iter().copied())
    }

    pub fn restore(parameters: &Parameters) -> Result<Self, MissingParameter> {
        Ok(Self {
            centre: parameters.list("mean_curve")?.to_vec(),
            scales: parameters.list("noise")?.to_vec(),
            modes: parameters.matrix("modes")?.clone(),
            shares: parameters.list("shares")?.to_vec(),
            weights: parameters.list("weights")?.to_vec(),
        })
    }

    /// The curve's distance from the mean within the modes, in standard deviations: the root of Hotelling's T².
    pub fn distance(&self, curve: &[f64]) -> f64 {
        let offsets = self.offsets(curve);
        let square = |(mode, weight): (usize, &f64)| weight * dot(self.modes.col(mode), &offsets).powi(2);
        self.weights.iter().enumerate().map(square).sum::<f64>().sqrt()
    }

    /// What the modes leave of a curve, in units of `scales`.
    pub fn leftover(&self, curve: &[f64]) -> Vec<f64> {
        let mut left = self.offsets(curve);
        for (mode, share) in self.shares.iter().enumerate() {
            let (mode, score) = (self.modes.col(mode), share * dot(self.modes.col(mode), &left));
            left.iter_mut().zip(mode).for_each(|(left, loading)| *left -= score * loading);
        }
        left
    }

    /// The stretch by whose shift the curve is explained best, beside the modes. The search begins at `near`.
    pub fn shifted_stretch(&self, curve: &[f64], near: Range<usize>) -> Range<usize> {
        let (left, points) = (self.leftover(curve), curve.len());
        let running = |value: &dyn Fn(usize) -> f64| {
            let sums = (0..points).scan(0.0, |sum, point| {
                *sum += value(point) / self.scales[point];
                Some(*sum)
            });
            [0.0].into_iter().chain(sums).collect::<Vec<f64>>()
        };
        let (agreement, squares) =
            (running(&|point| left[point]), running(&|point| self.scales[point].recip()));
        let in_modes: Vec<Vec<f64>> =
            (0..self.shares.len()).map(|mode| running(&|point| self.modes[(point, mode)])).collect();
        let gain = |stretch: &Range<usize>| {
            let over = |sums: &[f64]| sums[stretch.end] - sums[stretch.start];
            let lost: f64 =
                in_modes.iter().zip(&self.shares).map(|(sums, share)| share * over(sums).powi(2)).sum();
            over(&agreement).powi(2) / (over(&squares) - lost).max(1e-12)
        };
        let best = |stretches: &mut dyn Iterator<Item = Range<usize>>| {
            stretches
                .map(|stretch| (gain(&stretch), stretch))
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(0..points, |best| best.1)
        };
        let passing = best(&mut (0..near.end.min(points)).map(|start| start..near.end.min(points)));
        let passing = best(&mut (passing.start + 1..=points).map(|end| passing.start..end));
        let passing = best(&mut (0..passing.end).map(|start| start..passing.end));
        let lasting = best(&mut (0..points).map(|start| start..points));
        // Where an offset is a mode, a shift before a point looks just like the opposite one after it.
        if gain(&passing) > 1.2 * gain(&lasting) { passing } else { lasting }
    }

    fn offsets(&self, curve: &[f64]) -> Vec<f64> {
        curve
            .iter()
            .zip(&self.centre)
            .zip(&self.scales)
            .map(|((value, centre), scale)| (value - centre) / scale)
            .collect()
    }
}
