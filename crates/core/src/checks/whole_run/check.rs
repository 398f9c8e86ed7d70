//! The check that all views share.

use super::distance::RidgeDistance;
use super::part::OnPart;
use super::scaling::ScalingRule;
use super::vectors::{Vectors, reference_runs, series};
use super::view::{ComparedEntry, Comparison, View};
use crate::checks::prelude::*;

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
            WholeRun::learn(training, several.iter().flat_map(Vectors::of_each_signal))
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
    /// The good runs' vectors.
    known: Matrix,
    /// The number in training of each. Empty once stored.
    runs: Vec<usize>,
    follows_programme: bool,
    ridge_share: f64,
    distance: RidgeDistance,
}

impl<V: View> Check for WholeRun<V> {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        let known = self.known.select_cols(&training.places_apart(&self.runs, runs));
        Ok(Some(Box::new(Self {
            distance: RidgeDistance::fit(&known, self.distance.scaling.rule, self.ridge_share)?,
            vectors: self.vectors.clone(),
            runs: Vec::new(),
            known,
            ..*self
        })))
    }

    fn parameters(&self) -> Parameters {
        let parameters = Parameters::default()
            .with_matrix("known", self.known.clone())
            .with_index("follows_programme", self.follows_programme.into())
            .with_number("ridge_share", self.ridge_share);
        self.vectors.store(self.distance.scaling.rule.store(parameters))
    }

    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        self.vectors.of_run(run.mended)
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
        Ok(Outcome::plain(self.distance.to(&self.vectors.of_samples(mended, start..end))))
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
        let signal = self.compare(whole.run.mended, whole.prepared, row / size);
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
        Box::new(OnPart { whole: self, vectors: &self.vectors, distance: &self.distance, completion })
    }

    fn spectrum(&self, run: &GriddedRun) -> Option<Vec<SpectrumBand>> {
        self.only_signal()?;
        self.vectors.view.spectrum(&self.compare(run, &self.vectors.of_run(run), 0))
    }
}

impl<V: View> WholeRun<V> {
    fn learn(training: &Training, parts: impl Iterator<Item = Vectors<V>>) -> Result<Vec<NewCheck>> {
        let (runs, tuning) = (reference_runs(training), &training.set.tuning.whole_run);
        let fit = |vectors: Vectors<V>| {
            training.set.control.check()?;
            let known = vectors.of_runs(runs.iter().map(|&run| &training.set.runs[run]));
            let check = Self {
                distance: RidgeDistance::fit(&known, ScalingRule::of(tuning), V::ridge_share(tuning))?,
                ridge_share: V::ridge_share(tuning),
                follows_programme: training.follows_programme,
                runs: runs.clone(),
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
            runs: Vec::new(),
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

    /// `place` is the signal's among those of this check.
    fn compare(&self, run: &GriddedRun, vector: &[f64], place: usize) -> Comparison {
        let (standardiser, size) = (self.vectors.standardisers[place], self.vectors.view.size());
        Comparison {
            standardiser,
            series: series(run, standardiser, 0..run.samples()),
            entries: (place * size..(place + 1) * size).map(|row| self.compare_entry(vector, row)).collect(),
        }
    }

    fn compare_entry(&self, vector: &[f64], row: usize) -> ComparedEntry {
        let (value, scaling) = (vector[row], &self.distance.scaling);
        let low = self.known.row(row).fold(f64::MAX, f64::min);
        let high = self.known.row(row).fold(f64::MIN, f64::max);
        let excess = (value - value.max(low).min(high)) / scaling.spreads[row];
        ComparedEntry { value, low, usual: scaling.medians[row], high, excess }
    }
}
