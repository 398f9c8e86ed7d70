//! The sampling interval that time stamps show.

use crate::error::{Error, Result};

/// How far a run's sampling interval may be from the grid's, beyond what its jitter explains.
const RATE_TOLERANCE: f64 = 0.005;

/// The fraction by which a run's sampling interval may differ from the grid's and still be interpolated onto it.
pub const WANDER_TOLERANCE: f64 = 0.05;

/// Refuses a sampling interval outside 1e-15 to 1e15, and returns any other.
pub fn check_dt(dt: f64) -> Result<f64> {
    if (1e-15..=1e15).contains(&dt) {
        Ok(dt)
    } else {
        Err(Error::invalid_field(format!("`dt` is {dt}; it must be the positive time between samples")))
    }
}

/// The sampling interval that most of these runs' time stamps show, or `None` if time advances in none.
pub fn common_interval<'a>(runs: impl Iterator<Item = &'a [f64]> + Clone) -> Option<f64> {
    let intervals: Vec<Interval> = runs.clone().filter_map(Interval::of).collect();
    let typical = median(intervals.iter().map(|interval| interval.length).collect())?;
    let (mut time, mut count) = (0.0, 0.0);
    for interval in intervals.iter().filter(|interval| interval.matches(typical)) {
        time += interval.length * interval.count;
        count += interval.count;
    }
    let rounding: f64 = runs.map(|t| 2.0 * rounding(t)).sum();
    Some(shortest_near(time / count, (rounding / count).max(1e-10 * time / count)))
}

/// The number with the fewest digits within `slack` of `value`, so that 0.05 is not reported as 0.049999999999.
pub fn shortest_near(value: f64, slack: f64) -> f64 {
    let mut spellings = (0..10).filter_map(|digits| format!("{value:.digits$e}").parse::<f64>().ok());
    spellings.find(|short| (short - value).abs() <= slack.min(0.1 * value)).unwrap_or(value)
}

/// The floating-point resolution of these time stamps, which is about half a microsecond for times since 1970.
pub fn rounding(t: &[f64]) -> f64 {
    t.iter().rfind(|t| !t.is_nan()).map_or(0.0, |last| last.abs() * f64::EPSILON)
}

/// The sampling interval of one run, as estimated from its time stamps.
pub struct Interval {
    /// The mean time between samples, in the unit of the stamps and leaving out gaps.
    pub length: f64,
    /// How far jitter and rounding may have moved `length`.
    pub(crate) uncertainty: f64,
    /// The steps that it was measured on.
    pub(crate) count: f64,
}

impl Interval {
    pub(crate) fn stated(dt: f64) -> Result<Self> {
        Ok(Self { length: check_dt(dt)?, uncertainty: 0.0, count: 1.0 })
    }

    /// Estimates the interval from time stamps, or gives `None` if time never advances.
    pub fn of(t: &[f64]) -> Option<Self> {
        let steps = || t.windows(2).map(|pair| pair[1] - pair[0]);
        let typical = median(steps().filter(|step| *step > 0.0).collect())?;
        let is_near =
            |step: &f64, share: f64| ((1.0 - share) * typical..(1.0 + share) * typical).contains(step);
        // A stray row or two among exact stamps is no jitter, and must not move the mean.
        let strays = steps().filter(|step| is_near(step, 0.8) && !is_near(step, 0.05)).count();
        // Nor must the rows that a logger adds at each event, which come much sooner than any jitter.
        let has_extra_rows = steps().any(|step| step > 0.0 && step < 0.45 * typical)
            && 3 * steps().filter(|step| is_near(step, 0.05)).count() >= 2 * t.len();
        let share = if (strays <= 2 || has_extra_rows) && t.len() > 10 { 0.05 } else { 0.8 };
        let single = |step: &f64| is_near(step, share);
        let count = steps().filter(single).count() as f64;
        let length = steps().filter(single).sum::<f64>() / count;
        let jitter = (steps().filter(single).map(|step| (step - length).powi(2)).sum::<f64>() / count).sqrt();
        // Jitter cancels along an unbroken stretch, so only the stretches' ends count.
        let stretches = 1 + steps().filter(|step| *step > 0.0 && !single(step)).count();
        Some(Self {
            length,
            uncertainty: (3.0 * jitter * (stretches as f64).sqrt() + rounding(t)) / count,
            count,
        })
    }

    pub(crate) fn matches(&self, dt: f64) -> bool {
        (self.length - dt).abs() <= RATE_TOLERANCE * dt + self.uncertainty
    }
}

/// The middle value, or the lower of the two middle ones, or `None` if there are no values.
pub fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
