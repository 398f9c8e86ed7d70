//! How far a run's states are from the nearest state seen in training.

use serde::{Deserialize, Serialize};

use super::features::Features;
use crate::detector::numeric::kernel::{least_squared_distance, squared_distances};
use crate::detector::numeric::{Matrix, spread_indices};

/// Landmarks times coordinates, which is the cost of a step.
const LANDMARK_VALUES: usize = 32_768;
const FEWEST_LANDMARKS: usize = 1024;

#[derive(Debug, Serialize, Deserialize)]
pub struct Region {
    /// The features that place a step: levels and the clock. Changes would mostly add noise.
    coordinates: Vec<usize>,
    /// landmarks × coordinates
    landmarks: Matrix,
    /// Where each run's landmarks begin, and at the end their number.
    run_starts: Vec<usize>,
}

impl Region {
    /// `steps` gives the run of each column of `values`.
    pub fn fit(features: &Features, values: &Matrix, steps: &[(usize, usize)]) -> Self {
        let is_place = |&feature: &usize| features.level_signal(feature) == features.signal(feature);
        let coordinates: Vec<usize> = (0..features.count()).filter(is_place).collect();
        let chosen =
            spread_indices(values.cols(), FEWEST_LANDMARKS.max(LANDMARK_VALUES / coordinates.len().max(1)));
        let runs = steps.last().map_or(0, |(run, _)| run + 1);
        Self {
            landmarks: Matrix::from_fn(chosen.len(), coordinates.len(), |row, col| {
                values[(coordinates[col], chosen[row])]
            }),
            run_starts: (0..=runs).map(|run| chosen.partition_point(|&step| steps[step].0 < run)).collect(),
            coordinates,
        }
    }

    /// Each step's squared distance in training spreads, ignoring the landmarks of one run.
    pub fn squared_distances(&self, values: &Matrix, without_run: Option<usize>) -> Vec<f64> {
        let points = Matrix::from_fn(self.coordinates.len(), values.cols(), |row, step| {
            values[(self.coordinates[row], step)]
        });
        least_squared_distance(&self.landmarks, self.own_landmarks(without_run), &points)
    }

    /// The signal in which a step differs most from its nearest landmark.
    pub fn furthest_signal(
        &self,
        features: &Features,
        step: &[f64],
        without_run: Option<usize>,
    ) -> Option<usize> {
        let point = Matrix::from_fn(self.coordinates.len(), 1, |row, _| step[self.coordinates[row]]);
        let (distances, own) = (squared_distances(&self.landmarks, &point), self.own_landmarks(without_run));
        let others = (0..distances.rows()).filter(|landmark| !own.contains(landmark));
        let nearest = others.min_by(|&a, &b| distances[(a, 0)].total_cmp(&distances[(b, 0)]))?;
        let gaps = self.coordinates.iter().enumerate().filter_map(|(row, &feature)| {
            let (value, landmark) = (point[(row, 0)], self.landmarks[(nearest, row)]);
            // Being far from the mean counts too, as the nearest landmark may have strayed in the same way.
            Some((features.signal(feature)?, (value - landmark).abs() + (value.abs() - 2.0).max(0.0)))
        });
        gaps.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(signal, _)| signal)
    }

    fn own_landmarks(&self, run: Option<usize>) -> std::ops::Range<usize> {
        run.map_or(0..0, |run| self.run_starts[run]..self.run_starts[run + 1])
    }
}
