//! A straight line takes the place of the curve's highest peak or deepest trough, as when a joint never tightens.

use super::kind::{FaultSize, PlantedFault, Planting};

pub const KIND: PlantedFault = PlantedFault {
    name: "flat",
    phrase: "a flat stretch",
    size: FaultSize::ShareOfRun,
    is_of_shape: false,
    needs_vibration: false,
    guess: |_| 0.1,
    apply,
};

fn apply(readings: &mut [f64], _: &[usize], planting: &Planting) {
    let swing = |sample: &usize| (readings[*sample] - planting.centre).abs();
    let Some(peak) = (0..readings.len()).max_by(|a, b| swing(a).total_cmp(&swing(b))) else { return };
    let end = readings.len() - 1;
    let length = ((planting.size * end as f64).round() as usize).min(end);
    let first = peak.saturating_sub(length / 2).min(end - length);
    let (start, rise) = (readings[first], readings[first + length] - readings[first]);
    for place in 1..length {
        readings[first + place] = start + rise * place as f64 / length as f64;
    }
}
