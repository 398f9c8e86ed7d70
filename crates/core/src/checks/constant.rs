//! A signal that never changed in training has changed. Such signals are watched, not modelled.

use super::prelude::*;
use crate::numeric::SINGLE_PRECISION;

const SYMPTOM: &str = "is off the value that it kept in all good runs";

pub const KIND: CheckKind = CheckKind {
    name: "constant",
    test: Test::Constant,
    restore,
    learn,
    weight: |_| Weight::Veto,
    theory_weight: None,
    live_weight: Some(Weight::Veto),
    extent: Extent::Lasting,
    // Training says only that a change is rarer than it could measure, so one of a percent is not yet a clear one.
    tail: TailRule {
        beyond: Extrapolation::Graded { unit: 0.01, p_value: 1e-12 },
        ..TailRule::logarithmic(1.0, LeastSpread::Fixed(1.0))
    },
};

#[derive(Debug)]
struct Constant {
    signal: usize,
    /// `None` for a channel that holds still in each run, but at different values.
    value: Option<f64>,
    is_input: bool,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let constants = (0..training.set.signals()).filter_map(|signal| Constant::find(training, signal));
    let checks = constants.map(|check| {
        // The machine is not to blame for an input, but the model cannot vouch for a setting that it has not seen.
        let subject = if check.is_input { Subject::Range } else { Subject::Motion };
        let usage = Usage { scope: Scope::WholeRun, subject, ..Usage::of_signal(check.signal) };
        NewCheck::new(check, usage)
    });
    Ok(checks.collect())
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    Ok(Box::new(Constant {
        signal: parameters.signal()?,
        value: parameters.list("value")?.first().copied(),
        is_input: parameters.index("is_input")? == 1,
    }))
}

impl Check for Constant {
    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.signal)
            .with_list("value", self.value)
            .with_index("is_input", self.is_input.into())
    }

    fn measure(&self, whole: &Stretch) -> Result<Outcome> {
        let run = whole.run.run;
        Ok(Outcome::plain((0..run.samples()).map(|sample| self.change(run, 0, sample)).fold(0.0, f64::max)))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let run = whole.run.run;
        Some(Deviation::over_samples(
            run,
            self.signal,
            Symptom::Lasting(SYMPTOM),
            self.departure(run)?..run.samples(),
        ))
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { live: Some(self), ..Abilities::default() }
    }
}

impl LiveCheck for Constant {
    fn track(&self, _: &mut LiveState, window: &Stretch, step: usize, _: &MonitorTuning) -> Statistic {
        Statistic::plain(self.change(window.run.run, window.run.starts[step], window.run.end(step)))
    }
}

impl Constant {
    fn find(training: &Training, signal: usize) -> Option<Self> {
        let (runs, is_input) = (training.set.runs, signal >= training.set.channels());
        let holds = |run: &GriddedRun, value: f64| {
            (0..run.samples()).all(|sample| !differs(run.signal(signal, sample), value))
        };
        let first = runs[0].signal(signal, 0);
        let value = runs.iter().all(|run| holds(run, first)).then_some(first);
        let is_unmodelled = !is_input && training.dynamics.channels().all(|channel| channel != signal);
        let is_still = is_unmodelled && runs.iter().all(|run| holds(run, run.signal(signal, 0)));
        (value.is_some() || is_still).then_some(Self { signal, value, is_input })
    }

    /// The first sample at which the signal has left its value.
    fn departure(&self, run: &GriddedRun) -> Option<usize> {
        (0..run.samples()).find(|&sample| self.change(run, 0, sample) > 0.0)
    }

    /// As a share of the value, and at most 1. `earlier` is the sample to compare with where training gave no one value.
    fn change(&self, run: &GriddedRun, earlier: usize, sample: usize) -> f64 {
        let (value, reading) =
            (self.value.unwrap_or(run.signal(self.signal, earlier)), run.signal(self.signal, sample));
        if differs(reading, value) { ((reading - value) / value).abs().min(1.0) } else { 0.0 }
    }
}

fn differs(reading: f64, value: f64) -> bool {
    (reading - value).abs() > SINGLE_PRECISION * value.abs()
}
