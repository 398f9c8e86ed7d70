//! Scores training runs with models that have not seen them.

use rayon::prelude::*;

use super::battery::WeightedCheck;
use super::measure::{MeasuredRun, Measurement, Parts};
use crate::detector::calibration::table::{CalibrationTable, HeldOutValues};
use crate::detector::checks::check::{Check, LiveState, Stretch, Training};
use crate::detector::checks::list::BoxedCheck;
use crate::detector::checks::tail_rule::Value;
use crate::detector::gp::residuals::Whitening;
use crate::detector::numeric::mean;
use crate::detector::types::error::Result;
use crate::detector::types::tuning::TUNING;

pub struct HeldOutRun {
    /// Its number in the training set.
    pub run: usize,
    pub steps: usize,
    /// For each check.
    pub values: Vec<HeldOutValues>,
    /// For each regression, the summed squares of the residuals and of z.
    pub squares: Vec<(f64, f64)>,
    /// The signal that strayed furthest from the other runs.
    pub furthest_signal: Option<usize>,
    /// That signal's mean square in this run, in variances of all the training data.
    pub furthest_square: f64,
}

/// Holds out each run in turn, and fills the table from what the checks measure.
pub fn calibrate(
    training: &Training,
    checks: &[WeightedCheck],
) -> Result<(CalibrationTable, Vec<HeldOutRun>)> {
    let runs = training.steps.runs(TUNING.held_out.most_runs);
    let lengths: Vec<usize> = runs.iter().map(|&run| training.steps.span(run).len()).collect();
    let mut table = CalibrationTable::new(&lengths);

    let done = training.set.control.counter(0.7..0.95, runs.len());
    let scored = runs.into_par_iter().map(|run| {
        let held_out = hold_out(training, checks, &table, run)?;
        done().map(|()| held_out)
    });
    let held_out: Vec<HeldOutRun> = scored.collect::<Result<_>>()?;
    for (number, check) in checks.iter().enumerate() {
        let values: Vec<&HeldOutValues> = held_out.iter().map(|run| &run.values[number]).collect();
        table.push(check.description.tail, &values, &lengths);
    }
    Ok((table, held_out))
}

fn hold_out(
    training: &Training,
    checks: &[WeightedCheck],
    table: &CalibrationTable,
    run: usize,
) -> Result<HeldOutRun> {
    let Training { set, dynamics, steps, .. } = training;
    let posteriors = &steps.posteriors_without(dynamics, &[run], set.control)?;
    let refitted = checks.iter().map(|own| own.check.without(&[run], training));
    let refitted: Vec<Option<BoxedCheck>> = refitted.collect::<Result<_>>()?;
    let measurements: Vec<Measurement> = (checks.iter().zip(&refitted))
        .map(|(own, refitted)| (&**refitted.as_ref().unwrap_or(&own.check), Some(own.description.scope)))
        .collect();

    let stepped = steps.stepped(set, dynamics, run);
    let whitening =
        Whitening { dynamics, posteriors, noise: set.noise.as_ref(), noise_scale: 1.0, run: &stepped };
    let stretches = table.prefix_stretches(stepped.step_count());
    let measured = MeasuredRun::new(&whitening, &measurements, &Parts::Starts(&stretches))?;

    let values = |number: usize| HeldOutValues {
        live: checks[number].live_weight.map(|_| live_peak(measurements[number].0, measured.whole(number))),
        ..HeldOutValues::of_starts(measured.values[number].clone())
    };
    let range = checks.iter().position(|own| own.check.is_about_range() && !own.is_veto());
    let excursion = range.and_then(|range| measurements[range].0.explain(&measured.whole(range)));
    let furthest_signal = excursion.map(|excursion| excursion.signal);
    Ok(HeldOutRun {
        run,
        steps: stepped.step_count(),
        values: (0..checks.len()).map(values).collect(),
        squares: dynamics.channels().map(|channel| summed_squares(&measured, channel)).collect(),
        furthest_square: furthest_signal.map_or(0.0, |signal| mean_square_level(training, &measured, signal)),
        furthest_signal,
    })
}

/// The largest value that a check would reach if the run were watched.
fn live_peak(check: &dyn Check, whole: Stretch) -> Value {
    let live_trace = check.live_trace(whole.run);
    let whole = Stretch { trace: live_trace.as_deref().unwrap_or(whole.trace), ..whole };
    let (mut state, mut peak) = (LiveState::default(), Value::plain(0.0));
    for step in whole.steps.clone() {
        let value = check.track(&mut state, &whole, step, &TUNING.monitor);
        peak = Value { size: peak.size.max(value.size), ..value };
    }
    peak
}

fn summed_squares(measured: &MeasuredRun, channel: usize) -> (f64, f64) {
    let steps = &measured.residuals.steps;
    ((0..steps.count()).map(|step| steps.residual(channel, step).powi(2)).sum(), steps.energy(channel))
}

fn mean_square_level(training: &Training, measured: &MeasuredRun, signal: usize) -> f64 {
    let features = &training.dynamics.features;
    let level = (0..features.count()).find(|&feature| features.level_signal(feature) == Some(signal));
    level.map_or(0.0, |level| mean(measured.run.design.features.row(level).map(|value| value * value)))
}
