//! Measures good runs for their limits, and learns from them which gaps a logger leaves.

use plumbline_runs::{Layout, MeasuredRun};

use super::limit::FixedLimit;
use super::measure::{Measurement, Reading, WIDEST_STEP};
use crate::numeric::median;

/// A new run's widest gap may be this much wider than those of the good runs.
const MARGIN: f64 = 1.5;
/// One run in this many, those with the widest gaps, may have met with a mishap and so sets no standard.
const RUNS_A_MISHAP: usize = 50;

/// What some limits measure in some good runs.
pub struct LimitSurvey<'a> {
    limits: &'a [FixedLimit],
    layout: &'a Layout,
    /// By run and then by limit.
    readings: Vec<Vec<Option<Reading>>>,
}

impl<'a> LimitSurvey<'a> {
    /// Without any run.
    pub fn new(limits: &'a [FixedLimit], layout: &'a Layout) -> Self {
        Self { limits, layout, readings: Vec::new() }
    }

    /// The run must have been checked.
    pub fn add(&mut self, run: &MeasuredRun) {
        self.readings.push(self.limits.iter().map(|limit| limit.read(run, self.layout, None)).collect());
    }

    /// For each limit, the widest step between readings that it is to tolerate, in intervals of the grid.
    pub fn tolerated_steps(&self) -> Vec<f64> {
        (0..self.limits.len()).map(|limit| self.tolerated_step(limit)).collect()
    }

    /// By run and then by limit, as a version that was trained on these runs would measure them.
    pub fn measurements(&self) -> Vec<Vec<Measurement>> {
        let tolerated = self.tolerated_steps();
        let of_run = |readings: &Vec<Option<Reading>>| {
            let all = self.limits.iter().zip(readings).zip(&tolerated);
            all.map(|((limit, &reading), &step)| limit.judge(reading, step)).collect()
        };
        self.readings.iter().map(of_run).collect()
    }

    fn tolerated_step(&self, limit: usize) -> f64 {
        let readings = || self.readings.iter().filter_map(|readings| readings[limit]);
        let mut steps: Vec<f64> = readings().map(|reading| reading.widest_step).collect();
        if steps.is_empty() {
            return WIDEST_STEP;
        }
        steps.sort_by(|a, b| b.total_cmp(a));
        let mishaps = if steps.len() < 3 { 0 } else { steps.len().div_ceil(RUNS_A_MISHAP) };
        // A run at the grid's own rate must do, however fast the good runs were sampled.
        (MARGIN * steps[mishaps].max(1.0))
            .max(WIDEST_STEP * median(readings().map(|reading| reading.interval)))
    }
}
