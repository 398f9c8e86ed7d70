//! A channel is off its usual curve overall. Format 1 has this check in place of `shape`.

use plumbline_runs::Result;

use crate::checks::profile;
use crate::checks::{
    Check, CheckKind, Deviation, MeanCurve, Outcome, Parameters, Profile, Stretch, mean_square, summarise,
};
use crate::gp::SteppedRun;

pub const KIND: CheckKind = CheckKind {
    name: "profile",
    restore: |parameters| Ok(Box::new(OverallProfile(Profile(MeanCurve::restore(parameters)?)))),
    learn: |_| Ok(Vec::new()),
    ..profile::KIND
};

#[derive(Debug)]
struct OverallProfile(Profile);

impl Check for OverallProfile {
    fn parameters(&self) -> Parameters {
        self.0.parameters()
    }

    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        self.0.prepare(run)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        Ok(summarise(stretch, mean_square))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        self.0.explain(whole)
    }
}
