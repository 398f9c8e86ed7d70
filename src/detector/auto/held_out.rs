//! Scores training runs with models that have not seen them.

use std::ops::Range;

use rayon::prelude::*;

use super::Task;
use super::battery::Battery;
use super::features::Design;
use super::learn::{Dynamics, Training};
use super::regression::Posterior;
use super::residuals::{Pass, Projection};
use super::sentry::{Readings, Sentry};
use super::statistics::{self, Value};
use crate::detector::error::Result;
use crate::detector::numeric::{mean, spread_indices};

/// More runs would cost time and hardly move the calibration.
const MOST_RUNS: usize = 1000;

#[derive(Default)]
pub struct HeldOutRun {
    pub run: usize,
    pub steps: usize,
    /// Each check's value on the run's first steps, for each of `prefixes` and then for the whole run.
    pub values: Vec<Vec<Option<Value>>>,
    /// The largest value of each of the checks on live runs.
    pub peaks: Vec<f64>,
    /// For each regression, the summed squares of the residuals and of z.
    pub squares: Vec<(f64, f64)>,
    /// The signal that strayed furthest from the other runs.
    pub furthest_signal: Option<usize>,
    /// That signal's mean square in this run, in variances of all the training data.
    pub furthest_square: f64,
}

pub struct HeldOut {
    /// Lengths in steps, ascending, all shorter than a typical run.
    pub prefixes: Vec<usize>,
    pub runs: Vec<HeldOutRun>,
}

impl HeldOut {
    pub fn score(task: &Task, dynamics: &Dynamics, training: &Training, battery: &Battery) -> Result<Self> {
        let spans = spans(training, MOST_RUNS);
        let mut lengths: Vec<usize> = spans.iter().map(Range::len).collect();
        lengths.sort_unstable();
        let halved = std::iter::successors(Some(lengths[lengths.len() / 10]), |length| Some(length / 2));
        let mut prefixes: Vec<usize> = halved.skip(1).take_while(|&length| length > 0).collect();
        prefixes.reverse();

        let done = task.counter(0.7..0.95, spans.len());
        let runs = spans.into_par_iter().map(|span| {
            let run = score_run(task, dynamics, training, battery, span, &prefixes)?;
            done().map(|()| run)
        });
        Ok(Self { runs: runs.collect::<Result<_>>()?, prefixes })
    }
}

/// Where in the training steps each of up to `most` runs lies.
pub fn spans(training: &Training, most: usize) -> Vec<Range<usize>> {
    let mut spans: Vec<Range<usize>> = Vec::new();
    for own in training.steps.chunk_by(|a, b| a.0 == b.0) {
        let start = spans.last().map_or(0, |last| last.end);
        spans.push(start..start + own.len());
    }
    spread_indices(spans.len(), most).into_iter().map(|run| spans[run].clone()).collect()
}

pub fn posteriors_without(
    task: &Task,
    dynamics: &Dynamics,
    training: &Training,
    span: Range<usize>,
) -> Result<Vec<Posterior>> {
    let without_run = dynamics.regressions.iter().zip(&training.evidence).map(|(regression, evidence)| {
        let mut evidence = evidence.clone();
        regression.add_to(
            &mut evidence,
            &training.design,
            &dynamics.smooth,
            span.clone(),
            -1.0,
            task.control,
        )?;
        evidence.posterior()
    });
    without_run.collect()
}

/// The stretches that end at each of `prefixes`, and then at the run's end.
pub fn rungs(prefixes: &[usize], steps: usize) -> Vec<Range<usize>> {
    let ends: Vec<usize> = prefixes.iter().map(|&prefix| prefix.min(steps)).chain([steps]).collect();
    [&0].into_iter().chain(&ends).zip(&ends).map(|(&start, &end)| start..end).collect()
}

fn score_run(
    task: &Task,
    dynamics: &Dynamics,
    training: &Training,
    battery: &Battery,
    span: Range<usize>,
    prefixes: &[usize],
) -> Result<HeldOutRun> {
    let posteriors = posteriors_without(task, dynamics, training, span.clone())?;
    let number = training.steps[span.start].0;
    let (run, starts) =
        (&task.runs[number], training.steps[span.clone()].iter().map(|step| step.1).collect::<Vec<_>>());
    let design = Design {
        features: training.design.features.col_range(span.clone()),
        changes: training.design.changes.col_range(span.clone()),
    };

    let stretches = rungs(prefixes, span.len());
    let mut so_far = vec![Projection::none(dynamics.directions()); posteriors.len()];
    let mut explained = vec![Vec::new(); stretches.len()];
    let pass = Pass {
        dynamics,
        posteriors: &posteriors,
        noise: task.noise.as_ref(),
        noise_scale: 1.0,
        run,
        starts: &starts,
        design: &design,
    };
    let steps = pass.whiten(&stretches, |stretch, regression, projection| {
        so_far[regression].add(&projection);
        explained[stretch].push(statistics::dynamics(&so_far[regression])?);
        Ok(())
    })?;

    let series = battery.series(dynamics, (run, &starts, &design), &steps, Some(number));
    let values = stretches.iter().zip(&explained).map(|(stretch, explained)| {
        battery.checks.iter().map(|check| series.measure(check, 0..stretch.end, explained)).collect()
    });
    let squares = dynamics.regressions.iter().map(|regression| {
        let residuals = (0..steps.count()).map(|step| steps.residual(regression.channel, step).powi(2));
        (residuals.sum(), steps.energy(regression.channel))
    });
    let furthest = design.features.col(series.furthest_step());
    let furthest_signal = battery.region.furthest_signal(&dynamics.features, furthest, Some(number));
    let level = (0..design.features.rows())
        .find(|&row| furthest_signal.is_some() && dynamics.features.level_signal(row) == furthest_signal);
    let readings = Readings::new(battery, (run, &starts), &steps, series.squared_distances.clone(), true);
    Ok(HeldOutRun {
        peaks: readings.peaks(&Sentry::checks(dynamics, battery, task.noise.is_some()), dynamics),
        furthest_square: level.map_or(0.0, |row| mean(design.features.row(row).map(|x| x * x))),
        run: number,
        furthest_signal,
        steps: span.len(),
        values: values.collect(),
        squares: squares.collect(),
    })
}
