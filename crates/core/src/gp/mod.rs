//! From runs to residuals: each channel's Gaussian process, its noise, and the whitening.

mod block;
mod dynamics;
mod features;
mod kernel_basis;
mod kernel_fit;
mod noise_fit;
mod noise_model;
mod parameter_directions;
mod regression;
mod relevance;
mod residuals;
mod smooth_basis;
mod structure_search;
#[cfg(test)]
mod tests;
mod training_set;
mod whiten;

pub use self::block::Whitening;
pub use self::dynamics::{Dynamics, TrainingSteps};
pub use self::features::{FeatureKind, Features, SteppedRun, Structure};
pub use self::kernel_fit::ChangeScale;
pub use self::noise_model::normal_score;
pub use self::regression::{NormalEquations, Posterior, Regression};
pub use self::residuals::{Projection, Residuals};
pub use self::smooth_basis::SmoothBasis;
pub use self::structure_search::choose_structure;
pub use self::training_set::TrainingSet;
pub use self::whiten::{Block, StepNoise, Whitener, channel_groups};
