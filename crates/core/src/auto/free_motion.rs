//! Tells machines whose every step is predictable, although no two runs are alike.

use plumbline_runs::GriddedRun;

use super::held_out::HeldOutRun;
use crate::checks::Training;
use crate::numeric::mean;

/// True if each channel's steps are predicted more closely than its swing repeats from run to run.
pub fn is_free_motion(training: &Training, held_out: &[HeldOutRun]) -> bool {
    let steps = held_out.iter().map(|run| run.steps).sum::<usize>() as f64;
    let is_predictable = |(regression, channel): (usize, usize)| {
        let error =
            (held_out.iter().map(|run| run.squares[regression].residuals).sum::<f64>() / steps).sqrt();
        let swings: Vec<f64> =
            held_out.iter().map(|run| swing(&training.set.runs[run.run], channel)).collect();
        error < standard_deviation(|| swings.iter().copied())
    };
    !training.follows_programme && training.dynamics.channels().enumerate().all(is_predictable)
}

fn swing(run: &GriddedRun, channel: usize) -> f64 {
    standard_deviation(|| run.readings(channel))
}

fn standard_deviation<Values: Iterator<Item = f64>>(values: impl Fn() -> Values) -> f64 {
    let centre = mean(values());
    mean(values().map(|value| (value - centre).powi(2))).sqrt()
}
