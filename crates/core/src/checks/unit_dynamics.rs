//! A unit's own dynamics differ from the common ones by more than those of good units do.
//!
//! Each unit moves by F + δ. Its δ is a linear correction that is fitted to its whitened residuals, and the held-out
//! good runs show how far each entry may go.

use super::good_vectors::GoodVectors;
use super::prelude::*;
use super::scatter::Scatter;
use crate::gp::{FeatureKind, Regression};
use crate::numeric::linalg::ridge_weights;
use crate::numeric::median;

pub const KIND: CheckKind = CheckKind {
    name: "parameters",
    test: Test::Parameters,
    restore,
    learn,
    weight: |tuning| Weight::Share(tuning.weights.broad),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Overall,
    tail: TailRule::LARGEST_SCORE,
};

/// Bounds the cost with many signals.
const MOST_FEATURES: usize = 16;
/// Keeps features that go together in one run from cancelling one another.
const RIDGE: f64 = 0.02;
/// A step counts for no more than so many usual ones, however quiet.
const MOST_WEIGHT: f64 = 3.0;

#[derive(Debug)]
struct UnitDynamics {
    channel: usize,
    /// The features that δ depends on, and the signal behind each. A constant follows them.
    features: Vec<usize>,
    signals: Vec<usize>,
    scatter: Scatter,
    good: GoodVectors,
}

/// The windows of a log are all of one unit.
fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let all = &training.dynamics.features;
    let of_channel = |regression: &Regression| {
        let (channel, slopes) = (regression.channel, &regression.directions.slopes);
        let importance = |feature: usize| match all.list[feature].source {
            FeatureKind::Level(signal) if signal == channel => f64::MAX,
            _ => slopes[feature].abs(),
        };
        let mut features: Vec<usize> =
            (0..all.count()).filter(|&feature| all.signal(feature).is_some()).collect();
        features.sort_by(|&a, &b| importance(b).total_cmp(&importance(a)));
        features.truncate(MOST_FEATURES);
        let signals = features.iter().filter_map(|&feature| all.signal(feature)).collect();
        let check = UnitDynamics {
            channel,
            features,
            signals,
            scatter: Scatter::default(),
            good: GoodVectors::default(),
        };
        NewCheck::new(
            check,
            Usage { scope: Scope::WholeRun, noise: ValidNoise::Same, ..Usage::of_signal(channel) },
        )
    };
    let applies = |regression: &&Regression| {
        training.set.has_whole_runs && training.steps_show_dynamics(regression.channel)
    };
    Ok(training.dynamics.regressions.iter().filter(applies).map(of_channel).collect())
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    Ok(Box::new(UnitDynamics {
        channel: parameters.signal()?,
        features: parameters.indices("features")?,
        signals: parameters.indices("signals")?,
        scatter: Scatter::restore(parameters)?,
        good: GoodVectors::default(),
    }))
}

impl Check for UnitDynamics {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        (!self.scatter.is_empty()).then(|| self.taught(self.good.without(training, runs))).transpose()
    }

    fn parameters(&self) -> Parameters {
        let parameters = Parameters::of_signal(self.channel);
        self.scatter
            .store(parameters.with_indices("features", &self.features).with_indices("signals", &self.signals))
    }

    fn measure(&self, whole: &Stretch) -> Result<Outcome> {
        if self.scatter.is_empty() {
            return Ok(Outcome::Skipped(SkipReason::NotCalibrated));
        }
        Ok(Outcome::Measured(self.measure_vector(&whole.run.placement.terms, &self.vector(whole)?)))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let outlier = self.scatter.outlier(&whole.run.placement.terms, &self.vector(whole).ok()?);
        let symptom = match self.signals.get(outlier.figure) {
            Some(&signal) => Symptom::Response { to: signal },
            None => Symptom::Overall("is pushed one way compared with good runs"),
        };
        Some(Deviation::throughout(self.channel, symptom))
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { unit: Some(self), ..Abilities::default() }
    }
}

impl UnitCheck for UnitDynamics {
    /// Scaled so that noise alone would give entries of about 1.
    fn vector(&self, whole: &Stretch) -> Result<Vec<f64>> {
        let (steps, all) = (&whole.residuals.steps, &whole.run.design.features);
        let variances = steps.noise_variance.row(self.channel).zip(steps.gp_variance.row(self.channel));
        let variances: Vec<f64> = variances.map(|(noise, model)| noise + model).collect();
        let usual = median(variances.iter().copied());
        let mut features = Matrix::with_capacity(self.features.len() + 1, steps.count());
        for (step, variance) in variances.iter().enumerate() {
            let weight = (usual / variance).sqrt().min(MOST_WEIGHT);
            features
                .push_col(self.features.iter().map(|&feature| weight * all[(feature, step)]).chain([weight]));
        }
        let correction = ridge_weights(&features, &whole.residuals.normal_scores[self.channel], RIDGE)?;
        Ok(correction.into_iter().map(|entry| entry * (steps.count() as f64).sqrt()).collect())
    }

    fn measure_vector(&self, terms: &[f64], vector: &[f64]) -> Statistic {
        Statistic::plain(self.scatter.outlier(terms, vector).size)
    }

    fn taught(&self, good: GoodVectors) -> Result<BoxedCheck> {
        let (features, signals) = (self.features.clone(), self.signals.clone());
        Ok(Box::new(Self {
            channel: self.channel,
            features,
            signals,
            scatter: Scatter::fit(&good, 0.3)?,
            good,
        }))
    }
}
