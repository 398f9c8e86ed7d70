//! The Cholesky factor of a small matrix, which every score needs and on which faer takes twice as long.

use plumbline_runs::Matrix;
use pulp::{Arch, Simd, WithSimd};

use super::algebra::Algebra;

/// Columns that are updated together. Every vector width divides `WIDEST`, and so does this.
const PANEL: usize = 4;
const WIDEST: usize = 8;

/// The lower factor, or `None` unless the matrix is positive definite. Reads only the lower triangle.
pub fn factor(matrix: Matrix) -> Option<Matrix> {
    let size = matrix.rows();
    let padded = size.next_multiple_of(WIDEST);
    if padded == size {
        return Arch::new().dispatch(Factorisation(matrix));
    }
    let mut whole = Matrix::identity(padded);
    (0..size).for_each(|col| whole.col_mut(col)[..size].copy_from_slice(matrix.col(col)));
    let (whole, mut matrix) = (Arch::new().dispatch(Factorisation(whole))?, matrix);
    (0..size).for_each(|col| matrix.col_mut(col).copy_from_slice(&whole.col(col)[..size]));
    Some(matrix)
}

/// Works on whole vectors, so it leaves arbitrary values just above the diagonal.
struct Factorisation(Matrix);

impl WithSimd for Factorisation {
    type Output = Option<Matrix>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Option<Matrix> {
        let size = self.0.rows();
        for first in (0..size).step_by(PANEL) {
            let (done, rest) = self.0.data_mut().split_at_mut(first * size);
            let panel = &mut rest[..PANEL * size];
            subtract_earlier(simd, done, panel, first);
            factor_panel(simd, panel, first)?;
        }
        Some(self.0)
    }
}

#[inline(always)]
fn subtract_earlier<S: Simd>(simd: S, done: &[f64], panel: &mut [f64], first: usize) {
    let size = panel.len() / PANEL;
    let (vectors, panel) = (size / S::F64_LANES, S::as_mut_simd_f64s(panel).0);
    for vector in first / S::F64_LANES..vectors {
        let mut sums: [S::f64s; PANEL] = std::array::from_fn(|col| panel[col * vectors + vector]);
        let mut rest = done;
        while let Some((column, later)) = rest.split_at_checked(size) {
            let entries = S::as_simd_f64s(column).0[vector];
            for (sum, factor) in sums.iter_mut().zip(&column[first..first + PANEL]) {
                *sum = simd.mul_add_e_f64s(entries, simd.splat_f64s(-factor), *sum);
            }
            rest = later;
        }
        (0..PANEL).for_each(|col| panel[col * vectors + vector] = sums[col]);
    }
}

/// The corner on the diagonal is factored in scalars first, which keeps the chain of square roots short.
#[inline(always)]
fn factor_panel<S: Simd>(simd: S, panel: &mut [f64], first: usize) -> Option<()> {
    let size = panel.len() / PANEL;
    let mut corner: [[f64; PANEL]; PANEL] =
        std::array::from_fn(|col| std::array::from_fn(|row| panel[col * size + first + row]));
    let (mut ratios, mut scales) = ([[0.0; PANEL]; PANEL], [0.0; PANEL]);
    for col in 0..PANEL {
        let pivot = corner[col][col];
        if !(f64::MIN_POSITIVE..f64::INFINITY).contains(&pivot) {
            return None;
        }
        let inverse = pivot.recip();
        scales[col] = inverse.sqrt();
        for later in col + 1..PANEL {
            ratios[col][later] = -corner[col][later] * inverse;
            let pivot_column = corner[col];
            (later..PANEL).for_each(|row| corner[later][row] += ratios[col][later] * pivot_column[row]);
        }
    }

    let (vectors, panel) = (size / S::F64_LANES, S::as_mut_simd_f64s(panel).0);
    for vector in first / S::F64_LANES..vectors {
        let mut entries: [S::f64s; PANEL] = std::array::from_fn(|col| panel[col * vectors + vector]);
        for col in 0..PANEL {
            for later in col + 1..PANEL {
                entries[later] =
                    simd.mul_add_e_f64s(entries[col], simd.splat_f64s(ratios[col][later]), entries[later]);
            }
            panel[col * vectors + vector] = simd.mul_f64s(entries[col], simd.splat_f64s(scales[col]));
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::super::linalg::{cholesky, product};
    use super::*;

    fn positive_definite(size: usize) -> Matrix {
        let root = Matrix::from_fn(size, size, |row, col| ((row * row + 7 * col) as f64).sin());
        let mut matrix = product(root.view(), root.t());
        matrix.add_to_diagonal(0.01);
        matrix
    }

    fn with_upper(matrix: &Matrix, upper: f64) -> Matrix {
        Matrix::from_fn(
            matrix.rows(),
            matrix.cols(),
            |row, col| if row < col { upper } else { matrix[(row, col)] },
        )
    }

    #[test]
    fn the_factor_gives_the_matrix_back_at_every_size_with_and_without_simd() {
        for size in 0..=70 {
            let matrix = positive_definite(size);
            let lower = with_upper(&matrix, f64::NAN);
            let mut mirrored = lower.clone();
            mirrored.mirror_lower();
            assert_eq!(mirrored, mirrored.transposed());

            let scalar =
                (size % WIDEST == 0).then(|| Factorisation(lower.clone()).with_simd(pulp::Scalar).unwrap());
            for factor in
                scalar.map(|factor| with_upper(&factor, 0.0)).into_iter().chain([cholesky(lower).unwrap()])
            {
                for (back, entry) in product(factor.view(), factor.t()).data().iter().zip(mirrored.data()) {
                    assert!((back - entry).abs() < 1e-12, "size {size}");
                }
            }
        }
    }

    #[test]
    fn a_matrix_that_is_not_positive_definite_or_holds_a_nan_is_refused() {
        for (row, col) in (0..13).flat_map(|row| (0..=row).map(move |col| (row, col))) {
            for spoilt in [-100.0, f64::NAN, f64::INFINITY] {
                let mut matrix = positive_definite(13);
                matrix[(row, col)] = spoilt;
                assert!(factor(matrix).is_none(), "{spoilt} at {row}, {col}");
            }
        }
    }
}
