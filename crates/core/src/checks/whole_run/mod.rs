//! Checks that see a run as one vector, and measure its distance from the good runs' vectors.
//!
//! They find faults that leave each step predictable but change the run as a whole.

pub mod check;
mod distance;
pub mod level;
pub mod likeness;
pub mod neighbours;
mod part;
mod scaling;
pub mod shape;
pub mod spectrum;
mod vectors;
mod view;

pub use self::vectors::reference_runs;
