//! The paper's detector: one shared kernel in the user's units, and a χ² test on the residuals.

mod assess;
mod eigendecomposition;
mod fit;
mod model;
mod residuals;
#[cfg(test)]
mod tests;
mod train;
mod transitions;

pub use self::model::Chi2Model;
pub use self::train::require_steps;
