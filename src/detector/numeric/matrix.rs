//! A dense matrix with contiguous columns. Throughout the detector a sample or a step is a column.

use std::ops::{Index, IndexMut, Range};

use faer::{MatMut, MatRef};

/// Unlike `faer::Mat` it has no padding, so element-wise work is one loop and storage one copy.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    rows: usize,
    cols: usize,
    data: Vec<f64>,
}

impl Matrix {
    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self::from_columns(rows, cols, vec![0.0; rows * cols])
    }

    pub fn identity(size: usize) -> Self {
        let mut matrix = Self::zeros(size, size);
        matrix.add_to_diagonal(1.0);
        matrix
    }

    /// No columns yet, and room for `capacity` of them.
    pub fn with_capacity(rows: usize, capacity: usize) -> Self {
        Self::from_columns(rows, 0, Vec::with_capacity(rows * capacity))
    }

    pub fn from_columns(rows: usize, cols: usize, data: Vec<f64>) -> Self {
        assert_eq!(data.len(), rows * cols);
        Self { rows, cols, data }
    }

    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut data = Vec::with_capacity(rows * cols);
        for col in 0..cols {
            data.extend((0..rows).map(|row| entry(row, col)));
        }
        Self { rows, cols, data }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn cols(&self) -> usize {
        self.cols
    }

    pub fn into_data(self) -> Vec<f64> {
        self.data
    }

    pub fn data(&self) -> &[f64] {
        &self.data
    }

    pub fn data_mut(&mut self) -> &mut [f64] {
        &mut self.data
    }

    pub fn col(&self, col: usize) -> &[f64] {
        &self.data[col * self.rows..(col + 1) * self.rows]
    }

    pub fn col_mut(&mut self, col: usize) -> &mut [f64] {
        &mut self.data[col * self.rows..(col + 1) * self.rows]
    }

    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = f64> + Clone + '_ {
        (0..self.cols).map(move |col| self[(row, col)])
    }

    pub fn push_col(&mut self, values: impl IntoIterator<Item = f64>) {
        self.data.extend(values);
        self.cols += 1;
        assert_eq!(self.data.len(), self.rows * self.cols);
    }

    pub fn col_range(&self, range: Range<usize>) -> Self {
        let data = self.data[range.start * self.rows..range.end * self.rows].to_vec();
        Self::from_columns(self.rows, range.len(), data)
    }

    pub fn row_range(&self, range: Range<usize>) -> Self {
        let mut data = Vec::with_capacity(range.len() * self.cols);
        (0..self.cols).for_each(|col| data.extend_from_slice(&self.col(col)[range.clone()]));
        Self::from_columns(range.len(), self.cols, data)
    }

    /// Copies the lower triangle onto the upper.
    pub fn mirror_lower(&mut self) {
        const TILE: usize = 4;
        let (size, tiled) = (self.rows, self.rows / TILE * TILE);
        for first in (0..tiled).step_by(TILE) {
            let (left, right) = self.data.split_at_mut(first * size);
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

    pub fn select_cols(&self, cols: &[usize]) -> Self {
        let mut selected = Self::with_capacity(self.rows, cols.len());
        for &col in cols {
            selected.push_col(self.col(col).iter().copied());
        }
        selected
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.cols, self.rows, |row, col| self[(col, row)])
    }

    pub fn scale(&mut self, factor: f64) {
        self.data.iter_mut().for_each(|value| *value *= factor);
    }

    pub fn scale_rows(&mut self, factors: &[f64]) {
        for col in 0..self.cols {
            for (value, factor) in self.col_mut(col).iter_mut().zip(factors) {
                *value *= factor;
            }
        }
    }

    /// The rows from `first` on, one for each factor and multiplied by it.
    pub fn scaled_rows(&self, first: usize, factors: &[f64]) -> Self {
        let mut data = Vec::with_capacity(factors.len() * self.cols);
        for col in 0..self.cols {
            data.extend(self.col(col)[first..].iter().zip(factors).map(|(value, factor)| value * factor));
        }
        Self::from_columns(factors.len(), self.cols, data)
    }

    pub fn add(&mut self, other: &Self) {
        for (value, addend) in self.data.iter_mut().zip(&other.data) {
            *value += addend;
        }
    }

    pub fn add_to_diagonal(&mut self, addend: f64) {
        for i in 0..self.rows {
            self[(i, i)] += addend;
        }
    }

    pub fn is_finite(&self) -> bool {
        self.data.iter().all(|value| value.is_finite())
    }

    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.data, self.rows, self.cols)
    }

    /// A view of the transpose.
    pub fn t(&self) -> MatRef<'_, f64> {
        self.view().transpose()
    }

    pub fn view_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(&mut self.data, self.rows, self.cols)
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (row, col): (usize, usize)) -> &f64 {
        &self.data[col * self.rows + row]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (row, col): (usize, usize)) -> &mut f64 {
        &mut self.data[col * self.rows + row]
    }
}
