//! The curve swings more or less widely about the good runs' mean.

use super::kind::{FaultSize, PlantedFault, Planting};

pub const KIND: PlantedFault = PlantedFault {
    name: "gain",
    phrase: "a gain",
    size: FaultSize::ShareOfSwing,
    is_of_shape: true,
    needs_vibration: false,
    guess: |scale| 4.0 * scale.swing_scatter,
    apply,
};

fn apply(readings: &mut [f64], _: &[usize], planting: &Planting) {
    for reading in readings {
        *reading += planting.signed_size() * (*reading - planting.centre);
    }
}
