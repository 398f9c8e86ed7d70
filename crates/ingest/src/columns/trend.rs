//! How a column moves from row to row, which tells time and row numbers from signals.

use std::ops::Range;

use crate::table::DAY;

/// Steps that differ by less than this share are the same.
const STEP_TOLERANCE: f64 = 0.02;
/// The years 1998 to 2064, as spreadsheets, MATLAB and astronomers count days.
const DATES_IN_DAYS: [Range<f64>; 3] = [36_000.0..60_000.0, 730_000.0..754_000.0, 2_451_000.0..2_475_000.0];

#[derive(Clone, Default)]
pub struct Trend {
    last: Option<f64>,
    first_step: f64,
    sum_of_steps: f64,
    greatest: f64,
    steps: usize,
    rising: usize,
    falling: usize,
    even: usize,
    by_one: usize,
}

impl Trend {
    pub fn add(&mut self, value: f64) {
        self.greatest = self.greatest.max(value);
        let Some(step) = self.last.replace(value).map(|last| value - last) else { return };
        if self.steps == 0 {
            self.first_step = step;
        }
        self.steps += 1;
        self.sum_of_steps += step;
        self.rising += usize::from(step > 0.0);
        self.falling += usize::from(step < 0.0);
        self.even += usize::from((step / self.first_step - 1.0).abs() < STEP_TOLERANCE);
        self.by_one += usize::from(step.abs() == 1.0);
    }

    /// With room for restarts and gaps.
    fn mostly(&self, count: usize) -> bool {
        self.steps > 0 && 5 * count >= 4 * self.steps
    }

    /// Whether it steps like a date: by a round number of seconds, written in days.
    pub fn may_count_days(&self) -> bool {
        let is_round = |value: f64| {
            format!("{value:.1e}").parse::<f64>().is_ok_and(|round| (round / value - 1.0).abs() < 1e-3)
        };
        let is_in_days = |step: f64| step.abs() < 0.1 && !is_round(step) && is_round(step * DAY as f64);
        // A large date has too few digits left for a single short step.
        self.last.is_some_and(|last| DATES_IN_DAYS.iter().any(|dates| dates.contains(&last)))
            && !is_round(self.first_step)
            && (is_in_days(self.first_step) || is_in_days(self.mean_step()))
    }

    /// Whether it keeps starting again below `limit`, like the milliseconds of a clock.
    pub fn wraps_below(&self, limit: f64) -> bool {
        self.rising < self.steps && self.greatest < limit
    }

    pub fn rises(&self) -> bool {
        self.mostly(self.rising)
    }

    pub fn rises_evenly(&self) -> bool {
        self.steps > 1 && self.rises() && self.mostly(self.even)
    }

    /// Whether it rises, or falls as in a table that has the newest row first.
    pub fn moves_one_way(&self) -> bool {
        self.rises() || (self.mostly(self.falling) && self.rising == 0)
    }

    /// The same for times that may stand still.
    pub fn hardly_turns(&self) -> bool {
        5 * self.rising.min(self.falling) <= self.steps
    }

    pub fn steps_by(&self, step: f64) -> bool {
        let is_near = |own: f64| (own / step - 1.0).abs() < STEP_TOLERANCE;
        // Times with few digits step unevenly, but keep to the step on average.
        (self.rises_evenly() && is_near(self.first_step))
            || (self.steps > 1 && self.rising == self.steps && is_near(self.mean_step()))
    }

    fn mean_step(&self) -> f64 {
        self.sum_of_steps / self.steps as f64
    }

    /// Whether it numbers the rows.
    pub fn counts(&self) -> bool {
        self.mostly(self.by_one) && self.rises()
    }

    pub fn counts_down(&self) -> bool {
        self.mostly(self.by_one) && self.rising == 0
    }
}
