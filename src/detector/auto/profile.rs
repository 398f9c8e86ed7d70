//! The mean good curve of a channel that repeats from run to run.

use serde::{Deserialize, Serialize};

use super::noise_shape::normal_score;
use crate::detector::numeric::{Matrix, mean};
use crate::detector::run::Run;

/// A channel repeats when runs differ from the mean curve by less than this share of its variance.
const REPEATING_SHARE: f64 = 0.25;
/// Fewer runs agree by chance too often, and say too little about the spread at each sample.
const FEWEST_RUNS: f64 = 6.0;
/// Neighbours on each side that help to estimate a sample's spread.
const NEIGHBOURS: usize = 2;
const NEIGHBOUR_SHARE: f64 = 0.3;
/// The share of the median variance that is added to every sample's.
const FLOOR_SHARE: f64 = 0.1;
/// Distances are taken as Student's t, since each spread comes from few runs.
const TAIL_DOF: f64 = 12.0;

#[derive(Debug, Serialize, Deserialize)]
pub struct Profile {
    pub channel: usize,
    /// For each place on the grid: how many runs have it, their mean, and their summed squares about it.
    moments: Matrix,
    /// Added to every variance, so that a sample at which all runs happened to agree is not too strict.
    floor: f64,
}

impl Profile {
    /// `None` for a channel that does not repeat. `resolution` is the variance of its rounding.
    pub fn fit(runs: &[Run], channel: usize, resolution: f64) -> Option<Self> {
        let mut lengths: Vec<usize> = runs.iter().map(Run::samples).collect();
        lengths.sort_unstable();
        // Bounded by samples, not by the grid, which a long gap can make endless.
        let mut moments = Matrix::zeros(3, 2 * lengths[lengths.len().checked_sub(FEWEST_RUNS as usize)?]);
        for run in runs {
            for (&tick, value) in run.ticks.iter().zip(run.states.row(channel)) {
                if let Some([count, mean, squares]) = moments.data_mut().get_mut(3 * tick..3 * tick + 3) {
                    *count += 1.0;
                    let before = value - *mean;
                    *mean += before / *count;
                    *squares += before * (value - *mean);
                }
            }
        }
        let enough = FEWEST_RUNS.max(runs.len() as f64 / 4.0);
        let moments =
            moments.col_range(0..(0..moments.cols()).rfind(|&tick| moments[(0, tick)] >= enough)? + 1);

        let known =
            || (0..moments.cols()).map(|tick| moments.col(tick)).filter(|moments| moments[0] >= enough);
        let centre = mean(known().map(|moments| moments[1]));
        let mut variances: Vec<f64> = known().map(|moments| moments[2] / (moments[0] - 1.0)).collect();
        variances.sort_by(f64::total_cmp);
        let along = mean(known().map(|moments| (moments[1] - centre).powi(2)));
        let floor = FLOOR_SHARE * variances[variances.len() / 2] + resolution + 1e-8 * along;
        (mean(variances) < REPEATING_SHARE * along).then_some(Self { channel, moments, floor })
    }

    /// Each sample's distance from the curve as a normal score, or `None` where the curve has ended.
    ///
    /// A run that `is_included` is compared with the curve of the others.
    pub fn deviations(&self, run: &Run, is_included: bool) -> Vec<Option<f64>> {
        self.deviations_looking(run, is_included, NEIGHBOURS)
    }

    /// The same, but no sample's depends on a later one.
    pub fn deviations_so_far(&self, run: &Run, is_included: bool) -> Vec<Option<f64>> {
        self.deviations_looking(run, is_included, 0)
    }

    fn deviations_looking(&self, run: &Run, is_included: bool, ahead: usize) -> Vec<Option<f64>> {
        let others = |sample: usize| {
            let (tick, value) = (run.ticks[sample], run.states[(self.channel, sample)]);
            let &[count, mean, squares] = self.moments.data().get(3 * tick..3 * tick + 3)? else {
                return None;
            };
            if count < FEWEST_RUNS {
                return None;
            }
            let (rest, gap) = (count - 1.0, value - mean);
            Some(match is_included {
                true => {
                    (gap * count / rest, (squares - gap * gap * count / rest).max(0.0) / (rest - 1.0), rest)
                }
                false => (gap, squares / rest, count),
            })
        };
        let gaps: Vec<Option<(f64, f64, f64)>> = (0..run.samples()).map(others).collect();
        let score = |sample: usize| {
            let (gap, variance, count) = gaps[sample]?;
            let near = &gaps[sample.saturating_sub(NEIGHBOURS)..gaps.len().min(sample + ahead + 1)];

            let variance = (1.0 - NEIGHBOUR_SHARE) * variance
                + NEIGHBOUR_SHARE * mean(near.iter().flatten().map(|near| near.1))
                + self.floor;
            Some(normal_score(gap / (variance * (1.0 + 1.0 / count)).sqrt(), TAIL_DOF))
        };
        (0..run.samples()).map(score).collect()
    }
}
