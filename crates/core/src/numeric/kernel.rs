//! Stationary kernels of unit variance on points already divided by their length scales.
//!
//! The loops are compiled once for each instruction set and picked at run time by pulp.

use plumbline_runs::Matrix;
use pulp::{Arch, Simd, WithSimd};
use serde::{Deserialize, Serialize};

use super::yielding::offer_core;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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

    /// As `apply_slope`, or `None` where the slopes equal the kernel's own values.
    pub fn slopes_if_different(self, squared_distances: &Matrix) -> Option<Matrix> {
        let mut slopes = (self != Self::SquaredExponential).then(|| squared_distances.clone())?;
        self.apply_slope(&mut slopes);
        Some(slopes)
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

/// Between the columns of `points`, as one list: each column of the lower triangle, from the diagonal down.
pub fn lower_squared_distances(points: &Matrix) -> Matrix {
    offer_core();
    Arch::new().dispatch(LowerDistances { rows: &points.transposed(), points })
}

struct LowerDistances<'a> {
    rows: &'a Matrix,
    points: &'a Matrix,
}

impl WithSimd for LowerDistances<'_> {
    type Output = Matrix;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Matrix {
        let count = self.points.cols();
        let (mut column, mut packed) = (vec![0.0; count], Vec::with_capacity(count * (count + 1) / 2));
        for col in 0..count {
            // The widest groups are the quickest, so short columns start above the diagonal.
            let first = col.min(count.saturating_sub(32));
            distances_to_point::<S>(self.rows, first, self.points.col(col), &mut column[first..]);
            packed.extend_from_slice(&column[col..]);
        }
        Matrix::from_columns(packed.len(), 1, packed)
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
            distances_to_point::<S>(self.left, 0, self.right.col(col), self.result.col_mut(col));
        }
    }
}

/// From the rows of `left`, starting with the row `first`.
#[inline(always)]
fn distances_to_point<S: Simd>(left: &Matrix, first: usize, point: &[f64], out: &mut [f64]) {
    match out.len() {
        32.. => distances_in_groups::<S, 32>(left, first, point, out),
        8.. => distances_in_groups::<S, 8>(left, first, point, out),
        _ => distances_in_groups::<S, 1>(left, first, point, out),
    }
}

/// The last group overlaps the one before instead of being short.
#[inline(always)]
fn distances_in_groups<S: Simd, const WIDTH: usize>(
    left: &Matrix,
    first: usize,
    point: &[f64],
    out: &mut [f64],
) {
    for group in 0..out.len().div_ceil(WIDTH) {
        let start = (group * WIDTH).min(out.len() - WIDTH);
        out[start..start + WIDTH].copy_from_slice(&group_distances::<S, WIDTH>(left, first + start, point));
    }
}

/// From `point` to `WIDTH` consecutive rows, with the sums kept in registers.
#[inline(always)]
pub(super) fn group_distances<S: Simd, const WIDTH: usize>(
    left: &Matrix,
    start: usize,
    point: &[f64],
) -> [f64; WIDTH] {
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
