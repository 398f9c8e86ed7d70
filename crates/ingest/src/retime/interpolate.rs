//! A signal's values between its samples.

use plumbline_runs::interval::rounding;
use plumbline_runs::{Result, is_overload};

use crate::budget::ReadBudget;

/// Places closer than this share of a step are the same.
pub const SAME_PLACE: f64 = 1e-6;

/// The points `origin + k × step` from `first` to `last`, on which so many signals are to lie.
pub fn even_points(
    origin: f64,
    step: f64,
    (first, last): (f64, f64),
    signals: usize,
    budget: &mut ReadBudget,
) -> Result<Vec<f64>> {
    let slack = SAME_PLACE + rounding(&[last]) / step;
    let (from, to) = (((first - origin) / step - slack).ceil(), ((last - origin) / step + slack).floor());
    let count = (to - from + 1.0) as usize;
    budget.limits.check_samples(count)?;
    budget.take_cells(count.saturating_mul(signals + 1))?;
    Ok((0..count).map(|point| origin + (from + point as f64) * step).collect())
}

/// Straight lines between samples, and NaN outside them or where they are further apart than `widest`.
/// `t` and `points` rise, and of samples at one place the last counts. A switch takes its nearer state,
/// and a point beside an overload code takes that code.
pub fn at_points(t: &[f64], values: &[f64], points: &[f64], step: f64, widest: f64) -> Vec<f64> {
    let is_switch = values.iter().all(|&value| value == 0.0 || value == 1.0 || value.is_nan());
    let (slack, mut next) = (SAME_PLACE * step + 2.0 * rounding(t), 0);
    let value_at = |&point: &f64| {
        next += t[next..].iter().take_while(|&&stamp| stamp <= point + slack).count();
        let Some(before) = next.checked_sub(1) else { return f64::NAN };
        if point - t[before] <= slack {
            return values[before];
        }
        let Some(width) = t.get(next).map(|after| after - t[before]).filter(|&width| width <= widest) else {
            return f64::NAN;
        };
        if let Some(code) = [values[before], values[next]].into_iter().find(|&value| is_overload(value)) {
            return code;
        }
        let value = values[before] + (point - t[before]) / width * (values[next] - values[before]);
        if is_switch { value.round() } else { value }
    };
    points.iter().map(value_at).collect()
}
