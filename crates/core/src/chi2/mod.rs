//! The paper's detector: one shared kernel in the user's units, and a χ² test on the residuals.

mod assess;
mod eigendecomposition;
mod fit;
pub mod model;
mod residuals;
#[cfg(test)]
mod tests;
pub mod train;
mod transitions;
