//! The check that all views share.

use super::distance::RidgeDistance;
use super::part::OnPart;
use super::scaling::ScalingRule;
use super::vectors::{Vectors, reference_runs};
use super::view::{ComparedEntry, Comparison, View};
use crate::checks::good_vectors::GoodVectors;
use crate::checks::prelude::*;
use crate::variation::Expectation;

/// On all signals together, where weak signs add up.
pub const fn joint_kind<V: View>() -> CheckKind {
    CheckKind {
        name: V::JOINT_NAME,
        test: V::TEST,
        restore: WholeRun::<V>::restore,
        learn: |training| WholeRun::<V>::learn(training, Vectors::plan(training).into_iter()),
        weight: |tuning| Weight::Share(V::weight(&tuning.weights)),
        theory_weight: None,
        live_weight: None,
        extent: Extent::Overall,
        tail: TailRule::logarithmic(0.3, LeastSpread::Fixed(0.03)),
    }
}

/// On each of several signals, where a sign is not drowned.
pub const fn single_kind<V: View>() -> CheckKind {
    CheckKind {
        name: V::SINGLE_NAME,
        learn: |training| {
            let several = Vectors::<V>::plan(training).filter(|all| all.standardisers.len() > 1);
            let signals =
                |all: &Vectors<V>| if V::SUITS_INPUTS { usize::MAX } else { all.channels(training) };
            WholeRun::learn(training, several.iter().flat_map(|all| all.of_each_signal().take(signals(all))))
        },
        weight: |tuning| {
            Weight::Share(V::weight(&tuning.weights) * tuning.whole_run.weight_of_single_signals)
        },
        ..joint_kind::<V>()
    }
}

#[derive(Debug)]
struct WholeRun<V> {
    vectors: Vectors<V>,
    expectation: Expectation,
    /// The good runs' vectors, at the mean conditions.
    known: Matrix,
    good: GoodVectors,
    follows_programme: bool,
    ridge_share: f64,
    distance: RidgeDistance,
}

impl<V: View> Check for WholeRun<V> {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        let (expectation, known) = self.good.without(training, runs).adjusted()?;
        Ok(Some(Box::new(Self {
            distance: RidgeDistance::fit(&known, self.distance.scaling.rule, self.ridge_share)?,
            vectors: self.vectors.clone(),
            good: GoodVectors::default(),
            expectation,
            known,
            ..*self
        })))
    }

    fn parameters(&self) -> Parameters {
        let parameters = Parameters::default()
            .with_expectation(&self.expectation)
            .with_matrix("known", self.known.clone())
            .with_index("follows_programme", self.follows_programme.into())
            .with_number("ridge_share", self.ridge_share);
        self.vectors.store(self.distance.scaling.rule.store(parameters))
    }

    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        self.expectation.adjusted(&run.placement.terms, self.vectors.of_run(run.mended))
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        let (run, samples) = (stretch.run.run, stretch.samples());
        if self.takes_stretches() && samples.len() < self.vectors.view.fewest_samples() {
            return Ok(Outcome::Skipped(SkipReason::TooFewSamples));
        }
        if samples.len() == run.samples() {
            return Ok(Outcome::plain(self.distance.to(stretch.prepared)));
        }
        let (mended, first, last) =
            (stretch.run.mended, run.ticks[samples.start], run.ticks[samples.end - 1]);
        let start = mended.ticks.partition_point(|&tick| tick < first).min(mended.samples() - 1);
        let end = mended.ticks.partition_point(|&tick| tick <= last);
        let vector = self.vectors.of_samples(mended, start..end);
        Ok(Outcome::plain(self.distance.to(&self.expectation.adjusted(&stretch.run.placement.terms, vector))))
    }

    /// The entry that lies furthest outside the good runs' range.
    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let (view, size) = (&self.vectors.view, self.vectors.view.size());
        let clarity = |row: usize| {
            let excess = self.compare_entry(whole.prepared, row).excess.abs();
            let within = (whole.prepared[row] - self.distance.scaling.medians[row])
                / self.distance.scaling.spreads[row];
            excess * view.plainness(row % size) + 1e-9 * within.abs()
        };
        let rows = (0..size * self.vectors.standardisers.len()).map(|row| (row, clarity(row)));
        let (row, _) = rows.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let signal = self.compare(whole.run.mended, &whole.run.placement.terms, whole.prepared, row / size);
        Some(match signal.entries[row % size].excess {
            0.0 => Deviation::throughout(signal.standardiser.signal, Symptom::SLIGHTLY_OFF),
            _ => view.describe(&signal, row % size),
        })
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { whole_run: Some(self), ..Abilities::default() }
    }
}

impl<V: View> WholeRunCheck for WholeRun<V> {
    fn measure_robustly(&self, whole: &Stretch) -> Statistic {
        Statistic::plain(self.distance.scaling.robust_distance(whole.prepared))
    }

    fn on_part(&self, completion: Completion) -> Box<dyn Check + '_> {
        Box::new(OnPart {
            whole: self,
            vectors: &self.vectors,
            expectation: &self.expectation,
            distance: &self.distance,
            completion,
        })
    }

    fn spectrum(&self, run: &GriddedRun, terms: &[f64]) -> Option<Vec<SpectrumBand>> {
        self.only_signal()?;
        let vector = self.expectation.adjusted(terms, self.vectors.of_run(run));
        self.vectors.view.spectrum(&self.compare(run, terms, &vector, 0))
    }
}

impl<V: View> WholeRun<V> {
    fn learn(training: &Training, parts: impl Iterator<Item = Vectors<V>>) -> Result<Vec<NewCheck>> {
        let (runs, tuning) = (reference_runs(training), &training.set.tuning.whole_run);
        let fit = |vectors: Vectors<V>| {
            training.set.control.check()?;
            let good = GoodVectors::new(training, &runs, |run| vectors.of_run(&training.set.runs[run]));
            let (expectation, known) = good.adjusted()?;
            let check = Self {
                distance: RidgeDistance::fit(&known, ScalingRule::of(tuning), tuning.ridge)?,
                ridge_share: tuning.ridge,
                follows_programme: training.follows_programme,
                good,
                expectation,
                vectors,
                known,
            };
            let usage = check.usage();
            Ok(NewCheck::new(check, usage))
        };
        parts.map(fit).collect()
    }

    fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
        let (known, ridge_share) = (parameters.vectors("known")?.clone(), parameters.number("ridge_share")?);
        let distance = RidgeDistance::fit(&known, ScalingRule::restore(parameters)?, ridge_share);
        Ok(Box::new(Self {
            vectors: Vectors::restore(parameters)?,
            distance: distance.map_err(|_| MissingParameter("known".into()))?,
            follows_programme: parameters.index("follows_programme")? == 1,
            expectation: parameters.expectation()?,
            good: GoodVectors::default(),
            known,
            ridge_share,
        }))
    }

    fn usage(&self) -> Usage {
        let follows_range = V::FOLLOWS_RANGE && !self.follows_programme;
        Usage {
            signal: self.only_signal(),
            fault: None,
            scope: if self.takes_stretches() { Scope::Steps } else { Scope::WholeRun },
            subject: if follows_range { Subject::MotionOrRange } else { Subject::Motion },
            noise: ValidNoise::Same,
        }
    }

    fn only_signal(&self) -> Option<usize> {
        match self.vectors.standardisers[..] {
            [only] => Some(only.signal),
            _ => None,
        }
    }

    /// A part of a programme is unlike the whole.
    fn takes_stretches(&self) -> bool {
        V::SUITS_STRETCHES && !self.follows_programme
    }

    /// In the run's own conditions. `vector` is at the mean ones, and `place` is the signal's among those of this check.
    fn compare(&self, run: &GriddedRun, terms: &[f64], vector: &[f64], place: usize) -> Comparison {
        let (standardiser, size) = (self.vectors.standardisers[place], self.vectors.view.size());
        let (effects, values) =
            (self.expectation.effects(terms), self.expectation.restored(terms, vector.to_vec()));
        let entry = |row: usize| {
            let (entry, effect) = (self.compare_entry(vector, row), effects.get(row).copied().unwrap_or(0.0));
            let [low, usual, high] = [entry.low, entry.usual, entry.high].map(|value| value + effect);
            ComparedEntry { value: values[row], low, usual, high, ..entry }
        };
        let entries = (place * size..(place + 1) * size).map(entry).collect();
        Comparison { standardiser, series: standardiser.series(run, 0..run.samples()), entries }
    }

    fn compare_entry(&self, vector: &[f64], row: usize) -> ComparedEntry {
        let (value, scaling) = (vector[row], &self.distance.scaling);
        let low = self.known.row(row).fold(f64::MAX, f64::min);
        let high = self.known.row(row).fold(f64::MIN, f64::max);
        let excess = (value - value.max(low).min(high)) / scaling.spreads[row];
        ComparedEntry { value, low, usual: scaling.medians[row], high, excess }
    }
}
