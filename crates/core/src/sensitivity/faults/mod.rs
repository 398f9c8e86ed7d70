//! The kinds of fault that are planted. Each is a file here, and an entry in `PlantedFault::ALL`.

mod click;
mod dent;
mod flat;
mod gain;
mod kind;
mod noise;
mod offset;
mod tone;

pub use self::kind::{FaultSize, PlantedFault, Planting};

impl PlantedFault {
    /// Every kind that training measures.
    pub const ALL: &[Self] =
        &[offset::KIND, gain::KIND, dent::KIND, noise::KIND, flat::KIND, tone::KIND, click::KIND];

    /// The kind that reports call so.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|kind| kind.name == name)
    }
}
