//! Moving windows over a series. Beyond its ends, a series keeps its first and last value.

use super::sums::dot;

/// `width` is the Gaussian's standard deviation, in points.
pub fn gaussian(series: &[f64], width: f64) -> Vec<f64> {
    let reach = (3.0 * width).ceil() as usize;
    let mut weights: Vec<f64> =
        (0..=2 * reach).map(|place| (-0.5 * (place.abs_diff(reach) as f64 / width).powi(2)).exp()).collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    padded(series, weights.len()).windows(weights.len()).map(|window| dot(window, &weights)).collect()
}

pub fn running_mean(series: &[f64], width: usize) -> Vec<f64> {
    let (padded, share) = (padded(series, width), 1.0 / width as f64);
    let mut sum: f64 = padded[..width - 1].iter().sum();
    let next = |(first, last): (&f64, &f64)| {
        let total = sum + last;
        sum = total - first;
        total * share
    };
    padded.iter().zip(&padded[width - 1..]).map(next).collect()
}

/// Each value plus the one `later` places on. From the sums of windows of that width, it gives those of twice the width.
/// Unlike a running sum, it loses no small value beside a huge one.
pub fn paired(series: &[f64], later: usize) -> Vec<f64> {
    series.iter().zip(series.get(later..).unwrap_or_default()).map(|(first, second)| first + second).collect()
}

pub fn running_maximum(series: &[f64], width: usize) -> Vec<f64> {
    padded(series, width)
        .windows(width)
        .map(|window| window.iter().copied().fold(f64::MIN, f64::max))
        .collect()
}

/// `width` is odd.
pub fn running_median(series: &[f64], width: usize) -> Vec<f64> {
    let padded = padded(series, width);
    let mut sorted = padded[..width - 1].to_vec();
    sorted.sort_by(f64::total_cmp);
    let place_of =
        |sorted: &[f64], value: &f64| sorted.partition_point(|other| other.total_cmp(value).is_lt());
    let next = |(first, last): (&f64, &f64)| {
        sorted.insert(place_of(&sorted, last), *last);
        let median = sorted[width / 2];
        sorted.remove(place_of(&sorted, first));
        median
    };
    padded.iter().zip(&padded[width - 1..]).map(next).collect()
}

/// So long that it has one window of this width for each point.
fn padded(series: &[f64], width: usize) -> Vec<f64> {
    let mut padded = vec![series[0]; width / 2];
    padded.extend(series);
    padded.resize(series.len() + width - 1, series[series.len() - 1]);
    padded
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{mean, median};

    #[test]
    fn each_window_agrees_with_its_plain_definition() {
        let series: Vec<f64> = (0..40).map(|point| f64::from(point * point % 17)).collect();
        for width in [1, 3, 9, 61] {
            let window =
                |point: usize| (0..width).map(move |along| (point + along).saturating_sub(width / 2).min(39));
            for point in 0..series.len() {
                let values = window(point).map(|place| series[place]);
                assert!((running_mean(&series, width)[point] - mean(values.clone())).abs() < 1e-12);
                assert_eq!(running_median(&series, width)[point], median(values.clone()));
                assert_eq!(running_maximum(&series, width)[point], values.fold(0.0, f64::max));
            }
        }
    }
}
