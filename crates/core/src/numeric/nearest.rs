//! The exact distance from a point to the nearest of many.
//!
//! Those are sorted into boxes as in a k-d tree, and a box that is further than the best so far is not opened.

use plumbline_runs::Matrix;
use pulp::{Arch, Simd, WithSimd};

use super::kernel::group_distances;
use super::yielding::offer_core;

const POINTS_A_BOX: usize = 32;
/// Beyond any real distance, and the answer when there are no points.
const FAR: f64 = 1e12;

#[derive(Clone, Debug)]
pub struct NearestSearch {
    /// Each is `POINTS_A_BOX` × D. The last repeats points to be full.
    boxes: Vec<Matrix>,
    /// The corners, boxes × D.
    lows: Matrix,
    highs: Matrix,
}

impl NearestSearch {
    /// Among the rows of `points`.
    pub fn new(points: &Matrix) -> Self {
        let mut order: Vec<usize> = (0..points.rows()).collect();
        sort_into_boxes(points, &mut order);
        let fill = |rows: &[usize]| {
            Matrix::from_fn(POINTS_A_BOX, points.cols(), |row, col| points[(rows[row % rows.len()], col)])
        };
        let boxes: Vec<Matrix> = order.chunks(POINTS_A_BOX).map(fill).collect();
        let ends = |box_number: usize, col: usize| extremes(boxes[box_number].col(col).iter().copied());
        Self {
            lows: Matrix::from_fn(boxes.len(), points.cols(), |box_number, col| ends(box_number, col).0),
            highs: Matrix::from_fn(boxes.len(), points.cols(), |box_number, col| ends(box_number, col).1),
            boxes,
        }
    }

    /// For each column of `queries`. It is quickest if each is near the one before.
    pub fn squared_distances(&self, queries: &Matrix) -> Vec<f64> {
        assert_eq!(self.lows.cols(), queries.rows());
        if self.boxes.is_empty() {
            return vec![FAR; queries.cols()];
        }
        Arch::new().dispatch(Queries { search: self, queries })
    }
}

/// Halves the rows along their widest coordinate, again and again.
fn sort_into_boxes(points: &Matrix, rows: &mut [usize]) {
    if rows.len() <= POINTS_A_BOX {
        return;
    }
    let width = |col: usize| {
        let (low, high) = extremes(rows.iter().map(|&row| points[(row, col)]));
        (col, high - low)
    };
    let Some((widest, _)) = (0..points.cols()).map(width).max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
    let (values, middle) = (points.col(widest), rows.len().div_ceil(POINTS_A_BOX) / 2 * POINTS_A_BOX);
    rows.select_nth_unstable_by(middle, |&a, &b| values[a].total_cmp(&values[b]));
    let (lower, upper) = rows.split_at_mut(middle);
    sort_into_boxes(points, lower);
    sort_into_boxes(points, upper);
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (lesser(value, low), greater(value, high)))
}

/// One instruction, unlike `f64::min` with its rules for NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

struct Queries<'a> {
    search: &'a NearestSearch,
    queries: &'a Matrix,
}

impl WithSimd for Queries<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Vec<f64> {
        let NearestSearch { boxes, lows, highs } = self.search;
        let (mut bounds, mut best_box) = (vec![0.0; boxes.len()], 0);
        let mut nearest = Vec::with_capacity(self.queries.cols());
        for query in 0..self.queries.cols() {
            offer_core();
            let point = self.queries.col(query);
            bounds.fill(0.0);
            for (col, &value) in point.iter().enumerate() {
                for ((bound, low), high) in bounds.iter_mut().zip(lows.col(col)).zip(highs.col(col)) {
                    let gap = greater(greater(low - value, value - high), 0.0);
                    *bound += gap * gap;
                }
            }
            let mut best = lesser(nearest_in::<S>(&boxes[best_box], point), FAR);
            for (box_number, &bound) in bounds.iter().enumerate() {
                // The margin covers rounding, so that the result does not depend on the query before.
                if bound * (1.0 - 1e-12) < best {
                    let distance = nearest_in::<S>(&boxes[box_number], point);
                    if distance < best {
                        (best, best_box) = (distance, box_number);
                    }
                }
            }
            nearest.push(best);
        }
        nearest
    }
}

#[inline(always)]
fn nearest_in<S: Simd>(points: &Matrix, point: &[f64]) -> f64 {
    let mut distances = group_distances::<S, POINTS_A_BOX>(points, 0, point);
    for half in [16, 8, 4, 2, 1] {
        for lane in 0..half {
            distances[lane] = lesser(distances[lane], distances[lane + half]);
        }
    }
    distances[0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::kernel::squared_distances;
    use crate::simulate::{normal, seeded};

    #[test]
    fn it_finds_what_trying_every_point_finds() {
        let mut random = seeded(0);
        for (count, dimensions) in [(0, 2), (1, 1), (33, 2), (1000, 1), (1000, 3), (500, 20), (70, 0)] {
            // Rounded, so that there are ties.
            let points = Matrix::from_fn(count, dimensions, |_, _| (4.0 * normal(&mut random)).round());
            let queries = Matrix::from_fn(dimensions, 200, |_, _| 6.0 * normal(&mut random));
            let all = squared_distances(&points, &queries);
            let expected: Vec<f64> =
                (0..200).map(|query| all.col(query).iter().copied().fold(FAR, f64::min)).collect();
            assert_eq!(NearestSearch::new(&points).squared_distances(&queries), expected);
        }
    }
}
