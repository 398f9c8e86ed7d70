//! Stationary kernels of unit variance on points already divided by their length scales.
//!
//! The loops are compiled once for each instruction set and picked at run time by pulp.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::Matrix;
use super::yielding::offer_core;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    SquaredExponential,
    Matern52,
}

impl Shape {
    /// The kernel between the rows of `left` (p × D) and the columns of `right` (D × q): p × q.
    pub fn between(self, left: &Matrix, right: &Matrix) -> Matrix {
        let mut values = squared_distances(left, right);
        self.apply(&mut values);
        values
    }

    /// Turns squared distances into kernel values.
    pub fn apply(self, squared_distances: &mut Matrix) {
        offer_core();
        Arch::new().dispatch(Profile { shape: self, slope: false, values: squared_distances.data_mut() });
    }

    /// Turns squared distances r² into −2 ∂k/∂r², the factor that length-scale gradients share.
    pub fn apply_slope(self, squared_distances: &mut Matrix) {
        Arch::new().dispatch(Profile { shape: self, slope: true, values: squared_distances.data_mut() });
    }
}

/// Between the rows of `left` (p × D) and the columns of `right` (D × q): p × q.
///
/// Differences are taken directly; expanding the square would cancel for nearby points.
pub fn squared_distances(left: &Matrix, right: &Matrix) -> Matrix {
    assert_eq!(left.cols(), right.rows());
    offer_core();
    let mut result = Matrix::zeros(left.rows(), right.cols());
    Arch::new().dispatch(Distances { left, right, result: &mut result });
    result
}

/// For each column of `right`, the squared distance to the nearest row of `left` outside `skipped`.
pub fn least_squared_distance(left: &Matrix, skipped: Range<usize>, right: &Matrix) -> Vec<f64> {
    assert_eq!(left.cols(), right.rows());
    Arch::new().dispatch(Nearest { left, skipped, right })
}

struct Nearest<'a> {
    left: &'a Matrix,
    skipped: Range<usize>,
    right: &'a Matrix,
}

impl WithSimd for Nearest<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Vec<f64> {
        const WIDTH: usize = 32;
        /// Beyond any real distance, and the answer when there are no rows.
        const FAR: f64 = 1e12;
        let mut nearest = Vec::with_capacity(self.right.cols());
        for col in 0..self.right.cols() {
            offer_core();
            let (point, mut least) = (self.right.col(col), [FAR; WIDTH]);
            for rows in [0..self.skipped.start, self.skipped.end..self.left.rows()] {
                let whole = rows.len() / WIDTH;
                for group in 0..whole {
                    let sums = group_distances::<S, WIDTH>(self.left, rows.start + group * WIDTH, point);
                    for lane in 0..WIDTH {
                        least[lane] = if sums[lane] < least[lane] { sums[lane] } else { least[lane] };
                    }
                }
                for row in rows.start + whole * WIDTH..rows.end {
                    least[0] = least[0].min(group_distances::<S, 1>(self.left, row, point)[0]);
                }
            }
            nearest.push(least.into_iter().fold(FAR, f64::min));
        }
        nearest
    }
}

struct Distances<'a> {
    left: &'a Matrix,
    right: &'a Matrix,
    result: &'a mut Matrix,
}

impl WithSimd for Distances<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for col in 0..self.right.cols() {
            let (point, sums) = (self.right.col(col), self.result.col_mut(col));
            match sums.len() {
                32.. => distances_to_point::<S, 32>(self.left, point, sums),
                8.. => distances_to_point::<S, 8>(self.left, point, sums),
                _ => distances_to_point::<S, 1>(self.left, point, sums),
            }
        }
    }
}

/// The last group overlaps the one before instead of being short.
#[inline(always)]
fn distances_to_point<S: Simd, const WIDTH: usize>(left: &Matrix, point: &[f64], out: &mut [f64]) {
    for group in 0..out.len().div_ceil(WIDTH) {
        let start = (group * WIDTH).min(out.len() - WIDTH);
        out[start..start + WIDTH].copy_from_slice(&group_distances::<S, WIDTH>(left, start, point));
    }
}

/// From `point` to `WIDTH` consecutive rows, with the sums kept in registers.
#[inline(always)]
fn group_distances<S: Simd, const WIDTH: usize>(left: &Matrix, start: usize, point: &[f64]) -> [f64; WIDTH] {
    let mut sums = [0.0; WIDTH];
    for (feature, &coordinate) in point.iter().enumerate() {
        let others = &left.data()[feature * left.rows() + start..][..WIDTH];
        for lane in 0..WIDTH {
            let difference = others[lane] - coordinate;
            sums[lane] = mul_add::<S>(difference, difference, sums[lane]);
        }
    }
    sums
}

struct Profile<'a> {
    shape: Shape,
    slope: bool,
    values: &'a mut [f64],
}

impl WithSimd for Profile<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        if self.shape == Shape::SquaredExponential {
            for value in self.values {
                *value = decay::<S>(0.5 * *value);
            }
            return;
        }
        let (factor, square) = if self.slope { (5.0 / 3.0, 0.0) } else { (1.0, 1.0 / 3.0) };
        for value in self.values {
            let r = (5.0 * *value).sqrt().min(LARGEST_DECAY);
            *value = factor * (1.0 + r + square * r * r) * decay::<S>(r);
        }
    }
}

/// Without a fused instruction `f64::mul_add` is a slow library call.
#[inline(always)]
fn mul_add<S: Simd>(a: f64, b: f64, c: f64) -> f64 {
    if S::F64_LANES > 1 { a.mul_add(b, c) } else { a * b + c }
}

/// exp(−100) is nothing beside 1, and stopping there keeps slow subnormals out of later products.
const LARGEST_DECAY: f64 = 100.0;

/// exp(−x) for x ≥ 0, free of branches so that it vectorises.
#[inline(always)]
fn decay<S: Simd>(x: f64) -> f64 {
    const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
    const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
    // Adding this leaves the nearest integer, plus the exponent bias, in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0 + 1023.0;
    const TAYLOR: [f64; 14] = {
        let mut terms = [1.0; 14];
        let mut order = 1;
        while order < 14 {
            terms[order] = terms[order - 1] / order as f64;
            order += 1;
        }
        terms
    };

    let x = if x > LARGEST_DECAY { -LARGEST_DECAY } else { -x };
    let rounded = mul_add::<S>(x, std::f64::consts::LOG2_E, ROUNDER);
    let halvings = rounded - ROUNDER;
    let rest = mul_add::<S>(halvings, -LN_2_LOW, mul_add::<S>(halvings, -LN_2_HIGH, x));
    let mut sum = TAYLOR[13];
    for order in (0..13).rev() {
        sum = mul_add::<S>(sum, rest, TAYLOR[order]);
    }
    sum * f64::from_bits(rounded.to_bits() << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_within_two_ulp_with_and_without_simd() {
        let squares = Matrix::from_fn(20_000, 1, |row, _| row as f64 * 0.009_97);
        let mut vectorised = squares.clone();
        Shape::SquaredExponential.apply(&mut vectorised);
        for (square, fast) in squares.data().iter().zip(vectorised.data()) {
            let exact = (-0.5 * square).exp();
            for value in [*fast, decay::<pulp::Scalar>(0.5 * square)] {
                assert!((value - exact).abs() <= 2.0 * f64::EPSILON * exact, "at {square}");
            }
        }
    }

    #[test]
    fn distances_match_the_definition_at_every_group_width() {
        for rows in [1, 7, 8, 13, 32, 45] {
            let left = Matrix::from_fn(rows, 3, |i, j| ((i * 3 + j) as f64).sin());
            let right = Matrix::from_fn(3, 2, |i, j| ((i + 5 * j) as f64).cos());
            let distances = squared_distances(&left, &right);
            for (row, col) in (0..rows).flat_map(|row| [(row, 0), (row, 1)]) {
                let exact: f64 = (0..3).map(|f| (left[(row, f)] - right[(f, col)]).powi(2)).sum();
                assert!((distances[(row, col)] - exact).abs() < 1e-14);
            }
        }
    }
}
