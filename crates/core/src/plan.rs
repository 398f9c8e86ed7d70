//! Where to start a test, and where to record more good runs.
//!
//! The model is rolled forward from each candidate start with the change δ added and no noise.
//! Scoring that run gives ‖z‖² = δᵀΣ⁻¹δ, the separation of faulty runs from good ones.

use std::sync::Arc;

use plumbline_runs::{Error, ErrorCode, GriddedRun, Matrix, Result};
use rayon::prelude::*;

use crate::gp::Structure;
use crate::model::{Change, ChangeSpace, Model};
use crate::numeric::kernel::squared_distances;
use crate::numeric::{Algebra, NearestSearch, mean, squared_norm};
use crate::types::{StatedNoise, Steps};

/// Starts that are spread over the bounds, besides those from the training runs.
const SPREAD_STARTS: usize = 200;
const MOST_USUAL_STEPS: usize = 50;
/// A state is known if a training sample is as near as this share of them have one, times the factor.
const KNOWN_SHARE: f64 = 0.95;
const KNOWN_FACTOR: f64 = 2.5;
/// Listed starts are at least this far apart, in training spreads.
const LEAST_APART: f64 = 0.3;
const MOST_VALUES: usize = 20_000_000;

/// The fault and the conditions that [`Model::plan`] is to plan a test for.
pub struct PlanQuery<'a> {
    /// For each channel, the least and greatest starting value, if the user bounds it.
    pub bounds: Vec<Option<(f64, f64)>>,
    /// `None` asks about any smooth change.
    pub change: Option<&'a Change>,
    /// The length of a test. The default is that of a usual training run, up to 50 steps.
    pub steps: Option<usize>,
    /// Replaces the parts of the model's noise that it names.
    pub noise: Option<&'a StatedNoise>,
    /// The most starts to list, both for tests and for gaps.
    pub count: usize,
}

/// A state from which to start a run, and how useful that run would be.
pub struct Start {
    /// The starting value of each channel, in its unit.
    pub state: Vec<f64>,
    /// What the start is ranked by, which [`Plan::tests`] and [`Plan::gaps`] each define. Larger is more useful.
    pub value: f64,
}

/// The best starts for a test, and the starts from which more good runs would teach the model most.
pub struct Plan {
    /// The length of the runs that were simulated.
    pub steps: usize,
    /// The best starts for a test. Each value is √(δᵀΣ⁻¹δ), the separation of faulty runs from good ones.
    pub tests: Vec<Start>,
    /// Where good runs are lacking. Each value is the model's share of the residual variance along the run.
    pub gaps: Vec<Start>,
    /// The factor by which the best test's separation would grow with half the model's variance.
    pub gain_of_data: f64,
    /// The factor by which the best test's separation would grow with half the noise variance.
    pub gain_of_sensors: f64,
}

struct Planner<'a> {
    model: &'a Model,
    space: ChangeSpace,
    query: &'a PlanQuery<'a>,
    steps: usize,
    changes: Vec<Change>,
}

impl Model {
    /// Finds the starts from which a test would show a fault best, by simulating runs with the model.
    pub fn plan(&self, query: &PlanQuery) -> Result<Plan> {
        let Structure { lags, stride, .. } = self.structure();
        let usual = (self.reference.usual_samples.saturating_sub(1) / stride).saturating_sub(lags);
        let steps = query.steps.unwrap_or(usual.clamp(1, MOST_USUAL_STEPS));
        let space = ChangeSpace::of(&self.reference, stride)?;
        let changes = query
            .change
            .map_or_else(|| space.unknown_changes(&self.reference, stride), |change| vec![change.clone()]);
        let planner = Planner { model: self, space, query, steps, changes };
        let mut openings = planner.openings();
        openings.truncate((MOST_VALUES / ((steps + lags) * stride * self.reference.cloud.rows())).max(1));

        let (known, gaps) = planner.explore(&openings);
        let separations = planner.separations(&known, 1.0);
        let tests = planner.best(known.iter().zip(separations).collect());
        let Some((best, separation)) = tests.first().copied() else {
            return Err(Error::new(
                ErrorCode::TooLittleData,
                "no start within `bounds` stays where the good runs have been; widen them, shorten `steps`, or add good runs there",
            ));
        };
        // δᵀΣ⁻¹δ doubles when both parts of Σ are halved, so halving the model's is like doubling the noise's.
        let at = |noise_scale: f64| {
            planner.separations(std::slice::from_ref(best), noise_scale)[0] / separation.max(1e-300)
        };
        let listed = |starts: Vec<(&GriddedRun, f64)>| {
            starts
                .into_iter()
                .map(|(opening, value)| Start { state: state_of(opening).to_vec(), value })
                .collect()
        };
        Ok(Plan {
            steps,
            gain_of_data: at(2.0) * 2f64.sqrt(),
            gain_of_sensors: at(0.5),
            tests: listed(tests),
            gaps: listed(planner.best(gaps)),
        })
    }
}

impl Planner<'_> {
    /// A model with lags or a clock needs a real past, which only the training runs have.
    fn openings(&self) -> Vec<GriddedRun> {
        let (reference, bounds) = (&self.model.reference, &self.query.bounds);
        let is_within = |opening: &&GriddedRun| {
            state_of(opening)
                .iter()
                .zip(bounds)
                .all(|(value, bounds)| bounds.is_none_or(|(low, high)| (low..=high).contains(value)))
        };
        let mut openings: Vec<GriddedRun> = reference.openings.iter().filter(is_within).cloned().collect();
        if self.model.structure().lags > 0 || self.model.structure().clock {
            return openings;
        }
        let extent = |channel: usize| {
            let (low, high) = reference
                .cloud
                .row(channel)
                .fold((f64::MAX, f64::MIN), |(low, high), value| (value.min(low), value.max(high)));
            bounds[channel]
                .map_or((low, high), |(least, most)| (low.clamp(least, most), high.clamp(least, most)))
        };
        let extents: Vec<(f64, f64)> = (0..bounds.len()).map(extent).collect();
        // Roberts's sequence, which covers a box of any dimension evenly.
        let ratio = (0..30).fold(2.0, |ratio: f64, _| (1.0 + ratio).powf(1.0 / (bounds.len() + 1) as f64));
        for number in 1..=SPREAD_STARTS {
            let state = Matrix::from_fn(bounds.len(), 1, |channel, _| {
                let (low, high) = extents[channel];
                low + (high - low) * (0.5 + number as f64 / ratio.powi(channel as i32 + 1)).fract()
            });
            let opening = GriddedRun::regular("", state, reference.programme.col_range(0..1));
            openings.push(GriddedRun { conditions: self.model.usual_conditions(), ..opening });
        }
        openings
    }

    /// The openings that stay where good runs have been, and all with the model's share of their variance.
    fn explore<'a>(&self, openings: &'a [GriddedRun]) -> (Vec<GriddedRun>, Vec<(&'a GriddedRun, f64)>) {
        let (mut known, mut gaps) = (Vec::new(), Vec::new());
        let cloud = self.space.standardised(&self.model.reference.cloud);
        let (search, reach) = (NearestSearch::new(&cloud.transposed()), reach(&cloud));
        for (opening, run) in openings.iter().zip(self.roll(openings, None)) {
            let Ok(Some(steps)) = self.model.residuals(&run, self.query.noise, 1.0) else { continue };
            let distances = search.squared_distances(&self.space.standardised(&signals_of(&run)));
            if distances.iter().all(|distance| *distance <= reach) {
                known.push(opening.clone());
            }
            gaps.push((opening, model_share(&steps)));
        }
        (known, gaps)
    }

    /// Continues each opening without noise. The inputs are those of a training run.
    fn roll(&self, openings: &[GriddedRun], change: Option<&Change>) -> Vec<GriddedRun> {
        let (model, mut runs) = (self.model, openings.to_vec());
        let (stride, programme) = (model.structure().stride, &model.reference.programme);
        for _ in 0..self.steps {
            let mut points = Matrix::zeros(model.reference.cloud.rows(), 0);
            for run in &mut runs {
                points.push_col(run.signals_at(run.samples() - 1));
                let (state, last) = (state_of(run).to_vec(), run.ticks[run.samples() - 1]);
                for tick in last + 1..=last + stride {
                    Arc::make_mut(&mut run.states).push_col(state.iter().copied());
                    run.inputs.push_col(programme.col(tick % programme.cols()).iter().copied());
                    run.ticks.push(tick);
                }
            }
            let mut moves = model.last_changes(&runs);
            if let Some(change) = change {
                moves.add(&self.space.apply(change, &points, &moves));
            }
            for (number, run) in runs.iter_mut().enumerate() {
                for part in 1..=stride {
                    let state = Arc::make_mut(&mut run.states).col_mut(run.ticks.len() - 1 - stride + part);
                    state
                        .iter_mut()
                        .zip(moves.col(number))
                        .for_each(|(value, change)| *value += change * part as f64 / stride as f64);
                }
            }
        }
        runs
    }

    /// For several changes, the geometric mean, so that a start must do well on all.
    fn separations(&self, openings: &[GriddedRun], noise_scale: f64) -> Vec<f64> {
        let ln_squares = |change: &Change| -> Vec<f64> {
            let ln_square = |run: &GriddedRun| match self.model.residuals(run, self.query.noise, noise_scale)
            {
                Ok(Some(steps)) => squared_norm(steps.z.data()).max(1e-100).ln(),
                _ => -1e3,
            };
            self.roll(openings, Some(change)).par_iter().map(ln_square).collect()
        };
        let all: Vec<Vec<f64>> = self.changes.iter().map(ln_squares).collect();
        (0..openings.len())
            .map(|opening| (0.5 * mean(all.iter().map(|of_change| of_change[opening]))).exp())
            .collect()
    }

    /// Those with the largest values, skipping any that is next to a better one.
    fn best<'a>(&self, mut starts: Vec<(&'a GriddedRun, f64)>) -> Vec<(&'a GriddedRun, f64)> {
        starts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let place = |run: &GriddedRun| {
            self.space.standardised(&signals_of(run).col_range(run.samples() - 1..run.samples()))
        };
        let is_apart = |a: &GriddedRun, b: &GriddedRun| {
            place(a)
                .data()
                .iter()
                .zip(place(b).data())
                .take(a.states.rows())
                .map(|(a, b)| (a - b).powi(2))
                .sum::<f64>()
                >= LEAST_APART.powi(2)
        };
        let mut chosen: Vec<(&GriddedRun, f64)> = Vec::new();
        for (run, value) in starts {
            if chosen.len() < self.query.count && chosen.iter().all(|(other, _)| is_apart(run, other)) {
                chosen.push((run, value));
            }
        }
        chosen
    }
}

fn state_of(run: &GriddedRun) -> &[f64] {
    run.states.col(run.samples() - 1)
}

fn signals_of(run: &GriddedRun) -> Matrix {
    Matrix::from_fn(run.states.rows() + run.inputs.rows(), run.samples(), |signal, sample| {
        run.signal(signal, sample)
    })
}

/// The squared distance from the training samples up to which a state counts as known.
fn reach(cloud: &Matrix) -> f64 {
    let landmarks = cloud.transposed();
    let to_others = |point: usize| {
        let mut distances = squared_distances(&landmarks, &cloud.col_range(point..point + 1)).into_data();
        distances.swap_remove(point);
        distances.into_iter().fold(f64::MAX, f64::min)
    };
    let mut distances: Vec<f64> = (0..cloud.cols()).map(to_others).collect();
    distances.sort_by(f64::total_cmp);
    (KNOWN_FACTOR.powi(2) * distances[(KNOWN_SHARE * (distances.len() - 1) as f64) as usize])
        .max(LEAST_APART.powi(2))
}

fn model_share(steps: &Steps) -> f64 {
    mean(
        steps
            .gp_variance
            .data()
            .iter()
            .zip(steps.noise_variance.data())
            .map(|(model, noise)| model / (model + noise)),
    )
}
