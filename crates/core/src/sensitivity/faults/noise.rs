//! White noise on top of the curve, as from a loose cable or a rough bearing.

use super::kind::{FaultSize, PlantedFault, Planting};
use crate::simulate::{normal, seeded};

pub const KIND: PlantedFault = PlantedFault {
    name: "noise",
    phrase: "noise",
    size: FaultSize::InUnit,
    is_of_shape: false,
    needs_vibration: false,
    guess: |scale| 4.0 * scale.roughness,
    apply,
};

fn apply(readings: &mut [f64], _: &[usize], planting: &Planting) {
    // The complement keeps it apart from the noise of simulated runs, which have small seeds.
    let mut random = seeded(!(planting.trial as u64));
    for reading in readings {
        *reading += planting.size * normal(&mut random);
    }
}
