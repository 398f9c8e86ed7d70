//! A trained model of either method, with what is kept beside it for plots and planning.

pub mod change;
pub mod reference;
mod train;
pub mod trained;
