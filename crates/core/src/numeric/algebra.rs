//! Arithmetic on a `Matrix`, and its views for faer.

use faer::{MatMut, MatRef};
use plumbline_runs::Matrix;

pub trait Algebra {
    fn identity(size: usize) -> Self;
    /// Copies the lower triangle onto the upper.
    fn mirror_lower(&mut self);
    fn scale(&mut self, factor: f64);
    fn scale_rows(&mut self, factors: &[f64]);
    /// The rows from `first` on, one for each factor and multiplied by it.
    fn scaled_rows(&self, first: usize, factors: &[f64]) -> Self;
    fn add(&mut self, other: &Self);
    fn add_to_diagonal(&mut self, addend: f64);
    fn is_finite(&self) -> bool;
    fn view(&self) -> MatRef<'_, f64>;
    /// A view of the transpose.
    fn t(&self) -> MatRef<'_, f64>;
    fn view_mut(&mut self) -> MatMut<'_, f64>;
}

impl Algebra for Matrix {
    fn identity(size: usize) -> Self {
        let mut matrix = Self::zeros(size, size);
        matrix.add_to_diagonal(1.0);
        matrix
    }

    fn mirror_lower(&mut self) {
        const TILE: usize = 4;
        let (size, tiled) = (self.rows(), self.rows() / TILE * TILE);
        for first in (0..tiled).step_by(TILE) {
            let (left, right) = self.data_mut().split_at_mut(first * size);
            for top in (0..first).step_by(TILE) {
                let tile: [&[f64]; TILE] = std::array::from_fn(|i| &left[(top + i) * size + first..][..TILE]);
                for col in 0..TILE {
                    right[col * size + top..][..TILE].copy_from_slice(&tile.map(|lower| lower[col]));
                }
            }
        }
        for col in 1..size {
            for row in if col < tiled { col / TILE * TILE } else { 0 }..col {
                self[(row, col)] = self[(col, row)];
            }
        }
    }

    fn scale(&mut self, factor: f64) {
        self.data_mut().iter_mut().for_each(|value| *value *= factor);
    }

    fn scale_rows(&mut self, factors: &[f64]) {
        for col in 0..self.cols() {
            for (value, factor) in self.col_mut(col).iter_mut().zip(factors) {
                *value *= factor;
            }
        }
    }

    fn scaled_rows(&self, first: usize, factors: &[f64]) -> Self {
        let mut data = Vec::with_capacity(factors.len() * self.cols());
        for col in 0..self.cols() {
            data.extend(self.col(col)[first..].iter().zip(factors).map(|(value, factor)| value * factor));
        }
        Self::from_columns(factors.len(), self.cols(), data)
    }

    fn add(&mut self, other: &Self) {
        for (value, addend) in self.data_mut().iter_mut().zip(other.data()) {
            *value += addend;
        }
    }

    fn add_to_diagonal(&mut self, addend: f64) {
        for i in 0..self.rows() {
            self[(i, i)] += addend;
        }
    }

    fn is_finite(&self) -> bool {
        self.data().iter().all(|value| value.is_finite())
    }

    fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(self.data(), self.rows(), self.cols())
    }

    fn t(&self) -> MatRef<'_, f64> {
        self.view().transpose()
    }

    fn view_mut(&mut self) -> MatMut<'_, f64> {
        let (rows, cols) = (self.rows(), self.cols());
        MatMut::from_column_major_slice_mut(self.data_mut(), rows, cols)
    }
}
