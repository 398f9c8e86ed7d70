//! The mean good curve of a channel that repeats from run to run.

use plumbline_runs::{GriddedRun, Matrix, Result};

use super::parameters::{MissingParameter, Parameters};
use crate::gp::{ChangeScale, TrainingSet, normal_score};
use crate::numeric::mean;
use crate::types::Test;

#[derive(Clone, Debug)]
pub struct MeanCurve {
    pub channel: usize,
    /// For each place on the grid: how many runs have it, their mean, and their summed squares about it.
    moments: Matrix,
    /// Added to every variance, so that a sample at which all runs happened to agree is not too strict.
    floor: f64,
    /// These two are as in `ProfileTuning`.
    fewest_runs: f64,
    tail_dof: f64,
    /// In formats 1 and 2, so many neighbours on each side had this share in a sample's spread.
    neighbours: usize,
    neighbour_share: f64,
}

/// One sample beside the curve.
#[derive(Clone, Copy)]
struct Gap {
    size: f64,
    variance: f64,
    runs: f64,
}

impl MeanCurve {
    /// Windows of a log start anywhere in a cycle, and an angle or a totaliser at any value.
    pub fn fit_all(set: &TrainingSet) -> Vec<Self> {
        let may_repeat = |&channel: &usize| {
            set.has_whole_runs && set.periods[channel].is_none() && !set.totalisers.contains(&channel)
        };
        (0..set.channels()).filter(may_repeat).filter_map(|channel| Self::fit(set, channel)).collect()
    }

    /// `None` for a channel that does not repeat.
    fn fit(set: &TrainingSet, channel: usize) -> Option<Self> {
        let (runs, tuning) = (set.runs, set.tuning.profile);
        let mut lengths: Vec<usize> = runs.iter().map(GriddedRun::samples).collect();
        lengths.sort_unstable();
        // Bounded by samples, not by the grid, which a long gap can make endless.
        let mut moments = Matrix::zeros(3, 2 * lengths[lengths.len().checked_sub(tuning.fewest_runs)?]);
        runs.iter().for_each(|run| add_run(&mut moments, run, channel, 1.0));
        let enough = (tuning.fewest_runs as f64).max(runs.len() as f64 / 4.0);
        let moments =
            moments.col_range(0..(0..moments.cols()).rfind(|&tick| moments[(0, tick)] >= enough)? + 1);

        let known =
            || (0..moments.cols()).map(|tick| moments.col(tick)).filter(|moments| moments[0] >= enough);
        let centre = mean(known().map(|moments| moments[1]));
        let mut variances: Vec<f64> = known().map(|moments| moments[2] / (moments[0] - 1.0)).collect();
        variances.sort_by(f64::total_cmp);
        let along = mean(known().map(|moments| (moments[1] - centre).powi(2)));
        let repeats = mean(variances.iter().copied()) < tuning.repeating_share * along;
        if !repeats && !set.settings.forces(Test::Profile) {
            return None;
        }
        let floor = tuning.floor_share * variances[variances.len() / 2]
            + rounding_variance(runs, channel)?
            + 1e-8 * along;
        Some(Self {
            channel,
            moments,
            floor,
            fewest_runs: tuning.fewest_runs as f64,
            neighbours: 0,
            neighbour_share: 0.0,
            tail_dof: tuning.tail_dof,
        })
    }

    /// The curve of the other runs. It reaches as far as this one, give or take a run.
    pub fn without<'a>(&self, runs: impl Iterator<Item = &'a GriddedRun>) -> Self {
        let mut others = Self { fewest_runs: self.fewest_runs - 1.0, ..self.clone() };
        runs.for_each(|run| add_run(&mut others.moments, run, self.channel, -1.0));
        others
    }

    pub fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.channel)
            .with_matrix("moments", self.moments.clone())
            .with_number("floor", self.floor)
            .with_number("fewest_runs", self.fewest_runs)
            .with_index("neighbours", self.neighbours)
            .with_number("neighbour_share", self.neighbour_share)
            .with_number("tail_dof", self.tail_dof)
    }

    pub fn restore(parameters: &Parameters) -> Result<Self, MissingParameter> {
        Ok(Self {
            channel: parameters.signal()?,
            moments: parameters.matrix("moments")?.clone(),
            floor: parameters.number("floor")?,
            fewest_runs: parameters.number("fewest_runs")?,
            neighbours: parameters.index("neighbours")?,
            neighbour_share: parameters.number("neighbour_share")?,
            tail_dof: parameters.number("tail_dof")?,
        })
    }

    /// Each sample's distance from the curve as a normal score, or NaN where the curve has ended.
    pub fn deviations(&self, run: &GriddedRun) -> Vec<f64> {
        self.deviations_looking(run, self.neighbours)
    }

    /// The same, but no sample's depends on a later one.
    pub fn deviations_so_far(&self, run: &GriddedRun) -> Vec<f64> {
        self.deviations_looking(run, 0)
    }

    fn deviations_looking(&self, run: &GriddedRun, ahead: usize) -> Vec<f64> {
        let gaps: Vec<Option<Gap>> = (0..run.samples()).map(|sample| self.gap(run, sample)).collect();
        let score = |sample: usize| {
            let Some(gap) = gaps[sample] else { return f64::NAN };
            let near = &gaps[sample.saturating_sub(self.neighbours)..gaps.len().min(sample + ahead + 1)];
            let variance = (1.0 - self.neighbour_share) * gap.variance
                + self.neighbour_share * mean(near.iter().flatten().map(|near| near.variance))
                + self.floor;
            normal_score(gap.size / (variance * (1.0 + 1.0 / gap.runs)).sqrt(), self.tail_dof)
        };
        (0..run.samples()).map(score).collect()
    }

    fn gap(&self, run: &GriddedRun, sample: usize) -> Option<Gap> {
        let tick = run.ticks[sample];
        let &[runs, mean, squares] = self.moments.data().get(3 * tick..3 * tick + 3)? else { return None };
        let size = run.states[(self.channel, sample)] - mean;
        (runs >= self.fewest_runs).then(|| Gap { size, variance: squares.max(0.0) / (runs - 1.0), runs })
    }
}

/// Welford's update. A `sign` of −1 takes the run out again.
fn add_run(moments: &mut Matrix, run: &GriddedRun, channel: usize, sign: f64) {
    for (&tick, value) in run.ticks.iter().zip(run.states.row(channel)) {
        if let Some([count, mean, squares]) = moments.data_mut().get_mut(3 * tick..3 * tick + 3) {
            *count += sign;
            let before = sign * (value - *mean);
            *mean += before / count.max(1.0);
            *squares += before * (value - *mean);
        }
    }
}

/// `None` for a channel that never changes.
fn rounding_variance(runs: &[GriddedRun], channel: usize) -> Option<f64> {
    let mut changes = Vec::new();
    for run in runs {
        changes.extend(
            run.step_starts().map(|start| run.states[(channel, start + 1)] - run.states[(channel, start)]),
        );
    }
    ChangeScale::of(changes.iter().copied()).map(|changes| changes.floor * changes.scale.powi(2))
}
