//! The check that all aspects of a vibration share: the largest score among many powers.

use std::fmt::Debug;
use std::marker::PhantomData;

use crate::checks::good_vectors::GoodVectors;
use crate::checks::prelude::*;
use crate::checks::whole_run::reference_runs;
use crate::numeric::{largest, map_in_parallel, spread_indices};
use crate::variation::{Expectation, centred, row_sums};
use crate::vibration::{Analysis, ChannelAnalysis};

/// More would cost memory, and hardly sharpen a mean or a spread.
const MOST_RUNS: usize = 100;
/// The troughs of noise go deeper, and would only crowd a plot.
const LEAST_DECIBELS: f64 = -10.0;

/// One way of looking at a channel's analysis.
pub trait Aspect: Debug + Send + Sync + 'static {
    const TEST: Test;
    const NAME: &'static str;
    const EXTENT: Extent;

    /// The `root` of each power.
    fn entries(channel: &ChannelAnalysis) -> Vec<f64>;

    /// The standard deviation to judge each entry by, given its variance among so many runs. Any good run may
    /// stand for `channel`.
    fn spreads(channel: &ChannelAnalysis, usual: &[f64], variances: &[f64], runs: usize) -> Vec<f64>;

    /// Words the entry with the largest score.
    fn describe(compared: &Compared, entry: usize) -> Deviation;

    /// For a plot.
    fn spectrum(_compared: &Compared, _entry: usize) -> Option<FinePlot> {
        None
    }
}

/// One channel of a run beside the good runs.
pub struct Compared<'a> {
    pub signal: usize,
    pub analysis: &'a Analysis,
    pub channel: &'a ChannelAnalysis,
    /// For each entry. `usual` is at the run's conditions.
    pub entries: Vec<f64>,
    pub usual: Vec<f64>,
    pub spreads: &'a [f64],
    pub scores: Vec<f64>,
}

/// With this exponent, both the power of noise and that of a line which varies by some decibels are about normal.
pub const EXPONENT: f64 = 0.375;

/// A power to the `EXPONENT`.
pub fn root(power: f64) -> f64 {
    // Three square roots are several times as quick as one power.
    let square_root = power.sqrt();
    (square_root * square_root.sqrt()).sqrt()
}

/// The way back from `root`, to decibels.
pub fn decibels(root: f64) -> f64 {
    (10.0 / EXPONENT * root.max(0.0).log10()).max(LEAST_DECIBELS)
}

pub const fn kind<A: Aspect>() -> CheckKind {
    CheckKind {
        name: A::NAME,
        test: A::TEST,
        restore: StandsOut::<A>::restore,
        learn: StandsOut::<A>::learn,
        weight: |tuning| Weight::Share(tuning.weights.vibration),
        theory_weight: None,
        live_weight: None,
        extent: A::EXTENT,
        tail: TailRule { scale: Scale::Linear, ..TailRule::logarithmic(0.0, LeastSpread::Fixed(0.4)) },
    }
}

/// A part of a programme is unlike the whole.
pub fn usage(training: &Training, signal: Option<usize>) -> Usage {
    let scope = if training.follows_programme { Scope::WholeRun } else { Scope::Steps };
    Usage { signal, scope, noise: ValidNoise::Same, ..Usage::ALL_SIGNALS }
}

/// The training runs to compare with, each with its analysis.
pub fn analysed_runs<'a>(training: &Training<'a>) -> Vec<(usize, &'a Analysis)> {
    let analysed = |run: usize| Some((run, &**training.placements[run].analysis.as_ref()?));
    let runs: Vec<_> = reference_runs(training).into_iter().filter_map(analysed).collect();
    spread_indices(runs.len(), MOST_RUNS).into_iter().map(|place| runs[place]).collect()
}

/// `vector` for each of `analysed_runs`.
pub fn good_vectors(training: &Training, vector: impl Fn(&Analysis) -> Vec<f64>) -> GoodVectors {
    let runs: Vec<usize> = analysed_runs(training).iter().map(|(run, _)| *run).collect();
    GoodVectors::new(training, &runs, |run| {
        training.placements[run].analysis.as_deref().map_or(Vec::new(), &vector)
    })
}

#[derive(Debug)]
struct StandsOut<A> {
    signal: usize,
    /// The channel's place among those that vibrate.
    place: usize,
    expectation: Expectation,
    usual: Vec<f64>,
    spreads: Vec<f64>,
    good: GoodVectors,
    aspect: PhantomData<A>,
}

impl<A: Aspect> StandsOut<A> {
    fn learn(training: &Training) -> Result<Vec<NewCheck>> {
        let Some(vibration) = training.vibration.filter(|_| analysed_runs(training).len() > 1) else {
            return Ok(Vec::new());
        };
        let checks = map_in_parallel(vibration.channels.iter().enumerate(), &|(place, channel)| {
            training.set.control.check()?;
            let good = good_vectors(training, |analysis| A::entries(&analysis.channels[place]));
            let check = Self::fit(channel.signal, place, &good, training)?;
            Ok(NewCheck::new(Self { good, ..check }, usage(training, Some(channel.signal))))
        });
        checks.into_iter().collect()
    }

    fn fit(signal: usize, place: usize, good: &GoodVectors, training: &Training) -> Result<Self> {
        let (expectation, vectors) = good.adjusted()?;
        let ((usual, offsets), runs) = (centred(&vectors), vectors.cols());
        let share = 1.0 / (runs - 1).max(1) as f64;
        let variances = row_sums(&offsets, |offset| share * offset * offset);
        let spreads = A::spreads(&analysed_runs(training)[0].1.channels[place], &usual, &variances, runs);
        Ok(Self {
            signal,
            place,
            expectation,
            usual,
            spreads,
            good: GoodVectors::default(),
            aspect: PhantomData,
        })
    }

    fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
        Ok(Box::new(Self {
            signal: parameters.signal()?,
            place: parameters.index("place")?,
            expectation: parameters.expectation()?,
            usual: parameters.list("usual")?.to_vec(),
            spreads: parameters.list("spreads")?.to_vec(),
            good: GoodVectors::default(),
            aspect: PhantomData,
        }))
    }

    fn scores(&self, terms: &[f64], entries: Vec<f64>) -> Vec<f64> {
        let mut scores = self.expectation.adjusted(terms, entries);
        for ((score, usual), spread) in scores.iter_mut().zip(&self.usual).zip(&self.spreads) {
            *score = (*score - usual) / spread;
        }
        scores
    }

    /// With the entry that has the largest score.
    fn compare<'a>(&'a self, analysis: &'a Analysis, terms: &[f64]) -> Option<(Compared<'a>, usize)> {
        let channel = analysis.channels.get(self.place)?;
        let (entries, usual) = (A::entries(channel), self.expectation.expected(terms, &self.usual));
        let scores = self.scores(terms, entries.clone());
        let entry = (0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b]))?;
        let Self { signal, spreads, .. } = self;
        Some((Compared { signal: *signal, analysis, channel, entries, usual, spreads, scores }, entry))
    }
}

impl<A: Aspect> Check for StandsOut<A> {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        Ok(Some(Box::new(Self::fit(self.signal, self.place, &self.good.without(training, runs), training)?)))
    }

    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.signal)
            .with_index("place", self.place)
            .with_expectation(&self.expectation)
            .with_list("usual", self.usual.iter().copied())
            .with_list("spreads", self.spreads.iter().copied())
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        let Some(analysis) = stretch.analysis else { return Ok(Outcome::Skipped(SkipReason::TooFewSamples)) };
        let scores = self.scores(&stretch.run.placement.terms, A::entries(&analysis.channels[self.place]));
        Ok(Outcome::plain(largest(&scores).max(0.0)))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let (compared, entry) = self.compare(whole.analysis?, &whole.run.placement.terms)?;
        let deviation = A::describe(&compared, entry);
        let first = whole.run.run.ticks[0];
        Some(Deviation { from: deviation.onset().map_or(0, |sample| first + sample), ..deviation })
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { vibration: Some(self), ..Abilities::default() }
    }
}

impl<A: Aspect> VibrationCheck for StandsOut<A> {
    fn spectrum(&self, analysis: &Analysis, terms: &[f64]) -> Option<FinePlot> {
        let (compared, entry) = self.compare(analysis, terms)?;
        A::spectrum(&compared, entry)
    }
}
