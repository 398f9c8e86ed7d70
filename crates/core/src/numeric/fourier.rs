//! Fourier transforms of long series. Planning one takes as long as several transforms, so plans are kept.

use std::sync::{LazyLock, Mutex, PoisonError};

use realfft::RealFftPlanner;
use rustfft::FftPlanner;
pub use rustfft::num_complex::Complex64;

use super::sums::sum;

static REAL_PLANS: LazyLock<Mutex<RealFftPlanner<f64>>> = LazyLock::new(|| Mutex::new(RealFftPlanner::new()));
static COMPLEX_PLANS: LazyLock<Mutex<FftPlanner<f64>>> = LazyLock::new(|| Mutex::new(FftPlanner::new()));

/// The next length that is quick to transform. There are four to an octave, so the kept plans stay few.
pub fn quick_length(least: usize) -> usize {
    least.max(8).next_multiple_of(1 << (least.max(8).ilog2() - 2))
}

/// The bins from 0 to half a cycle a sample, after padding with zeros to `quick_length`. It is not normalised.
pub fn forward(mut series: Vec<f64>) -> Vec<Complex64> {
    series.resize(quick_length(series.len()), 0.0);
    let plan = REAL_PLANS.lock().unwrap_or_else(PoisonError::into_inner).plan_fft_forward(series.len());
    let mut bins = plan.make_output_vec();
    plan.process(&mut series, &mut bins).expect("the buffers have the plan's lengths");
    bins
}

/// The complex series that has these bins and no others, in `quick_length(points)` points. It is not normalised.
pub fn inverse(bins: &[Complex64], points: usize) -> Vec<Complex64> {
    let mut series = Vec::with_capacity(quick_length(points));
    series.extend_from_slice(bins);
    series.resize(quick_length(points), Complex64::ZERO);
    let plan = COMPLEX_PLANS.lock().unwrap_or_else(PoisonError::into_inner).plan_fft_inverse(series.len());
    plan.process(&mut series);
    series
}

/// The series less its mean, faded in and out over so many samples at each end: Tukey's window.
pub fn tapered(series: &[f64], fade: usize) -> Vec<f64> {
    let (centre, fade) = (sum(series) / series.len() as f64, fade.min(series.len() / 2));
    let mut tapered: Vec<f64> = series.iter().map(|value| value - centre).collect();
    let step = Complex64::cis(std::f64::consts::PI / fade as f64);
    let mut phase = step.sqrt();
    for sample in 0..fade {
        let weight = 0.5 - 0.5 * phase.re;
        tapered[sample] *= weight;
        tapered[series.len() - 1 - sample] *= weight;
        phase *= step;
    }
    tapered
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::squared_norm;

    #[test]
    fn padding_is_slight_and_keeps_the_energy() {
        for length in [8, 9, 100, 1000, 1025, 50_000] {
            let padded = quick_length(length);
            assert!((length..=length * 5 / 4).contains(&padded) && quick_length(padded) == padded);

            let series: Vec<f64> = (0..length).map(|sample| ((sample * sample) % 7) as f64).collect();
            let power: Vec<f64> = forward(series.clone()).iter().map(Complex64::norm_sqr).collect();
            let energy = (2.0 * power.iter().sum::<f64>() - power[0] - power[padded / 2]) / padded as f64;
            assert!((energy / squared_norm(&series) - 1.0).abs() < 1e-9);
        }
    }
}
