//! A fine spectrum as multiples of its own floor, gathered into cells that are the same for all runs.

use serde::{Deserialize, Serialize};

use super::envelope::Band;
use super::floor;
use crate::numeric::fourier::{self, Complex64};

/// The share of a series that is faded at each end. More would waste samples, and less let strong lines leak.
const FADE: f64 = 0.1;
/// These first bins hold only drift.
const DRIFT_BINS: usize = 3;

/// The frequencies of a spectrum's cells.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scale {
    pub cells: usize,
    /// The width of each. The first begins at 0.
    pub cell: f64,
    /// How many independent bins a cell holds in a run of the usual length.
    pub bins_a_cell: f64,
    /// Whether the cells are orders of the shaft. Their frequencies are then those at the usual speed.
    pub follows_speed: bool,
    /// For the spectrum of an envelope, the band that it is the envelope of.
    pub band: Option<Band>,
}

/// Noise has a mean of 1, and so has a cell that the run does not reach.
#[derive(Clone, Debug)]
pub struct Cells {
    pub scale: Scale,
    pub powers: Vec<f64>,
}

pub struct FineSpectrum {
    /// The running sum of each bin's power above the floor, which lets a cell take any part of a bin.
    excess: Vec<f64>,
    /// A bin's width.
    bin: f64,
}

impl Scale {
    /// From 0 to `highest`, for runs of so many samples.
    pub fn up_to(highest: f64, samples: usize, most_cells: usize) -> Self {
        let bins = highest * samples as f64;
        let cells = (bins as usize).clamp(1, most_cells);
        let (cell, bins_a_cell) = (highest / cells as f64, bins / cells as f64);
        Self { cells, cell, bins_a_cell, follows_speed: true, band: None }
    }

    /// At a place that counts cells from the start of the first, for a run at this multiple of the usual speed.
    pub fn frequency(self, place: f64, speed: f64) -> f64 {
        place * self.cell * if self.follows_speed { speed } else { 1.0 }
    }
}

impl FineSpectrum {
    /// The series has one value every `interval` samples. Frequencies beyond `highest` are left out.
    pub fn of(series: &[f64], interval: f64, highest: f64) -> Self {
        let bins = fourier::forward(fourier::tapered(series, (FADE * series.len() as f64) as usize));
        let bin = 0.5 / ((bins.len() - 1) as f64 * interval);
        let count = ((highest / bin) as usize).saturating_add(1).min(bins.len());
        let powers: Vec<f64> = bins[..count].iter().map(Complex64::norm_sqr).collect();
        let mut excess = floor::of_spectrum(&powers);
        let mut sum = 0.0;
        for (number, (entry, power)) in excess.iter_mut().zip(powers).enumerate() {
            sum += if number < DRIFT_BINS { 0.0 } else { power / *entry - 1.0 };
            *entry = sum;
        }
        Self { excess, bin }
    }

    /// `speed` is the run's as a multiple of the usual one.
    pub fn cells(&self, scale: Scale, speed: f64) -> Cells {
        let (bins_a_cell, last) = (scale.frequency(1.0, speed) / self.bin, self.excess.len() - 1);
        let mut before = 0.0;
        let power = |cell: usize| {
            // The sum up to a bin holds all that lies below half a bin beyond its middle.
            let end = ((cell + 1) as f64 * bins_a_cell - 0.5).clamp(0.0, last as f64);
            let (low, high) = (self.excess[end as usize], self.excess[last.min(end as usize + 1)]);
            let sum = low + (end - (end as usize) as f64) * (high - low);
            (1.0 + (sum - std::mem::replace(&mut before, sum)) / bins_a_cell).max(0.0)
        };
        Cells { scale, powers: (0..scale.cells).map(power).collect() }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::numeric::mean;
    use crate::simulate::{normal, seeded};

    #[test]
    fn a_line_that_follows_the_speed_keeps_its_cell_at_any_speed_and_length() {
        let (mut random, scale) = (seeded(0), Scale::up_to(0.5, 4000, 1000));
        for (samples, speed) in [(4000, 1.0), (4000, 1.07), (3001, 0.9), (9000, 1.3)] {
            let frequency = scale.frequency(400.5, speed);
            let value = |sample: usize| (TAU * frequency * sample as f64).sin() + normal(&mut random);
            let series: Vec<f64> = (0..samples).map(value).collect();
            let powers = FineSpectrum::of(&series, 1.0, 0.5).cells(scale, speed).powers;
            assert_eq!((0..1000).max_by(|&a, &b| powers[a].total_cmp(&powers[b])), Some(400));
            assert!((mean(powers[..380].iter().copied()) - 1.0).abs() < 0.1);
        }
    }
}
