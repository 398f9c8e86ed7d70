//! A dense matrix with contiguous columns. Throughout the detector a sample or a step is a column.

use std::ops::{Index, IndexMut, Range};

use serde::{Deserialize, Serialize};

/// A dense matrix, stored column by column without padding, and indexed by `(row, column)`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "UncheckedMatrix")]
pub struct Matrix {
    rows: usize,
    cols: usize,
    #[serde(with = "crate::floats")]
    data: Vec<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UncheckedMatrix {
    rows: u32,
    cols: u32,
    #[serde(with = "crate::floats")]
    data: Vec<f64>,
}

impl TryFrom<UncheckedMatrix> for Matrix {
    type Error = &'static str;

    fn try_from(UncheckedMatrix { rows, cols, data }: UncheckedMatrix) -> Result<Self, Self::Error> {
        let (rows, cols) = (rows as usize, cols as usize);
        // An empty matrix's other side costs no bytes, and sizes what is made from it.
        let fits = rows * cols == data.len() && (!data.is_empty() || rows <= 1 << 16);
        if fits { Ok(Self { rows, cols, data }) } else { Err("a matrix's size does not match its numbers") }
    }
}

impl Matrix {
    /// A matrix of this size, filled with zeros.
    #[inline]
    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self::from_columns(rows, cols, vec![0.0; rows * cols])
    }

    /// A matrix without columns, with memory allocated for `capacity` of them.
    pub fn with_capacity(rows: usize, capacity: usize) -> Self {
        Self::from_columns(rows, 0, Vec::with_capacity(rows * capacity))
    }

    /// Takes the numbers column by column. Panics unless there are `rows` × `cols` of them.
    #[inline]
    pub fn from_columns(rows: usize, cols: usize, data: Vec<f64>) -> Self {
        assert_eq!(data.len(), rows * cols);
        Self { rows, cols, data }
    }

    /// Builds a matrix by calling `entry(row, column)` for each of its numbers.
    #[inline]
    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut data = Vec::with_capacity(rows * cols);
        for col in 0..cols {
            data.extend((0..rows).map(|row| entry(row, col)));
        }
        Self { rows, cols, data }
    }

    /// The number of rows, which in a run is the number of channels or of inputs.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns, which in a run is the number of samples.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// Gives up all numbers, column by column, without copying them.
    pub fn into_data(self) -> Vec<f64> {
        self.data
    }

    /// All numbers, column by column.
    pub fn data(&self) -> &[f64] {
        &self.data
    }

    /// All numbers, column by column, for changing in place.
    pub fn data_mut(&mut self) -> &mut [f64] {
        &mut self.data
    }

    /// The numbers of one column, from top to bottom.
    #[inline]
    pub fn col(&self, col: usize) -> &[f64] {
        &self.data[col * self.rows..(col + 1) * self.rows]
    }

    /// The numbers of one column, for changing in place.
    #[inline]
    pub fn col_mut(&mut self, col: usize) -> &mut [f64] {
        &mut self.data[col * self.rows..(col + 1) * self.rows]
    }

    /// The numbers of one row, from left to right.
    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = f64> + Clone + '_ {
        (0..self.cols).map(move |col| self[(row, col)])
    }

    /// Appends a column. Panics unless there is one value for each row.
    #[inline]
    pub fn push_col(&mut self, values: impl IntoIterator<Item = f64>) {
        self.data.extend(values);
        self.cols += 1;
        assert_eq!(self.data.len(), self.rows * self.cols);
    }

    /// A copy of some consecutive columns.
    pub fn col_range(&self, range: Range<usize>) -> Self {
        let data = self.data[range.start * self.rows..range.end * self.rows].to_vec();
        Self::from_columns(self.rows, range.len(), data)
    }

    /// A copy of some consecutive rows.
    pub fn row_range(&self, range: Range<usize>) -> Self {
        let mut data = Vec::with_capacity(range.len() * self.cols);
        (0..self.cols).for_each(|col| data.extend_from_slice(&self.col(col)[range.clone()]));
        Self::from_columns(range.len(), self.cols, data)
    }

    /// A copy of these columns, in this order.
    pub fn select_cols(&self, cols: &[usize]) -> Self {
        let mut selected = Self::with_capacity(self.rows, cols.len());
        for &col in cols {
            selected.push_col(self.col(col).iter().copied());
        }
        selected
    }

    /// A copy with rows and columns exchanged.
    pub fn transposed(&self) -> Self {
        Self::from_fn(self.cols, self.rows, |row, col| self[(col, row)])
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
