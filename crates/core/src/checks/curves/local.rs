//! A stretch of a curve is off, once the modes in which good runs vary are taken out.

use std::ops::Range;

use super::channel::CurveChannel;
use super::factors::{Components, Factors, GoodCurves};
use crate::checks::good_vectors::GoodVectors;
use crate::checks::prelude::*;
use crate::numeric::median;
use crate::numeric::smoothing::{running_maximum, running_mean};
use crate::variation::Expectation;

pub const KIND: CheckKind = CheckKind {
    name: "local",
    test: Test::Local,
    restore,
    learn,
    weight: |tuning| Weight::Share(tuning.weights.sharp),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Brief,
    tail: TailRule::logarithmic(0.5, LeastSpread::Fixed(0.05)),
};

/// In points. They define the stored spreads, so they never change.
const WIDTHS: [usize; 4] = [2, 6, 18, 54];

#[derive(Debug)]
struct Local {
    channel: CurveChannel,
    expectation: Expectation,
    factors: Factors,
    /// points × widths: the standard deviation of each window's mean among good runs.
    spreads: Matrix,
    good: GoodCurves,
}

struct Window {
    points: Range<usize>,
    /// In standard deviations, negative below the usual curve.
    score: f64,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    CurveChannel::learn_each(training, |channel, runs| {
        let good = GoodVectors::new(training, runs, |run| channel.of_training_run(training, run));
        let good = GoodCurves::new(good, channel.floor, training.set.tuning.curves.ridges.0)?;
        let (expectation, components) = good.fit(training, &[])?;
        Ok(Local { good, ..Local::new(channel, expectation, components, training) })
    })
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    Ok(Box::new(Local {
        channel: CurveChannel::restore(parameters)?,
        expectation: parameters.expectation()?,
        factors: Factors::restore(parameters)?,
        spreads: parameters.matrix("spreads")?.clone(),
        good: GoodCurves::default(),
    }))
}

impl Check for Local {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        let (expectation, components) = self.good.fit(training, runs)?;
        Ok(Some(Box::new(Self::new(self.channel, expectation, components, training))))
    }

    fn parameters(&self) -> Parameters {
        let parameters = Parameters::default().with_expectation(&self.expectation);
        self.factors.store(self.channel.store(parameters.with_matrix("spreads", self.spreads.clone())))
    }

    /// The aligned curve, as it would be at the mean conditions.
    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        let terms = &run.placement.terms;
        let curve = self.channel.of_run(run, || self.expectation.expected(terms, &self.factors.centre));
        self.expectation.adjusted(terms, curve)
    }

    fn measure(&self, whole: &Stretch) -> Result<Outcome> {
        Ok(Outcome::plain(self.worst_window(whole.prepared).map_or(0.0, |window| window.score.abs())))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let (window, timing) = (self.worst_window(whole.prepared)?, whole.run.placement.timing.as_ref()?);
        let points = self.factors.shifted_stretch(whole.prepared, window.points);
        let is_above = self.factors.leftover(whole.prepared)[points.clone()].iter().sum::<f64>() > 0.0;
        Some(Deviation {
            signal: self.channel.standardiser.signal,
            symptom: if is_above { Symptom::ABOVE } else { Symptom::BELOW },
            from: timing.tick(points.start),
            until: (points.end < timing.positions.len()).then(|| timing.tick(points.end)),
        })
    }
}

impl Local {
    fn new(
        channel: CurveChannel,
        expectation: Expectation,
        components: Components,
        training: &Training,
    ) -> Self {
        let (leftovers, factors) = (components.held_out_leftovers(), components.factors());
        let (points, runs) = (leftovers.rows(), leftovers.cols());
        let leeway = ((training.set.tuning.curves.leeway * points as f64) as usize).max(3);
        let mut spreads = Matrix::zeros(points, 0);
        for width in WIDTHS.into_iter().filter(|&width| width <= (points / 5).max(WIDTHS[0])) {
            let mut variances = vec![0.0; points];
            for run in 0..runs {
                let means = running_mean(leftovers.col(run), width);
                variances
                    .iter_mut()
                    .zip(means)
                    .for_each(|(variance, mean)| *variance += mean * mean / runs as f64);
            }
            let variances = running_mean(&running_maximum(&variances, leeway), 2 * width + 7);
            let usual = median(variances.iter().copied());
            let spread = |(variance, scale): (&f64, &f64)| {
                (variance + 0.2 * usual).max(0.0).sqrt().hypot(channel.floor / scale)
            };
            spreads.push_col(variances.iter().zip(&factors.scales).map(spread));
        }
        Self { channel, expectation, factors, spreads, good: GoodCurves::default() }
    }

    fn worst_window(&self, curve: &[f64]) -> Option<Window> {
        let leftover = self.factors.leftover(curve);
        let worst_of_width = |(place, &width): (usize, &usize)| {
            let means = running_mean(&leftover, width);
            let scores = means.iter().zip(self.spreads.col(place)).map(|(mean, spread)| mean / spread);
            let (middle, score) = scores.enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
            Some(Window { points: middle.saturating_sub(width / 2)..middle + width / 2, score })
        };
        let windows = WIDTHS.iter().take(self.spreads.cols()).enumerate().filter_map(worst_of_width);
        windows.max_by(|a, b| a.score.abs().total_cmp(&b.score.abs()))
    }
}
