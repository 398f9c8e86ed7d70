//! From runs to residuals: each channel's Gaussian process, its noise, and the whitening.

pub mod block;
pub mod dynamics;
pub mod features;
pub mod kernel_basis;
pub mod kernel_fit;
pub mod noise_model;
pub mod parameter_directions;
pub mod regression;
pub mod residuals;
pub mod smooth_basis;
pub mod structure_search;
#[cfg(test)]
mod tests;
pub mod training_set;
pub mod whiten;
