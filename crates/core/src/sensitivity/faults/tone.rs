//! A steady sine anywhere from 6% to 80% of the highest frequency, as from a whine. Its size is its root mean square.

use std::f64::consts::SQRT_2;

use super::kind::{FaultSize, PlantedFault, Planting};

pub const KIND: PlantedFault = PlantedFault {
    name: "tone",
    phrase: "a tone",
    size: FaultSize::InUnit,
    is_of_shape: true,
    needs_vibration: true,
    guess: |scale| 0.1 * scale.roughness,
    apply,
};

/// In radians a sample.
const FREQUENCIES: (f64, f64) = (0.2, 2.5);

fn apply(readings: &mut [f64], ticks: &[usize], planting: &Planting) {
    let frequency = FREQUENCIES.0 + (FREQUENCIES.1 - FREQUENCIES.0) * planting.place();
    for (reading, &tick) in readings.iter_mut().zip(ticks) {
        *reading += SQRT_2 * planting.signed_size() * (frequency * tick as f64).sin();
    }
}
