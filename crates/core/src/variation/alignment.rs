//! Lays a run that starts late, runs at another pace or waits over the usual one.
//!
//! Only the corners are matched, since free warping would warp a fault away.

use plumbline_runs::{GriddedRun, Matrix};
use serde::{Deserialize, Serialize};

use super::corners::Template;
use super::series::{Standardiser, averaged, value_at};
use super::warping::COARSE_POINTS;
use crate::numeric::{dot, map_in_parallel, mean, median, spread_indices};
use crate::types::VariationTuning;

/// These bound the time that learning and aligning take.
const MOST_RUNS: usize = 60;
const MOST_SIGNALS: usize = 6;
/// A curve of fewer points has no shape to speak of.
const FEWEST_POINTS: usize = 16;
/// A run is read up to this many times the usual length.
const LONGEST: usize = 3;
/// A curve is averaged down to at most this many points, which resolves a hundredth of its length.
pub const MOST_POINTS: usize = 500;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Alignment {
    samples_a_point: usize,
    /// Those that the corners are found by, each with its weight.
    signals: Vec<(Standardiser, f64)>,
    template: Template,
    /// `None` if runs are warped. Otherwise they already agree, and their curves have so many points.
    unwarped_points: Option<usize>,
}

/// How one run lies against the usual one.
#[derive(Clone, Debug)]
pub struct Timing {
    pub samples_a_point: usize,
    /// In sampling intervals from the run's start.
    pub corners: Vec<f64>,
    /// Where each point of the aligned curves lies among the run's points.
    pub positions: Vec<f64>,
    pub is_warped: bool,
    /// What is left of its distance from the usual shape once it is warped, as a share.
    pub unexplained: f64,
    /// Only where good runs have no jitter at all.
    pub slip: Option<Slip>,
}

/// The whole run is one sample early or late, as when a trigger falls on the other side of a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slip {
    Early,
    Late,
}

impl Timing {
    /// One signal, aligned.
    pub fn curve(&self, run: &GriddedRun, signal: Standardiser) -> Vec<f64> {
        let points = signal.points(run, self.samples_a_point);
        self.positions.iter().map(|&position| value_at(&points, position)).collect()
    }

    /// The place on the run's grid of a point of the aligned curves.
    pub fn tick(&self, point: usize) -> usize {
        ((self.positions[point] + 0.5) * self.samples_a_point as f64) as usize
    }
}

impl Alignment {
    /// `usual_span` is the runs' median length. `None` if that is too short.
    pub fn learn(
        runs: &[GriddedRun],
        signals: &[Standardiser],
        usual_span: usize,
        tuning: &VariationTuning,
    ) -> Option<Self> {
        if usual_span < FEWEST_POINTS || signals.is_empty() {
            return None;
        }
        let runs: Vec<&GriddedRun> =
            spread_indices(runs.len(), MOST_RUNS).into_iter().map(|run| &runs[run]).collect();
        let samples_a_point = usual_span.div_ceil(MOST_POINTS);
        let length = usual_span.div_ceil(samples_a_point);
        let (guides, typical) = guides(&runs, signals, samples_a_point, length);
        let shapes_of = |signals: &[(Standardiser, f64)], run| shapes(run, signals, samples_a_point, length);

        // One run serves as the template at first, and then the median of all, aligned to that.
        let unweighted: Vec<_> = guides.iter().map(|&signal| (signal, 1.0)).collect();
        let first = Template::new(shapes_of(&unweighted, runs[typical]));
        let aligned = map_in_parallel(&runs, &|run| {
            let shapes = shapes_of(&unweighted, run);
            resampled(&shapes, &first.positions(&first.corners_in(&shapes)))
        });
        let (usual, weights) = usual_and_weights(&aligned);
        let weighted =
            Matrix::from_fn(usual.rows(), usual.cols(), |row, point| weights[row] * usual[(row, point)]);
        let guides = guides.into_iter().zip(weights).collect();
        let mut alignment = Self {
            samples_a_point,
            signals: guides,
            template: Template::new(weighted),
            unwarped_points: None,
        };

        let warped = alignment.misfit(&runs, signals);
        let mut lengths: Vec<usize> = runs.iter().map(|run| run.span().div_ceil(samples_a_point)).collect();
        lengths.sort_unstable();
        alignment.unwarped_points = Some(lengths[(lengths.len() - 1) * 9 / 10].min(2 * length));
        if warped < alignment.misfit(&runs, signals) - tuning.gain_of_warping {
            alignment.unwarped_points = None;
        }
        Some(alignment)
    }

    pub fn warps(&self) -> bool {
        self.unwarped_points.is_none()
    }

    pub fn timing(&self, run: &GriddedRun) -> Timing {
        let (samples_a_point, usual) = (self.samples_a_point, &self.template.curves);
        let shapes = shapes(run, &self.signals, samples_a_point, usual.cols());
        let corners = self.template.corners_in(&shapes);
        let (warped, as_they_are) =
            (self.template.positions(&corners), |points| (0..points).map(|point| point as f64));
        let distance = |positions: &[f64]| {
            let curves = resampled(&shapes, positions);
            mean(curves.data().iter().zip(usual.data()).map(|(a, b)| (a - b).powi(2))) + 1e-12
        };
        let unexplained = distance(&warped) / distance(&as_they_are(usual.cols()).collect::<Vec<_>>());
        let delays = corners.iter().zip(&self.template.corners).map(|(found, &usual)| found - usual as f64);
        let slip = match (median(delays) * samples_a_point as f64).round() {
            _ if self.warps() || unexplained >= 1.0 => None,
            1.0 => Some(Slip::Late),
            -1.0 => Some(Slip::Early),
            _ => None,
        };
        Timing {
            samples_a_point,
            slip,
            is_warped: self.warps(),
            corners: corners.iter().map(|corner| (corner + 0.5) * samples_a_point as f64 - 0.5).collect(),
            unexplained,
            positions: self.unwarped_points.map_or(warped, |points| as_they_are(points).collect()),
        }
    }

    /// The mean over some channels of the log of what offset and gain leave of a typical run's curve.
    fn misfit(&self, runs: &[&GriddedRun], signals: &[Standardiser]) -> f64 {
        let timings = map_in_parallel(runs, &|run| self.timing(run));
        let channels = signals.partition_point(|signal| signal.signal < runs[0].states.rows());
        let of_channel = |channel: usize| {
            let about_mean = |(run, timing): (&&GriddedRun, &Timing)| {
                let curve = timing.curve(run, signals[channel]);
                let centre = mean(curve.iter().copied());
                curve.iter().map(|value| value - centre).collect::<Vec<f64>>()
            };
            let curves: Vec<Vec<f64>> = runs.iter().zip(&timings).map(about_mean).collect();
            let usual: Vec<f64> =
                (0..curves[0].len()).map(|point| median(curves.iter().map(|curve| curve[point]))).collect();
            let left = |curve: &Vec<f64>| {
                dot(curve, curve) - dot(curve, &usual).powi(2) / (dot(&usual, &usual) + 1e-12)
            };
            (median(curves.iter().map(left)).max(0.0) / usual.len() as f64 + 1e-5).ln()
        };
        mean(spread_indices(channels, 2 * MOST_SIGNALS).into_iter().map(of_channel))
    }
}

/// The signals that repeat best, and the place of the most typical run.
fn guides(
    runs: &[&GriddedRun],
    signals: &[Standardiser],
    samples_a_point: usize,
    length: usize,
) -> (Vec<Standardiser>, usize) {
    let unweighted: Vec<_> = signals.iter().map(|&signal| (signal, 1.0)).collect();
    let stretched = map_in_parallel(runs, &|run| {
        let shapes = shapes(run, &unweighted, samples_a_point, length);
        let pace = (shapes.cols() - 1) as f64 / (length - 1) as f64;
        resampled(&shapes, &(0..length).map(|point| pace * point as f64).collect::<Vec<_>>())
    });
    let (usual, weights) = usual_and_weights(&stretched);
    let mut best: Vec<usize> = (0..signals.len()).collect();
    best.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    best.truncate(MOST_SIGNALS);
    let distance = |run: usize| {
        let gaps = best.iter().flat_map(|&row| stretched[run].row(row).zip(usual.row(row)));
        // A run that is far shorter or longer would make a poor template, however like the others its shape.
        let is_odd = runs[run].span().div_ceil(samples_a_point).abs_diff(length) > length / 2;
        gaps.map(|(value, usual)| (value - usual).abs()).sum::<f64>() + if is_odd { 1e12 } else { 0.0 }
    };
    let typical = (0..runs.len()).map(|run| (run, distance(run))).min_by(|a, b| a.1.total_cmp(&b.1));
    (best.iter().map(|&row| signals[row]).collect(), typical.map_or(0, |(run, _)| run))
}

/// The median curves, and for each signal how clearly its curve stands above the runs' scatter, up to 1.
fn usual_and_weights(runs: &[Matrix]) -> (Matrix, Vec<f64>) {
    let usual = Matrix::from_fn(runs[0].rows(), runs[0].cols(), |row, point| {
        median(runs.iter().map(|run| run[(row, point)]))
    });
    let clarity = |row: usize| {
        let centre = mean(usual.row(row));
        let along = mean(usual.row(row).map(|value| (value - centre).powi(2)));
        let scatter =
            mean(runs.iter().flat_map(|run| run.row(row).zip(usual.row(row))).map(|(a, b)| (a - b).powi(2)));
        (along / (along + 4.0 * scatter + 1e-9)).sqrt()
    };
    let weights: Vec<f64> = (0..usual.rows()).map(clarity).collect();
    let largest = weights.iter().copied().fold(1e-9, f64::max);
    (usual, weights.iter().map(|weight| weight / largest).collect())
}

/// Each signal between its own extremes, which neither a gain nor a wait moves: signals × points.
fn shapes(
    run: &GriddedRun,
    signals: &[(Standardiser, f64)],
    samples_a_point: usize,
    length: usize,
) -> Matrix {
    let of_signal = |&(signal, weight): &(Standardiser, f64)| {
        let mut points = signal.points(run, samples_a_point);
        points.truncate(LONGEST * length);
        let coarse = averaged(&points, (length / COARSE_POINTS).max(1));
        let (low, high) =
            coarse.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        points
            .iter()
            .map(|value| weight * (value - low.midpoint(high)) / ((high - low) / 3.0 + 0.1))
            .collect()
    };
    let rows: Vec<Vec<f64>> = signals.iter().map(of_signal).collect();
    Matrix::from_fn(rows.len(), rows[0].len(), |row, point| rows[row][point])
}

fn resampled(curves: &Matrix, positions: &[f64]) -> Matrix {
    let rows: Vec<Vec<f64>> = (0..curves.rows()).map(|row| curves.row(row).collect()).collect();
    Matrix::from_fn(rows.len(), positions.len(), |row, point| value_at(&rows[row], positions[point]))
}
