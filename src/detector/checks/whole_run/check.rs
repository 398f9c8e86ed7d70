//! The check that all views share.

use super::distance::RidgeDistance;
use super::scaling::ScalingRule;
use super::vectors::{Vectors, reference_runs, series};
use super::view::{ComparedEntry, Comparison, View};
use crate::detector::checks::check::{
    Check, Description, Extent, Scope, SpectrumBand, Stretch, Training, ValidNoise, Weight,
};
use crate::detector::checks::deviation::{Deviation, Symptom};
use crate::detector::checks::parameters::{Parameters, Unreadable};
use crate::detector::checks::tail_rule::{LeastSpread, TailRule, Value};
use crate::detector::gp::features::SteppedRun;
use crate::detector::numeric::Matrix;
use crate::detector::types::error::Result;
use crate::detector::types::run::Run;
use crate::detector::types::tuning::TUNING;

/// On all signals together, where weak signs add up, or on one, where a sign is not drowned.
#[derive(Debug)]
pub struct WholeRun<V, const JOINT: bool> {
    vectors: Vectors<V>,
    /// The good runs' vectors.
    known: Matrix,
    /// The number in training of each. Empty once stored.
    runs: Vec<usize>,
    follows_programme: bool,
    ridge_share: f64,
    distance: RidgeDistance,
}

impl<V: View, const JOINT: bool> Check for WholeRun<V, JOINT> {
    fn description() -> Description {
        let (name, weight) = match JOINT {
            true => (V::JOINT_NAME, V::TUNING.weight),
            false => (V::TEST, V::TUNING.weight * TUNING.whole_run.weight_of_single_signals),
        };
        let tail = TailRule::logarithmic(0.3, LeastSpread::Fixed(0.03));
        Description {
            extent: Extent::Overall,
            noise: ValidNoise::Same,
            ..Description::new(name, V::TEST, Weight::Share(weight), tail)
        }
    }

    fn learn(training: &Training) -> Result<Vec<Self>> {
        let Some(all) = Vectors::<V>::plan(training) else { return Ok(Vec::new()) };
        let parts = match (JOINT, all.standards.len()) {
            (true, _) => vec![all],
            (false, 1) => Vec::new(),
            (false, _) => all.of_each_signal().collect(),
        };
        let runs = reference_runs(training);
        let fit = |vectors: Vectors<V>| {
            training.set.control.check()?;
            let known = vectors.of_runs(runs.iter().map(|&run| &training.set.runs[run]));
            Ok(Self {
                distance: RidgeDistance::fit(&known, ScalingRule::TUNED, V::TUNING.ridge_share)?,
                ridge_share: V::TUNING.ridge_share,
                follows_programme: training.follows_programme,
                runs: runs.clone(),
                vectors,
                known,
            })
        };
        parts.into_iter().map(fit).collect()
    }

    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<Box<dyn Check>>> {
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
        let own = Parameters::default()
            .with_matrix("known", self.known.clone())
            .with_index("follows_programme", self.follows_programme.into())
            .with_number("ridge_share", self.ridge_share);
        self.vectors.store(self.distance.scaling.rule.store(own))
    }

    fn restore(parameters: &Parameters) -> Result<Self, Unreadable> {
        let (known, ridge_share) = (parameters.vectors("known")?.clone(), parameters.number("ridge_share")?);
        let distance = RidgeDistance::fit(&known, ScalingRule::restore(parameters)?, ridge_share);
        Ok(Self {
            vectors: Vectors::restore(parameters)?,
            distance: distance.map_err(|_| Unreadable("known".into()))?,
            follows_programme: parameters.index("follows_programme")? == 1,
            runs: Vec::new(),
            known,
            ridge_share,
        })
    }

    fn signal(&self) -> Option<usize> {
        match self.vectors.standards[..] {
            [only] => Some(only.signal),
            _ => None,
        }
    }

    /// A part of a programme is unlike the whole.
    fn scope(&self) -> Option<Scope> {
        (self.follows_programme || !V::SUITS_STRETCHES).then_some(Scope::WholeRun)
    }

    fn follows_range(&self) -> bool {
        V::FOLLOWS_RANGE && !self.follows_programme
    }

    fn trace(&self, run: &SteppedRun) -> Vec<f64> {
        self.vectors.of_run(run.run)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Option<Value>> {
        let (run, samples) = (stretch.run.run, stretch.samples());
        if self.scope().is_none() && samples.len() < self.vectors.view.fewest_samples() {
            return Ok(None);
        }
        Ok(Some(Value::plain(match samples.len() == run.samples() {
            true => self.distance.to(stretch.trace),
            false => self.distance.to(&self.vectors.of_samples(run, samples)),
        })))
    }

    fn measure_robustly(&self, whole: &Stretch) -> Option<Value> {
        Some(Value::plain(self.distance.scaling.robust_distance(whole.trace)))
    }

    /// The entry that lies furthest outside the good runs' range.
    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let (view, size) = (&self.vectors.view, self.vectors.view.size());
        let clarity = |row: usize| {
            let excess = self.compare_entry(whole.trace, row).excess.abs();
            let within =
                (whole.trace[row] - self.distance.scaling.medians[row]) / self.distance.scaling.spreads[row];
            excess * view.plainness(row % size) + 1e-9 * within.abs()
        };
        let rows = (0..size * self.vectors.standards.len()).map(|row| (row, clarity(row)));
        let (row, _) = rows.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let signal = self.compare(whole.run.run, whole.trace, row / size);
        Some(match signal.entries[row % size].excess {
            0.0 => Deviation::throughout(signal.standard.signal, Symptom::SLIGHTLY_OFF),
            _ => view.describe(&signal, row % size),
        })
    }

    fn spectrum(&self, run: &Run) -> Option<Vec<SpectrumBand>> {
        self.signal()?;
        self.vectors.view.spectrum(&self.compare(run, &self.vectors.of_run(run), 0))
    }
}

impl<V: View, const JOINT: bool> WholeRun<V, JOINT> {
    /// `place` is the signal's among those of this check.
    fn compare(&self, run: &Run, vector: &[f64], place: usize) -> Comparison {
        let (standard, size) = (self.vectors.standards[place], self.vectors.view.size());
        Comparison {
            standard,
            series: series(run, standard, 0..run.samples()),
            entries: (place * size..(place + 1) * size).map(|row| self.compare_entry(vector, row)).collect(),
        }
    }

    fn compare_entry(&self, vector: &[f64], row: usize) -> ComparedEntry {
        let (own, scaling) = (vector[row], &self.distance.scaling);
        let low = self.known.row(row).fold(f64::MAX, f64::min);
        let high = self.known.row(row).fold(f64::MIN, f64::max);
        let excess = (own - own.max(low).min(high)) / scaling.spreads[row];
        ComparedEntry { own, low, usual: scaling.medians[row], high, excess }
    }
}
