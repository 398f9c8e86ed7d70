//! The faer routines in use. Each runs on one thread, so results do not depend on the core count.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor;
use faer::linalg::matmul::triangular::BlockStructure;
use faer::linalg::{matmul, triangular_inverse, triangular_solve};
use faer::{Accum, MatMut, MatRef, Par, Side};
use plumbline_runs::Matrix;

use super::algebra::Algebra;
use super::failure::Singular;
use super::small_cholesky;
use super::yielding::offer_core;

/// Up to this size, a matrix and its factor stay in the nearest cache.
const SMALL: usize = 64;

pub fn product(left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    offer_core();
    let mut result = Matrix::zeros(left.nrows(), right.ncols());
    matmul::matmul(result.view_mut(), Accum::Replace, left, right, 1.0, Par::Seq);
    result
}

/// `target += factor · left · right`
pub fn add_product(target: &mut Matrix, factor: f64, left: MatRef<f64>, right: MatRef<f64>) {
    offer_core();
    matmul::matmul(target.view_mut(), Accum::Add, left, right, factor, Par::Seq);
}

/// `target += factor · columns · columnsᵀ`, on the lower triangle only.
pub fn add_outer_lower(target: &mut Matrix, factor: f64, columns: MatRef<f64>) {
    add_lower_product(target, factor, columns, columns.transpose());
}

/// The lower triangle of a square product.
pub fn lower_product(left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    let mut result = Matrix::zeros(left.nrows(), right.ncols());
    add_lower_product(&mut result, 1.0, left, right);
    result
}

fn add_lower_product(target: &mut Matrix, factor: f64, left: MatRef<f64>, right: MatRef<f64>) {
    offer_core();
    matmul::triangular::matmul(
        target.view_mut(),
        BlockStructure::TriangularLower,
        Accum::Add,
        left,
        BlockStructure::Rectangular,
        right,
        BlockStructure::Rectangular,
        factor,
        Par::Seq,
    );
}

/// The lower Cholesky factor. Reads only the lower triangle.
pub fn cholesky(matrix: Matrix) -> Result<Matrix, Singular> {
    offer_core();
    let factor = if matrix.rows() <= SMALL { small_cholesky::factor(matrix) } else { large_cholesky(matrix) };
    let mut factor = factor.ok_or(Singular)?;
    for col in 1..factor.rows() {
        factor.col_mut(col)[..col].fill(0.0);
    }
    Ok(factor)
}

fn large_cholesky(mut matrix: Matrix) -> Option<Matrix> {
    let scratch = factor::cholesky_in_place_scratch::<f64>(matrix.rows(), Par::Seq, Default::default());
    factor::cholesky_in_place(
        matrix.view_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .ok()?;
    Some(matrix)
}

/// `values ← L⁻¹ values`
pub fn solve_lower(lower: &Matrix, values: MatMut<f64>) {
    offer_core();
    triangular_solve::solve_lower_triangular_in_place(lower.view(), values, Par::Seq);
}

/// `values ← L⁻ᵀ values`
pub fn solve_lower_transposed(lower: &Matrix, values: MatMut<f64>) {
    triangular_solve::solve_upper_triangular_in_place(lower.t(), values, Par::Seq);
}

pub fn invert_lower(lower: &Matrix) -> Matrix {
    offer_core();
    let mut inverse = Matrix::zeros(lower.rows(), lower.rows());
    triangular_inverse::invert_lower_triangular(inverse.view_mut(), lower.view(), Par::Seq);
    inverse
}

/// Eigenvalues and eigenvectors (as columns) of a positive semi-definite matrix given by its lower
/// triangle. Eigenvalues that rounding made negative become zero.
pub fn eigen(matrix: &Matrix) -> Result<(Vec<f64>, Matrix), Singular> {
    offer_core();
    let size = matrix.rows();
    let decomposition = matrix.view().self_adjoint_eigen(Side::Lower).map_err(|_| Singular)?;
    let values = (0..size).map(|i| decomposition.S()[i].max(0.0)).collect();
    let vectors = decomposition.U();
    Ok((values, Matrix::from_fn(size, size, |row, col| vectors[(row, col)])))
}

/// The lower triangle of LᵀL. With L the inverse of a Cholesky factor, that of the matrix's inverse.
pub fn lower_gram(lower: &Matrix) -> Matrix {
    offer_core();
    let mut gram = Matrix::zeros(lower.rows(), lower.rows());
    matmul::triangular::matmul(
        gram.view_mut(),
        BlockStructure::TriangularLower,
        Accum::Replace,
        lower.t(),
        BlockStructure::TriangularUpper,
        lower.view(),
        BlockStructure::TriangularLower,
        1.0,
        Par::Seq,
    );
    gram
}

/// Least squares of `targets` on the rows of `columns`, with `ridge` a column added to the diagonal.
pub fn ridge_weights(columns: &Matrix, targets: &[f64], ridge: f64) -> Result<Vec<f64>, Singular> {
    let mut gram = product(columns.view(), columns.t());
    gram.add_to_diagonal(ridge * targets.len() as f64);
    let factor = cholesky(gram)?;
    let mut weights = product(columns.view(), MatRef::from_column_major_slice(targets, targets.len(), 1));
    solve_lower(&factor, weights.view_mut());
    solve_lower_transposed(&factor, weights.view_mut());
    Ok(weights.data().to_vec())
}

/// `target ← (target − Σ factor · column) / pivot`, one step of a forward substitution.
pub fn eliminate<'a>(target: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])>, pivot: f64) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for (factor, column) in terms {
                target.iter_mut().zip(column).for_each(|(value, other)| *value -= factor * other);
            }
            let scale = pivot.recip();
            target.iter_mut().for_each(|value| *value *= scale);
        },
    );
}

/// `values ← L⁻¹ values` for one short vector, where faer's blocking costs more than it saves.
pub fn solve_lower_vector(lower: &Matrix, values: &mut [f64]) {
    for col in 0..values.len() {
        let solved = values[col] / lower[(col, col)];
        values[col..]
            .iter_mut()
            .zip(&lower.col(col)[col..])
            .for_each(|(value, entry)| *value -= solved * entry);
        values[col] = solved;
    }
}
