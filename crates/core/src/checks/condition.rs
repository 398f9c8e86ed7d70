//! A condition that is a number lies far outside what training saw, so the model cannot say how the run should be.

use super::prelude::*;
use crate::numeric::SINGLE_PRECISION;
use crate::variation::Seen;

pub const KIND: CheckKind = CheckKind {
    name: "condition",
    test: Test::Range,
    restore,
    learn,
    weight: |_| Weight::Veto,
    theory_weight: None,
    live_weight: None,
    extent: Extent::Lasting,
    tail: super::constant::KIND.tail,
};

/// As a share of the range that training saw.
const MARGIN: f64 = 0.5;

#[derive(Debug)]
struct WithinRange {
    /// Its place among the model's conditions.
    condition: usize,
    low: f64,
    high: f64,
}

/// An input that serves as a condition is watched by `range`.
fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let usage = Usage { scope: Scope::WholeRun, subject: Subject::Range, ..Usage::ALL_SIGNALS };
    let checks =
        training.set.conditions.iter().enumerate().filter_map(|(condition, known)| match known.seen {
            Seen::Numbers { low, high } => Some(NewCheck::new(WithinRange { condition, low, high }, usage)),
            Seen::Categories(_) => None,
        });
    Ok(checks.collect())
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    let (low, high) = (parameters.number("low")?, parameters.number("high")?);
    Ok(Box::new(WithinRange { condition: parameters.index("condition")?, low, high }))
}

impl Check for WithinRange {
    fn parameters(&self) -> Parameters {
        Parameters::default()
            .with_index("condition", self.condition)
            .with_number("low", self.low)
            .with_number("high", self.high)
    }

    fn measure(&self, whole: &Stretch) -> Result<Outcome> {
        let value = whole.run.placement.conditions[self.condition];
        let margin = MARGIN * (self.high - self.low) + SINGLE_PRECISION * self.high.abs();
        Ok(Outcome::plain((value < self.low - margin || value > self.high + margin).into()))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let value = whole.run.placement.conditions[self.condition];
        let reading = ComparedValue { value, low: self.low, high: self.high };
        Some(Deviation::throughout(0, Symptom::Condition { number: self.condition, reading }))
    }
}
