//! What several checks learn, as `Parameters`.

use super::parameters::{MissingParameter, Parameters};
use crate::variation::{Expectation, Standardiser};

impl Parameters {
    pub fn with_standardisers(self, all: &[Standardiser]) -> Self {
        let list = |part: fn(&Standardiser) -> f64| all.iter().map(part);
        self.with_list("signals", list(|standardiser| standardiser.signal as f64))
            .with_list("centres", list(|standardiser| standardiser.centre))
            .with_list("scales", list(|standardiser| standardiser.scale))
            .with_list("are_relative", list(|standardiser| standardiser.is_relative.into()))
            .with_list("turns", list(|standardiser| standardiser.turn.unwrap_or(0.0)))
    }

    /// Format 2 has no relative ones.
    pub fn standardisers(&self) -> Result<Vec<Standardiser>, MissingParameter> {
        let positive =
            |name: &str, place: usize| self.list(name).ok()?.get(place).copied().filter(|value| *value > 0.0);
        let all = self.indices("signals")?.into_iter().zip(self.list("centres")?).zip(self.list("scales")?);
        let standardiser = |(place, ((signal, &centre), &scale))| Standardiser {
            is_relative: positive("are_relative", place).is_some(),
            turn: positive("turns", place),
            ..Standardiser::absolute(signal, centre, scale)
        };
        Ok(all.enumerate().map(standardiser).collect())
    }

    pub fn with_expectation(self, expectation: &Expectation) -> Self {
        if expectation.means.is_empty() {
            return self;
        }
        self.with_number("expectation.runs", expectation.runs)
            .with_list("expectation.centre", expectation.centre.iter().copied())
            .with_matrix("expectation.axes", expectation.axes.clone())
            .with_list("expectation.squares", expectation.squares.iter().copied())
            .with_list("expectation.means", expectation.means.iter().copied())
            .with_list("expectation.strengths", expectation.strengths.iter().copied())
            .with_matrix("expectation.slopes", expectation.slopes.clone())
    }

    pub fn expectation(&self) -> Result<Expectation, MissingParameter> {
        let Ok(runs) = self.number("expectation.runs") else { return Ok(Expectation::default()) };
        Ok(Expectation {
            runs,
            centre: self.list("expectation.centre")?.to_vec(),
            axes: self.matrix("expectation.axes")?.clone(),
            squares: self.list("expectation.squares")?.to_vec(),
            means: self.list("expectation.means")?.to_vec(),
            strengths: self.list("expectation.strengths")?.to_vec(),
            slopes: self.matrix("expectation.slopes")?.clone(),
        })
    }
}
