//! Order tracking: a series taken again at even steps of the shaft's angle, on which a ramp's lines stand still.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::numeric::dot;

/// The interpolating filter passes four fifths of the band, and places a value to a 256th of a sample.
const TAPS: usize = 16;
const PHASES: usize = 256;

/// Blackman's window on a sinc, for each fraction of a sample from 0 to 1.
static FILTERS: LazyLock<Vec<[f64; TAPS]>> = LazyLock::new(|| {
    let weight = |distance: f64| {
        let (angle, along) = (PI * distance, PI * distance / (TAPS / 2) as f64);
        let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
        sinc * (0.42 + 0.5 * along.cos() + 0.08 * (2.0 * along).cos())
    };
    let filter = |phase: usize| {
        std::array::from_fn(|tap| weight(tap as f64 + 1.0 - (TAPS / 2) as f64 - phase as f64 / PHASES as f64))
    };
    (0..=PHASES).map(filter).collect()
});

/// The places, in samples, at which the shaft has turned by each multiple of `step`. `speeds` has its turn from each
/// sample to the next, none negative, and `step` is positive.
pub fn even_places(speeds: &[f64], step: f64) -> Vec<f64> {
    let (mut places, mut angle) = (Vec::new(), 0.0);
    for (sample, speed) in speeds.iter().enumerate() {
        while (places.len() as f64) * step < angle + speed {
            places.push(sample as f64 + (places.len() as f64 * step - angle) / speed);
        }
        angle += speed;
    }
    places
}

/// The series at each multiple of `step`, with `speeds` as in `even_places`.
pub fn at_even_angles(series: &[f64], speeds: &[f64], step: f64) -> Vec<f64> {
    interpolated(series, &even_places(speeds, step))
}

/// The values between samples, of a series that holds nothing above half the sampling rate.
pub fn interpolated(series: &[f64], places: &[f64]) -> Vec<f64> {
    let mut padded = vec![series[0]; TAPS / 2 - 1];
    padded.extend_from_slice(series);
    padded.resize(series.len() + TAPS, series[series.len() - 1]);
    let filters = &*FILTERS;
    let value = |&place: &f64| {
        let sample = (place as usize).min(series.len() - 1);
        let phase = ((place - sample as f64) * PHASES as f64 + 0.5) as usize;
        dot(&padded[sample..sample + TAPS], &filters[phase.min(PHASES)])
    };
    places.iter().map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_order_in_a_ramp_becomes_a_plain_sine() {
        let speeds: Vec<f64> = (0..3000).map(|sample| 0.5 + f64::from(sample) / 3000.0).collect();
        let angles = speeds.iter().scan(0.0, |angle, speed| Some(std::mem::replace(angle, *angle + speed)));
        let series: Vec<f64> = angles.map(|angle: f64| (1.3 * angle).sin()).collect();
        let even = at_even_angles(&series, &speeds, 0.5);
        assert_eq!(even.len(), 5999);
        for (point, value) in even.iter().enumerate().take(5900).skip(20) {
            assert!((value - (0.65 * point as f64).sin()).abs() < 0.01, "{point}");
        }
    }
}
