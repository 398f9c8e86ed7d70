//! The training pairs: a sample, and the change that followed it.
//!
//! These are Eqs. 5 and 6 of the paper, but with changes for targets, as its Eq. 10 needs.

use plumbline_runs::{GriddedRun, Matrix};

use crate::numeric::{mean, spread_indices};

pub struct Transitions {
    /// (channels + inputs) × count
    pub points: Matrix,
    /// channels × count
    pub changes: Matrix,
}

impl Transitions {
    pub fn of(runs: &[GriddedRun]) -> Self {
        let (channels, inputs) = (runs[0].states.rows(), runs[0].inputs.rows());
        let capacity = runs.iter().map(GriddedRun::samples).sum();
        let mut points = Matrix::with_capacity(channels + inputs, capacity);
        let mut changes = Matrix::with_capacity(channels, capacity);
        for run in runs {
            for start in run.step_starts() {
                points.push_col(run.signals_at(start));
                changes.push_col((0..channels).map(|c| run.states[(c, start + 1)] - run.states[(c, start)]));
            }
        }
        Self { points, changes }
    }

    /// Moves the points' mean to zero, and returns where it was.
    pub fn centre(&mut self) -> Vec<f64> {
        let origin: Vec<f64> = (0..self.points.rows()).map(|row| mean(self.points.row(row))).collect();
        for col in 0..self.count() {
            self.points.col_mut(col).iter_mut().zip(&origin).for_each(|(value, origin)| *value -= origin);
        }
        origin
    }

    pub fn count(&self) -> usize {
        self.points.cols()
    }

    pub fn subset(&self, count: usize) -> Self {
        let kept = spread_indices(self.count(), count);
        Self { points: self.points.select_cols(&kept), changes: self.changes.select_cols(&kept) }
    }
}
