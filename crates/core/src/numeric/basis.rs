//! Basis functions by pivoted Cholesky: φ(x) = L⁻¹ k(centres, x), so that φ(x)ᵀφ(x') ≈ k(x, x').

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};

use super::algebra::Algebra;
use super::kernel::Shape;
use super::linalg::{add_product, invert_lower, product, solve_lower};
use super::{join, squared_norm};

/// How many chunks each thread checks before the basis may grow again.
const CHUNKS_A_THREAD: usize = 4;

/// Points whose covariance is `k(x, x') − explained(x)ᵀ explained(x')`.
///
/// With no rows in `explained` that is the prior; with them, a posterior.
#[derive(Clone, Debug)]
pub struct Points {
    /// D × count, divided by the length scales.
    pub coordinates: Matrix,
    pub explained: Matrix,
}

impl Points {
    pub fn prior(coordinates: Matrix) -> Self {
        Self { explained: Matrix::zeros(0, coordinates.cols()), coordinates }
    }

    pub fn count(&self) -> usize {
        self.coordinates.cols()
    }

    pub fn variance(&self, point: usize) -> f64 {
        (1.0 - squared_norm(self.explained.col(point))).max(0.0)
    }

    /// The variance at a point that its basis-function values leave out.
    pub fn remainder(&self, values: &Matrix, point: usize) -> f64 {
        (self.variance(point) - squared_norm(values.col(point))).max(0.0)
    }
}

#[derive(Clone, Copy)]
pub struct Accuracy {
    /// The variance that may stay unexplained at any point.
    pub tolerance: f64,
    pub max_size: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Basis {
    pub shape: Shape,
    /// size × D
    pub centres: Matrix,
    /// size × the rows of `Points::explained`
    pub explained: Matrix,
    pub factor: Matrix,
    /// See `with_inverse`.
    #[serde(skip)]
    pub inverse: Option<Matrix>,
    /// Whether `max_size` stopped the growth before the tolerance was met.
    pub capped: bool,
}

impl Basis {
    /// A basis for `count` points, which `fetch` supplies by index, `chunk` at a time.
    ///
    /// Each chunk is a comb over all the points, so the first already finds most centres.
    pub fn covering(
        shape: Shape,
        accuracy: Accuracy,
        count: usize,
        chunk: usize,
        fetch: impl Fn(&[usize]) -> Points + Sync,
    ) -> Self {
        let none = fetch(&[]);
        let mut basis = Self {
            shape,
            centres: none.coordinates.transposed(),
            explained: none.explained.transposed(),
            factor: Matrix::default(),
            inverse: None,
            capped: false,
        };
        let chunks = count.div_ceil(chunk);
        let comb = |first: usize| fetch(&(first..count).step_by(chunks.max(1)).collect::<Vec<_>>());
        basis.grow(&comb(0), accuracy);
        // The others are mostly covered already, which two threads can check at once.
        for firsts in (1..chunks).collect::<Vec<_>>().chunks(2 * CHUNKS_A_THREAD) {
            if basis.capped {
                break;
            }
            let check = |firsts: &[usize]| -> Vec<Points> {
                firsts.iter().map(|&first| basis.uncovered(&comb(first), accuracy)).collect()
            };
            let (left, right) = firsts.split_at(firsts.len() / 2);
            let (left, right) = join(|| check(left), || check(right));
            for points in left.iter().chain(&right) {
                if points.count() > 0 && !basis.capped {
                    basis.grow(points, accuracy);
                }
            }
        }
        basis
    }

    /// Multiplies by the factor's inverse from now on, which is three times as fast as solving on
    /// small blocks. Only for a basis whose tolerance is far above rounding.
    pub fn with_inverse(self) -> Self {
        Self { inverse: Some(invert_lower(&self.factor)), ..self }
    }

    pub fn size(&self) -> usize {
        self.centres.rows()
    }

    pub fn centres(&self) -> &Matrix {
        &self.centres
    }

    pub fn factor(&self) -> &Matrix {
        &self.factor
    }

    /// The basis functions at `points`: size × count.
    pub fn values(&self, points: &Points) -> Matrix {
        let mut values = self.shape.between(&self.centres, &points.coordinates);
        add_product(&mut values, -1.0, self.explained.view(), points.explained.view());
        if let Some(inverse) = &self.inverse {
            return product(inverse.view(), values.view());
        }
        solve_lower(&self.factor, values.view_mut());
        values
    }

    fn uncovered(&self, points: &Points, accuracy: Accuracy) -> Points {
        let values = self.values(points);
        let is_open = |&point: &usize| points.remainder(&values, point) > accuracy.tolerance;
        let open: Vec<usize> = (0..points.count()).filter(is_open).collect();
        Points {
            coordinates: points.coordinates.select_cols(&open),
            explained: points.explained.select_cols(&open),
        }
    }

    fn grow(&mut self, points: &Points, accuracy: Accuracy) {
        let values = self.values(points);
        let (open, mut remainders): (Vec<usize>, Vec<f64>) = (0..points.count())
            .map(|point| (point, points.remainder(&values, point)))
            .filter(|&(_, remainder)| remainder > accuracy.tolerance)
            .unzip();
        if open.is_empty() {
            return;
        }
        let coordinates = points.coordinates.select_cols(&open);
        let coordinate_rows = coordinates.transposed();
        // One row a point: what the posterior explains, then each basis function so far.
        let given = points.explained.rows();
        let mut known = Matrix::from_fn(open.len(), given + self.size(), |row, col| {
            if col < given { points.explained[(col, open[row])] } else { values[(col - given, open[row])] }
        });

        let mut pivots = Vec::new();
        while let Some(pivot) = largest(&remainders, accuracy.tolerance) {
            if self.size() + pivots.len() >= accuracy.max_size {
                self.capped = true;
                break;
            }
            // Treating a centre as slightly noisy keeps rounding from making remainders negative.
            let diagonal = (remainders[pivot] + accuracy.tolerance / 16.0).sqrt();
            let mut column = self.shape.between(&coordinate_rows, &coordinates.col_range(pivot..pivot + 1));
            let at_pivot = Matrix::from_columns(known.cols(), 1, known.row(pivot).collect());
            add_product(&mut column, -1.0, known.view(), at_pivot.view());
            column.scale(1.0 / diagonal);
            for (remainder, value) in remainders.iter_mut().zip(column.data()) {
                *remainder -= value * value;
            }
            remainders[pivot] = 0.0;
            known.push_col(column.data().iter().copied());
            pivots.push((pivot, diagonal));
        }
        self.append(&pivots, &coordinate_rows, &known);
    }

    fn append(&mut self, pivots: &[(usize, f64)], coordinate_rows: &Matrix, known: &Matrix) {
        let (old, given) = (self.size(), self.explained.cols());
        let size = old + pivots.len();
        let extended = |top: &Matrix, source: &Matrix| {
            Matrix::from_fn(size, top.cols(), |row, col| match row.checked_sub(old) {
                None => top[(row, col)],
                Some(new) => source[(pivots[new].0, col)],
            })
        };
        self.factor = Matrix::from_fn(size, size, |row, col| match row.checked_sub(old) {
            _ if col > row => 0.0,
            None => self.factor[(row, col)],
            Some(new) if col == row => pivots[new].1,
            Some(new) => known[(pivots[new].0, given + col)],
        });
        self.centres = extended(&self.centres, coordinate_rows);
        self.explained = extended(&self.explained, known);
    }
}

/// Near-ties go to the earlier point, so that rounding, as from a change of unit, cannot decide.
fn largest(remainders: &[f64], tolerance: f64) -> Option<usize> {
    let top = remainders.iter().fold(0.0, |top: f64, &remainder| top.max(remainder));
    let enough = tolerance.max(0.999 * top);
    remainders.iter().position(|&remainder| remainder > enough)
}
