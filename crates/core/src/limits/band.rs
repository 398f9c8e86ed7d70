//! The root mean square of a signal within a band of frequencies, or of orders of the shaft.

use crate::numeric::{fourier, largest, mean};
use crate::vibration::at_even_angles;

/// The share of the window that is faded at each end, so that a strong line outside the band stays outside.
const FADE: f64 = 0.1;
/// A band may end on the highest frequency, although the interval was rounded.
const ROUNDING: f64 = 1e-3;

/// The band is in cycles a sample. `None` if the series is too coarse or too short to show it.
pub fn band_rms(series: &[f64], (low, high): (f64, f64)) -> Option<f64> {
    let samples = series.len() as f64;
    if is_too_high(high) || (high - low) * samples < 1.0 {
        return None;
    }
    let fade = (FADE * samples) as usize;
    let bins = fourier::forward(fourier::tapered(series, fade));
    let padded = 2.0 * (bins.len() - 1) as f64;
    let power = |(number, bin): (usize, &fourier::Complex64)| {
        // A bin reaches half its width to either side, and counts as far as it lies in the band.
        let within = (high * padded).min(number as f64 + 0.5) - (low * padded).max(number as f64 - 0.5);
        2.0 * within.max(0.0) * bin.norm_sqr()
    };
    // A faded sample keeps three eighths of its power on average.
    let weight = samples - 2.0 * fade as f64 * 5.0 / 8.0;
    Some((bins.iter().enumerate().map(power).sum::<f64>() / (padded * weight)).sqrt())
}

/// `turns` has the shaft's turn from each sample to the next.
pub fn order_rms(series: &[f64], turns: &[f64], (low, high): (f64, f64)) -> Option<f64> {
    let fastest = largest(turns);
    if is_too_high(high * fastest) || fastest <= 0.0 {
        return None;
    }
    if turns.iter().all(|turn| *turn == fastest) {
        return band_rms(series, (low * fastest, high * fastest));
    }
    // Finer than the slower parts need, so that what they hold does not fold down into the band.
    let step = mean(turns.iter().copied()) / 4.0;
    band_rms(&at_even_angles(series, turns, step), (low * step, high * step))
}

/// Whether a frequency in cycles a sample lies beyond what the samples can show.
pub fn is_too_high(frequency: f64) -> bool {
    frequency > 0.5 * (1.0 + ROUNDING)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{SQRT_2, TAU};

    use super::*;

    #[test]
    fn each_line_has_its_own_level_in_hertz_and_in_the_orders_of_a_ramp() {
        let turns: Vec<f64> = (0..5000).map(|sample| 0.004 + 1e-6 * f64::from(sample)).collect();
        let angles = turns.iter().scan(0.0, |angle, turn| Some(std::mem::replace(angle, *angle + turn)));
        let lines =
            |angle: f64| 7.0 + SQRT_2 * (3.0 * (TAU * 23.0 * angle).sin() + 0.1 * (TAU * 31.4 * angle).sin());
        let ramp: Vec<f64> = angles.map(lines).collect();
        let steady: Vec<f64> = (0..5000).map(|sample| lines(0.005 * f64::from(sample))).collect();
        for ((low, high), level) in
            [((21.0, 25.0), 3.0), ((30.0, 33.0), 0.1), ((0.0, 50.0), 3.0f64.hypot(0.1))]
        {
            for found in
                [order_rms(&ramp, &turns, (low, high)), band_rms(&steady, (0.005 * low, 0.005 * high))]
            {
                assert!((found.unwrap() / level - 1.0).abs() < 0.005, "{found:?} for {level}");
            }
        }
        assert_eq!(order_rms(&ramp, &turns, (50.0, 60.0)), None);
        assert_eq!(band_rms(&steady, (0.1, 0.1001)), None);
    }
}
