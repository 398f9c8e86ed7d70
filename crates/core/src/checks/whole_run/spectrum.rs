//! A signal's log power in bands, by Welch's method. It sees every sample, whatever the stride.

use std::f64::consts::{LN_10, TAU};
use std::fmt;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use super::view::{Bound, Comparison, View, held};
use crate::checks::prelude::*;
use crate::numeric::{mean, sum};
use crate::types::CheckWeights;

/// Keeps the logarithm of a still signal's power finite. It defines the stored vectors, so it never changes.
const LEAST_POWER: f64 = 1e-6;
const DECIBELS: f64 = 10.0 / LN_10;
/// A segment is a quarter of a run, within these bounds. Longer ones add detail that the bands discard.
const SEGMENT_SAMPLES: (usize, usize) = (8, 256);
/// About a third of an octave each, at the longest segment.
const BANDS: usize = 24;

#[derive(Clone)]
pub struct Spectrum {
    /// Hann's, as long as a segment.
    window: Vec<f64>,
    /// The first frequency bin of each band, and the end of the last.
    edges: Vec<usize>,
    transform: Arc<dyn RealToComplex<f64>>,
}

impl fmt::Debug for Spectrum {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Spectrum({:?})", self.edges)
    }
}

impl View for Spectrum {
    const TEST: Test = Test::Spectrum;
    const SINGLE_NAME: &'static str = "spectrum";
    const JOINT_NAME: &'static str = "joint_spectrum";
    const SUITS_STRETCHES: bool = true;
    const FOLLOWS_RANGE: bool = false;

    fn weight(weights: &CheckWeights) -> f64 {
        weights.sharp
    }

    fn plan(training: &Training) -> Option<Self> {
        let (shortest, longest) = SEGMENT_SAMPLES;
        let segment = 1 << (training.set.usual_span() / 4).clamp(shortest, longest).ilog2();
        let (bands, end) = (BANDS, (segment / 2 + 1) as f64);
        let edge = |band: usize| end.powf(band as f64 / bands as f64).round() as usize;
        let mut edges: Vec<usize> = (0..=bands).map(edge).collect();
        edges.dedup();
        Some(Self::new(segment, edges))
    }

    fn store(&self, parameters: Parameters) -> Parameters {
        parameters.with_index("segment", self.window.len()).with_indices("edges", &self.edges)
    }

    fn restore(parameters: &Parameters) -> Result<Self, MissingParameter> {
        let segment = parameters.index_within("segment", 2..=1 << 16)?;
        Ok(Self::new(segment, parameters.indices("edges")?))
    }

    fn size(&self) -> usize {
        self.edges.len() - 1
    }

    fn fewest_samples(&self) -> usize {
        self.window.len()
    }

    fn vector(&self, series: &[f64]) -> Vec<f64> {
        self.bands(&self.power(series, series.len()))
    }

    fn bounds(&self, start: &[f64], whole: usize) -> Vec<Bound> {
        self.bands(&self.power(start, whole)).into_iter().map(Bound::AtLeast).collect()
    }

    fn describe(&self, signal: &Comparison, entry: usize) -> Deviation {
        let bands = signal.stretch_around(entry);
        let change = mean(signal.entries[bands.clone()].iter().map(|band| band.value - band.usual));
        let symptom = Symptom::Power {
            decibels: DECIBELS * change,
            frequencies: (self.frequency(self.edges[bands.start]), self.frequency(self.edges[bands.end])),
        };
        Deviation::throughout(signal.standardiser.signal, symptom)
    }

    fn spectrum(&self, signal: &Comparison) -> Option<Vec<SpectrumBand>> {
        let level = |power: f64| DECIBELS * (power + 2.0 * signal.standardiser.scale.ln());
        let bands = self.edges.windows(2).zip(&signal.entries).map(|(edges, band)| SpectrumBand {
            frequency: 0.5 * (self.frequency(edges[0]) + self.frequency(edges[1])),
            power: ComparedValue { value: level(band.value), low: level(band.low), high: level(band.high) },
        });
        Some(bands.collect())
    }
}

impl Spectrum {
    fn new(segment: usize, edges: Vec<usize>) -> Self {
        let hann = |sample: usize| 0.5 - 0.5 * (TAU * sample as f64 / segment as f64).cos();
        let transform = RealFftPlanner::new().plan_fft_forward(segment);
        Self { window: (0..segment).map(hann).collect(), edges, transform }
    }

    /// A bin's lower edge, in cycles a sample.
    fn frequency(&self, bin: usize) -> f64 {
        ((bin as f64 - 0.5) / self.window.len() as f64).min(0.5)
    }

    fn bands(&self, power: &[f64]) -> Vec<f64> {
        let band = |edges: &[usize]| (mean(power[edges[0]..edges[1]].iter().copied()) + LEAST_POWER).ln();
        self.edges.windows(2).map(band).collect()
    }

    /// The one-sided density in each bin: the mean over segments that overlap by about half, and reach the end of a
    /// run of `whole` samples. Those that a shorter series lacks count as silent.
    fn power(&self, series: &[f64], whole: usize) -> Vec<f64> {
        let (length, transform) = (self.window.len(), &self.transform);
        let last_start = whole.saturating_sub(length);
        let segments = 1 + last_start.div_ceil(length / 2);
        let weight = 2.0 / (segments as f64 * self.window.iter().map(|value| value * value).sum::<f64>());
        let (mut input, mut output) = (transform.make_input_vec(), transform.make_output_vec());
        let (mut scratch, mut power) = (transform.make_scratch_vec(), vec![0.0; output.len()]);
        for segment in 0..segments {
            let start = segment * last_start / (segments - 1).max(1);
            if series.len() < whole && start + length > series.len() {
                break;
            }
            match series.get(start..start + length) {
                Some(values) => input.copy_from_slice(values),
                None => {
                    input.iter_mut().zip(start..).for_each(|(input, sample)| *input = held(series, sample))
                }
            }
            let centre = sum(&input) / length as f64;
            input
                .iter_mut()
                .zip(&self.window)
                .for_each(|(input, window)| *input = window * (*input - centre));
            transform
                .process_with_scratch(&mut input, &mut output, &mut scratch)
                .expect("it made the buffers");
            power.iter_mut().zip(&output).for_each(|(power, bin)| *power += weight * bin.norm_sqr());
        }
        power
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_keeps_its_power_and_lands_in_its_bin() {
        let tone: Vec<f64> =
            (0..1000).map(|sample| 7.0 + 3.0 * (TAU * 0.125 * f64::from(sample)).sin()).collect();
        let power = Spectrum::new(64, vec![1, 33]).power(&tone, tone.len());
        assert!((power.iter().sum::<f64>() / 64.0 - 4.5).abs() < 1e-9);
        assert_eq!((0..33).max_by(|&a, &b| power[a].total_cmp(&power[b])), Some(8));
    }
}
