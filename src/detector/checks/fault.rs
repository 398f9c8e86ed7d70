//! The residuals point along a known fault.

use super::check::{Check, Description, Resemblance, Scope, Stretch, Training, ValidNoise, Weight};
use super::parameters::{Parameters, Unreadable};
use super::signature::Signature;
use super::tail_rule::{LeastSpread, Scale, TailRule, Value};
use crate::detector::types::error::Result;
use crate::detector::types::tuning::TUNING;

#[derive(Debug)]
pub struct Fault {
    pub number: usize,
    pub signature: Signature,
    /// The good runs' mean statistic.
    pub centre: f64,
    /// How many times more than by chance smooth changes explain of a good run.
    pub dispersion: f64,
    /// The fault is named from this much evidence on, if it leaves at most `tolerance` unexplained.
    pub least_evidence: f64,
    pub tolerance: f64,
}

impl Check for Fault {
    fn description() -> Description {
        let tail = TailRule { scale: Scale::Linear, ..TailRule::logarithmic(0.0, LeastSpread::Fixed(0.5)) };
        Description {
            scope: Scope::Projections,
            noise: ValidNoise::SameOrLeftOut,
            ..Description::new("fault", "fault", Weight::Share(TUNING.faults.share), tail)
        }
    }

    /// A signature needs the finished model, so `auto/faults.rs` adds these checks last.
    fn learn(_: &Training) -> Result<Vec<Self>> {
        Ok(Vec::new())
    }

    fn parameters(&self) -> Parameters {
        Parameters::default()
            .with_index("fault", self.number)
            .with_matrix("signature", self.signature.weights.clone())
            .with_number("centre", self.centre)
            .with_number("dispersion", self.dispersion)
            .with_number("least_evidence", self.least_evidence)
            .with_number("tolerance", self.tolerance)
    }

    fn restore(parameters: &Parameters) -> Result<Self, Unreadable> {
        Ok(Self {
            number: parameters.index("fault")?,
            signature: Signature { weights: parameters.matrix("signature")?.clone() },
            centre: parameters.number("centre")?,
            dispersion: parameters.number("dispersion")?,
            least_evidence: parameters.number("least_evidence")?,
            tolerance: parameters.number("tolerance")?,
        })
    }

    fn signal(&self) -> Option<usize> {
        None
    }

    fn fault(&self) -> Option<usize> {
        Some(self.number)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Option<Value>> {
        Ok(Some(Value::plain(self.signature.statistic(stretch.projections))))
    }

    fn resemblance(&self, whole: &Stretch) -> Result<Option<Resemblance>> {
        let evidence = self.signature.statistic(whole.projections) - self.centre.max(0.0);
        let fits = evidence >= self.least_evidence * self.dispersion.sqrt()
            && self.signature.unexplained(whole.projections, self.dispersion)? <= self.tolerance;
        Ok(Some(Resemblance { evidence, fits }))
    }
}
