//! A usual run's shape, its sharpest corners, and how it gives between them.

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};

use super::warping::locate;
use crate::numeric::smoothing::gaussian;

/// More would begin to warp faults away.
const MOST_CORNERS: usize = 12;
/// A corner is this share of the sharpest one, or more.
const LEAST_BEND: f64 = 0.2;
/// A stretch counts as flat while it would rise by less than the whole curve's height over the whole run.
const HEIGHT: f64 = 3.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Template {
    /// signals × points
    pub curves: Matrix,
    /// Ascending, and never none.
    pub corners: Vec<usize>,
    /// Running sums of how readily each point is stretched. A wait lengthens what is flat, and leaves a transient alone.
    give: Vec<f64>,
}

impl Template {
    pub fn new(curves: Matrix) -> Self {
        let points = curves.cols();
        let (mut bends, mut slopes) = (vec![0.0; points], vec![0.0; points]);
        for signal in 0..curves.rows() {
            let smooth = gaussian(&curves.row(signal).collect::<Vec<_>>(), (points as f64 / 200.0).max(1.0));
            for point in 0..points {
                let (before, after) = (smooth[point.saturating_sub(1)], smooth[(point + 1).min(points - 1)]);
                bends[point] += (before - 2.0 * smooth[point] + after).abs();
                slopes[point] += ((after - before) / 2.0).powi(2);
            }
        }
        let flat = (HEIGHT / points as f64).powi(2);
        let give = slopes.iter().scan(0.0, |sum, slope| {
            *sum += 1.0 / (slope + flat);
            Some(*sum)
        });
        Self { corners: sharpest(&bends, reach(points)), give: give.collect(), curves }
    }

    /// Where the corners lie in a run, in points.
    pub fn corners_in(&self, run: &Matrix) -> Vec<f64> {
        locate(&self.curves, &self.corners, reach(self.curves.cols()), run)
    }

    /// The position in a run, whose corners lie at `found`, of each of the template's points.
    pub fn positions(&self, found: &[f64]) -> Vec<f64> {
        let delay = |place: usize| found[place] - self.corners[place] as f64;
        let position = |point: usize| {
            let next = self.corners.partition_point(|&corner| corner <= point);
            if next == 0 || next == found.len() {
                return point as f64 + delay(next.saturating_sub(1));
            }
            let (from, to) = (self.give[self.corners[next - 1]], self.give[self.corners[next]]);
            let along = (self.give[point] - from) / (to - from);
            point as f64 + (1.0 - along) * delay(next - 1) + along * delay(next)
        };
        (0..self.curves.cols()).map(position).collect()
    }
}

/// Half the width of a corner, and the least distance between two.
fn reach(points: usize) -> usize {
    (points / 40).max(3)
}

fn sharpest(bends: &[f64], distance: usize) -> Vec<usize> {
    let is_peak = |&point: &usize| bends[point] > bends[point - 1] && bends[point] >= bends[point + 1];
    let mut peaks: Vec<usize> = (1..bends.len() - 1).filter(is_peak).collect();
    peaks.sort_by(|&a, &b| bends[b].total_cmp(&bends[a]));
    let mut corners = vec![peaks.first().copied().unwrap_or(bends.len() / 2)];
    for peak in peaks {
        let is_apart = corners.iter().all(|corner| corner.abs_diff(peak) >= distance);
        if is_apart && corners.len() < MOST_CORNERS && bends[peak] >= LEAST_BEND * bends[corners[0]] {
            corners.push(peak);
        }
    }
    corners.sort_unstable();
    corners
}
