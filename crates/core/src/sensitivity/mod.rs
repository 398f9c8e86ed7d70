//! The smallest faults that a model finds, from faults that are planted in good runs.

mod effort;
mod faults;
mod judge;
mod meter;
mod note;
mod query;
mod scale;
mod search;

pub use self::effort::Effort;
pub use self::faults::{FaultSize, PlantedFault, Planting};
pub use self::judge::Judge;
pub use self::meter::Meter;
pub use self::note::note;
pub use self::query::{Predecessor, SensitivityQuery};
pub use self::scale::{ChannelOutline, ChannelScale};
