//! Vibration and sound as a specialist sees them: fine spectra, over the shaft's angle if need be, and envelopes.
//!
//! It works on plain series, and all frequencies are in cycles a sample.

mod analyser;
mod angle;
mod envelope;
mod floor;
mod peaks;
mod spectrum;
mod speed_finder;

pub use self::analyser::{Analyser, Analysis, ChannelAnalysis, Recording, Speed};
pub use self::angle::at_even_angles;
pub use self::spectrum::{Cells, Scale};
