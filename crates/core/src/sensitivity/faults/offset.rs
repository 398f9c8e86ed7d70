//! The whole curve lies higher or lower, as with a sensor that has lost its zero.

use super::kind::{FaultSize, PlantedFault, Planting};

pub const KIND: PlantedFault = PlantedFault {
    name: "offset",
    phrase: "an offset",
    size: FaultSize::InUnit,
    is_of_shape: true,
    needs_vibration: false,
    guess: |scale| 15.0 * scale.level_scatter,
    apply,
};

fn apply(readings: &mut [f64], _: &[usize], planting: &Planting) {
    for reading in readings {
        *reading += planting.signed_size();
    }
}
