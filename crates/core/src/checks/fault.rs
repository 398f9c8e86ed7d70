//! The residuals point along a known fault.

use super::prelude::*;
use super::signature::Signature;

pub const KIND: CheckKind = CheckKind {
    name: "fault",
    test: Test::Fault,
    restore,
    // A signature needs the finished model, so `auto/faults.rs` adds these checks last.
    learn: |_| Ok(Vec::new()),
    weight: |tuning| Weight::Share(tuning.faults.share),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Lasting,
    tail: TailRule { scale: Scale::Linear, ..TailRule::logarithmic(0.0, LeastSpread::Fixed(0.5)) },
};

#[derive(Clone, Debug)]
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

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    Ok(Box::new(Fault {
        number: parameters.index("fault")?,
        signature: Signature { weights: parameters.matrix("signature")?.clone() },
        centre: parameters.number("centre")?,
        dispersion: parameters.number("dispersion")?,
        least_evidence: parameters.number("least_evidence")?,
        tolerance: parameters.number("tolerance")?,
    }))
}

impl Check for Fault {
    fn parameters(&self) -> Parameters {
        Parameters::default()
            .with_index("fault", self.number)
            .with_matrix("signature", self.signature.weights.clone())
            .with_number("centre", self.centre)
            .with_number("dispersion", self.dispersion)
            .with_number("least_evidence", self.least_evidence)
            .with_number("tolerance", self.tolerance)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        Ok(Outcome::plain(self.signature.statistic(stretch.projections)))
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { fault: Some(self), ..Abilities::default() }
    }
}

impl FaultCheck for Fault {
    fn resemblance(&self, whole: &Stretch) -> Result<Option<Resemblance>> {
        let evidence = self.signature.statistic(whole.projections) - self.centre.max(0.0);
        let fits = evidence >= self.least_evidence * self.dispersion.sqrt()
            && self.signature.unexplained(whole.projections, self.dispersion)? <= self.tolerance;
        Ok(Some(Resemblance { evidence, fits }))
    }
}
