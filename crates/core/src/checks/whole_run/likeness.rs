//! A run is nearer to the runs of a known fault than to the good ones.

use super::level::Level;
use super::scaling::{Scaling, ScalingRule};
use super::spectrum::Spectrum;
use super::vectors::{Vectors, reference_runs};
use crate::checks::prelude::*;
use crate::numeric::{mean, spread_indices};

/// The bad runs whose whole-run vectors are kept.
const MOST_COMPARED_RUNS: usize = 100;

pub const KIND: CheckKind = CheckKind {
    name: "fault_likeness",
    test: Test::Fault,
    restore,
    // It is kept only where it tells the runs apart, so `auto/faults.rs` adds these checks.
    learn: |_| Ok(Vec::new()),
    weight: |tuning| Weight::Share(tuning.faults.share),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Lasting,
    tail: TailRule { scale: Scale::Linear, ..TailRule::logarithmic(0.0, LeastSpread::Fixed(0.03)) },
};

#[derive(Clone, Debug)]
pub struct Likeness {
    number: usize,
    level: Vectors<Level>,
    spectrum: Vectors<Spectrum>,
    /// The runs' vectors of both views, as they were measured.
    good: Matrix,
    bad: Matrix,
    rule: ScalingRule,
    /// The fault is named up to this multiple of the distance between its own runs.
    reach: f64,
    space: Space,
}

/// The runs, scaled.
#[derive(Clone, Debug)]
struct Space {
    scaling: Scaling,
    good: Matrix,
    bad: Matrix,
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    let (good, bad) = (parameters.vectors("good")?.clone(), parameters.vectors("bad")?.clone());
    let rule = ScalingRule::restore(parameters)?;
    if good.rows() != bad.rows() {
        return Err(MissingParameter("bad".into()));
    }
    Ok(Box::new(Likeness {
        number: parameters.index("fault")?,
        level: Vectors::restore(parameters)?,
        spectrum: Vectors::restore(parameters)?,
        reach: parameters.number("reach")?,
        space: Space::new(&good, &bad, rule),
        good,
        bad,
        rule,
    }))
}

impl Check for Likeness {
    fn parameters(&self) -> Parameters {
        let parameters = Parameters::default()
            .with_index("fault", self.number)
            .with_matrix("good", self.good.clone())
            .with_matrix("bad", self.bad.clone())
            .with_number("reach", self.reach);
        self.level.store(self.spectrum.store(self.rule.store(parameters)))
    }

    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        [self.level.of_run(run.mended), self.spectrum.of_run(run.mended)].concat()
    }

    fn measure(&self, whole: &Stretch) -> Result<Outcome> {
        Ok(Outcome::plain(self.space.log_ratio(whole.prepared)))
    }

    /// The signal in which the fault's runs differ most from the good ones.
    fn explain(&self, _: &Stretch) -> Option<Deviation> {
        let size = |row: &usize| mean(self.space.bad.row(*row)).abs();
        let signal = self.level.signal_of_largest(size)?;
        Some(Deviation::throughout(signal, Symptom::Overall("looks as it does with a known fault")))
    }

    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        Ok(Some(Box::new(Self { space: self.space_without(training, runs), ..self.clone() })))
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { fault: Some(self), ..Abilities::default() }
    }
}

impl FaultCheck for Likeness {
    fn resemblance(&self, whole: &Stretch) -> Result<Option<Resemblance>> {
        if whole.prepared.is_empty() {
            return Ok(None);
        }
        let Space { scaling, bad, .. } = &self.space;
        let among_bad_runs = (0..bad.cols()).map(|run| nearest(bad, bad.col(run), Some(run)));
        let is_near = nearest(bad, &scaling.apply(whole.prepared), None) <= self.reach * mean(among_bad_runs);
        let evidence = self.space.log_ratio(whole.prepared);
        Ok(Some(Resemblance { evidence, fits: evidence > 0.0 && is_near }))
    }
}

impl Likeness {
    /// `None` with a single bad run, which cannot show how well the fault repeats.
    pub fn fit(training: &Training, number: usize, bad_runs: &[GriddedRun]) -> Option<Self> {
        let (level, spectrum) = (Vectors::plan(training)?, Vectors::plan(training)?);
        let vectors = |runs: &[GriddedRun], numbers: Vec<usize>| {
            let of_run = |&run: &usize| [level.of_run(&runs[run]), spectrum.of_run(&runs[run])].concat();
            let values: Vec<f64> = numbers.iter().flat_map(of_run).collect();
            Matrix::from_columns(values.len() / numbers.len(), numbers.len(), values)
        };
        let good = vectors(training.set.runs, reference_runs(training));
        let tuning = training.set.tuning;
        let bad = vectors(bad_runs, spread_indices(bad_runs.len(), MOST_COMPARED_RUNS));
        let (rule, reach) = (ScalingRule::of(&tuning.whole_run), tuning.faults.reach);
        let space = Space::new(&good, &bad, rule);
        (bad.cols() > 1).then_some(Self { number, level, spectrum, good, bad, rule, reach, space })
    }

    /// The values of some good runs, in a space that has none of `left_out`.
    pub fn held_out(&self, training: &Training, runs: &[usize], left_out: &[usize]) -> Vec<f64> {
        let space = self.space_without(training, left_out);
        let vector = |run: &GriddedRun| [self.level.of_run(run), self.spectrum.of_run(run)].concat();
        runs.iter().map(|&run| space.log_ratio(&vector(&training.set.runs[run]))).collect()
    }

    fn space_without(&self, training: &Training, left_out: &[usize]) -> Space {
        let others = self.good.select_cols(&training.places_apart(&reference_runs(training), left_out));
        Space::new(&others, &self.bad, self.rule)
    }

    /// The check as it would be without one of the `count` bad runs that it was fitted to.
    pub fn without_bad_run(&self, run: usize, count: usize) -> Self {
        let chosen = spread_indices(count, self.bad.cols());
        let others: Vec<usize> = (0..chosen.len()).filter(|&place| chosen[place] != run).collect();
        let bad = self.bad.select_cols(&others);
        let space = Space { bad: self.space.bad.select_cols(&others), ..self.space.clone() };
        Self { bad, space, ..self.clone() }
    }

    /// The value of each bad run, as if it were new.
    pub fn of_bad_runs(&self) -> impl Iterator<Item = f64> {
        let Space { good, bad, .. } = &self.space;
        (0..bad.cols())
            .map(|run| (nearest(good, bad.col(run), None) / nearest(bad, bad.col(run), Some(run))).ln())
    }
}

impl Space {
    fn new(good: &Matrix, bad: &Matrix, rule: ScalingRule) -> Self {
        let scaling = Scaling::fit(good, rule);
        Self { good: scaling.apply_to_all(good), bad: scaling.apply_to_all(bad), scaling }
    }

    /// Positive where the nearest bad run is nearer than the nearest good one.
    fn log_ratio(&self, vector: &[f64]) -> f64 {
        let scaled = self.scaling.apply(vector);
        (nearest(&self.good, &scaled, None) / nearest(&self.bad, &scaled, None)).ln()
    }
}

fn nearest(runs: &Matrix, vector: &[f64], except: Option<usize>) -> f64 {
    let square = |run: usize| runs.col(run).iter().zip(vector).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
    let others = (0..runs.cols()).filter(|&run| Some(run) != except);
    others.map(square).fold(f64::MAX, f64::min).sqrt().max(1e-6)
}
