//! Whatever gives a run its p-value.

use plumbline_runs::GriddedRun;

/// A model at its alpha.
#[derive(Clone, Copy)]
pub struct Judge<'a> {
    /// A run fails if its p-value is below it.
    pub alpha: f64,
    /// The natural logarithm of a run's p-value. A run that cannot be judged has `None`, and fails.
    pub ln_p: &'a (dyn Fn(&GriddedRun) -> Option<f64> + Sync),
}

impl Judge<'_> {
    pub(crate) fn fails(&self, run: &GriddedRun) -> bool {
        self.excess(run) > 0.0
    }

    /// Above 0 the run fails. A statistic grows as a power of a fault's size, and so does −ln p, roughly.
    pub(super) fn excess(&self, run: &GriddedRun) -> f64 {
        let strength = |ln_p: f64| (-ln_p.min(0.0)).ln_1p();
        (self.ln_p)(run).map_or(f64::INFINITY, strength) - strength(self.alpha.ln())
    }
}
