//! A short dip or bump in the shape of a bell, somewhere in the middle three fifths of the run.

use super::kind::{FaultSize, PlantedFault, Planting};

pub const KIND: PlantedFault = PlantedFault {
    name: "dent",
    phrase: "a dent",
    size: FaultSize::InUnit,
    is_of_shape: true,
    needs_vibration: false,
    guess: |scale| 100.0 * scale.roughness,
    apply,
};

/// The distance from its middle at which it has fallen to 37%, as a share of the run, and at least in samples.
const WIDTH: f64 = 0.012;
const LEAST_WIDTH: f64 = 1.5;

fn apply(readings: &mut [f64], ticks: &[usize], planting: &Planting) {
    let (Some(&first), Some(&last)) = (ticks.first(), ticks.last()) else { return };
    let length = (last + 1 - first) as f64;
    let middle = first as f64 + (0.2 + 0.6 * planting.place()) * length;
    let width = (WIDTH * length).max(LEAST_WIDTH);
    for (reading, &tick) in readings.iter_mut().zip(ticks) {
        *reading += planting.signed_size() * (-((tick as f64 - middle) / width).powi(2)).exp();
    }
}
