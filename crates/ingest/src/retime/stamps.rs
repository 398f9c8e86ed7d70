//! Time stamps that are in the wrong order, or have too few digits.

use plumbline_runs::interval::{rounding, shortest_near};
use plumbline_runs::{Error, ErrorCode, Result, Warning, WarningCode, short};

use crate::options::ReadOptions;

/// Rounding shows only where it has gone both ways this often.
const FEWEST_OF_EACH_STEP: usize = 3;

/// A curve that is to be resampled may waver on its way down.
pub fn is_newest_first(t: &[f64], may_waver: bool) -> bool {
    let stamps = || t.iter().copied().filter(|stamp| !stamp.is_nan());
    let Some((first, last)) = stamps().next().zip(stamps().next_back()).filter(|(first, last)| last < first)
    else {
        return false;
    };
    let slack = 0.05 * (first - last);
    if may_waver {
        stamps().all(|stamp| (last - slack..=first + slack).contains(&stamp))
    } else {
        stamps().is_sorted_by(|before, after| after <= before)
    }
}

/// Stamps of whole seconds on much faster samples would leave one sample a second, so `dt` must replace
/// them. Those that are only a little too coarse still show the true interval.
pub fn mend_coarse_stamps(t: &mut Vec<f64>, options: &ReadOptions) -> Result<Option<Warning>> {
    let repeats = t.windows(2).filter(|pair| pair[0] == pair[1]).count();
    if 5 * repeats > 3 * t.len() {
        let detail = "most samples have the same time stamp as the one before; give the seconds between samples as `dt=`";
        t.clear();
        return options.dt.map(|_| None).ok_or_else(|| Error::new(ErrorCode::TimeStandsStill, detail));
    }
    let Some((resolution, interval)) = rounded_from(t, options.grid()) else { return Ok(None) };
    let start = t[0];
    t.iter_mut().enumerate().for_each(|(sample, stamp)| *stamp = start + sample as f64 * interval);
    let message = format!(
        "the times are rounded to {} s, and are taken to be {} s apart; `dt=` states the true interval",
        short(resolution),
        short(interval)
    );
    Ok(Some(Warning::new(WarningCode::TimeRounded, message)))
}

/// The last printed place and the true interval, if the stamps are even ones rounded so coarsely that
/// they seem to repeat or to skip. Real repeats and gaps do not keep so close to a straight line.
fn rounded_from(t: &[f64], expected: Option<f64>) -> Option<(f64, f64)> {
    let steps = || t.windows(2).map(|pair| pair[1] - pair[0]);
    let least = steps().filter(|&step| step > 0.0).min_by(f64::total_cmp)?;
    if steps().all(|step| (least..1.5 * least).contains(&step)) {
        return None;
    }
    let resolution = 10f64.powi(least.log10().round() as i32);
    let (slack, mut counts) = (1e-3 + 2.0 * rounding(t) / resolution, [0; 3]);
    for places in steps().map(|step| step / resolution) {
        let is_whole = (places - places.round()).abs() <= slack && places > -0.5;
        *counts.get_mut(places.round() as usize).filter(|_| is_whole)? += 1;
    }
    let [repeats, single, double] = counts;
    let is_mixed = repeats.min(double) == 0 && single.min(repeats.max(double)) >= FEWEST_OF_EACH_STEP;
    let is_as_expected = expected.is_some_and(|dt| (dt / resolution - 1.0).abs() < 1e-3);
    if !is_mixed || is_as_expected {
        return None;
    }
    let (slope, doubt) = (slope(t), resolution / t.len() as f64);
    let interval =
        expected.filter(|dt| (dt - slope).abs() <= doubt).unwrap_or(shortest_near(slope, doubt / 2.0));
    let offsets = || t.iter().enumerate().map(|(sample, stamp)| stamp - t[0] - sample as f64 * slope);
    let spread = offsets().fold(0.0, f64::max) - offsets().fold(0.0, f64::min);
    (spread <= 1.1 * resolution).then_some((resolution, interval))
}

/// Of the least-squares line through the stamps.
fn slope(t: &[f64]) -> f64 {
    let count = t.len() as f64;
    let products =
        t.iter().enumerate().map(|(sample, stamp)| (sample as f64 - (count - 1.0) / 2.0) * (stamp - t[0]));
    12.0 * products.sum::<f64>() / (count * (count * count - 1.0))
}
