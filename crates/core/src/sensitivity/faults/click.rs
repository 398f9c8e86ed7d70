//! One ring that dies away within some twenty samples, somewhere in the middle four fifths of the run, as from a chip
//! between teeth. Its size is the amplitude with which it starts.

use super::kind::{FaultSize, PlantedFault, Planting};

pub const KIND: PlantedFault = PlantedFault {
    name: "click",
    phrase: "a click",
    size: FaultSize::InUnit,
    is_of_shape: true,
    needs_vibration: true,
    guess: |scale| 5.0 * scale.roughness,
    apply,
};

/// The samples in which it falls to 37%, and after which nothing is left of it.
const DECAY: f64 = 6.0;
const LENGTH: usize = 200;
/// In radians a sample.
const FREQUENCIES: (f64, f64) = (1.5, 2.6);

fn apply(readings: &mut [f64], ticks: &[usize], planting: &Planting) {
    let first = ((0.1 + 0.8 * planting.place()) * readings.len() as f64) as usize;
    // A multiple of the place goes its own way from trial to trial.
    let frequency = FREQUENCIES.0 + (FREQUENCIES.1 - FREQUENCIES.0) * (7.0 * planting.place()).fract();
    for (reading, &tick) in readings.iter_mut().zip(ticks).skip(first).take(LENGTH) {
        let since = (tick - ticks[first]) as f64;
        *reading += planting.signed_size() * (-since / DECAY).exp() * (frequency * since).sin();
    }
}
