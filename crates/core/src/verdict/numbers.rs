//! Numbers, rounded as a person would.

use plumbline_runs::plain;

use crate::checks::ComparedValue;

/// More digits than this are a file's rounding.
const MOST_DIGITS: i32 = 9;

/// The power of ten of a number's last digit, if it keeps so many.
fn last_place(value: f64, digits: i32) -> i32 {
    if value == 0.0 { 0 } else { value.abs().log10().floor() as i32 + 1 - digits }
}

/// With its trailing zeros, so that numbers side by side look alike.
fn to_place(value: f64, place: i32) -> String {
    if (-9..=0).contains(&place) {
        let scale = 10f64.powi(-place);
        return format!("{:.*}", -place as usize, (value * scale).round() / scale + 0.0);
    }
    let rounded = (value / 10f64.powi(place)).round() * 10f64.powi(place) + 0.0;
    plain(format!("{rounded:.*e}", MOST_DIGITS as usize).parse().unwrap_or(value))
}

pub fn significant(value: f64, digits: i32) -> String {
    plain(to_place(value, last_place(value, digits)).parse().unwrap_or(value))
}

/// To three digits, with commas between the thousands.
pub fn grouped(value: f64) -> String {
    let mut text = significant(value, 3);
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        (1..text.len()).rev().skip(2).step_by(3).for_each(|place| text.insert(place, ','));
    }
    text
}

pub fn with_unit(number: String, unit: &str) -> String {
    if unit.is_empty() { number } else { format!("{number} {unit}") }
}

/// To two digits, or as many more as tell it from a time that is `step` away.
pub fn time(value: f64, step: f64) -> String {
    let place = last_place(value, 2).min(last_place(step, 1)).max(last_place(value, MOST_DIGITS));
    plain(to_place(value, place).parse().unwrap_or(value))
}

/// This run's number, and the good runs' range, to the place at which they differ clearly.
pub fn comparison(
    ComparedValue { value, low, high }: ComparedValue,
    finest: Option<f64>,
) -> (String, String) {
    let largest = value.abs().max(low.abs()).max(high.abs());
    let gap = (value - value.max(low).min(high)).abs();
    let clear = [gap / 2.0, high - low].into_iter().chain(finest).filter(|size| *size > 0.0);
    let place = clear.map(|size| last_place(size, 1)).fold(last_place(largest, 2), i32::min);
    // Digits that only the good runs' own narrow range calls for would hide the point.
    let place = place.max(last_place(gap, 3)).max(last_place(largest, MOST_DIGITS));
    let (low, high) = (to_place(low, place), to_place(high, place));
    (to_place(value, place), if low == high { low } else { format!("{low} to {high}") })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_the_digits_that_matter() {
        let compared = |value, low, high| {
            let (value, range) = comparison(ComparedValue { value, low, high }, None);
            format!("{value}; {range}")
        };
        assert_eq!(compared(4.1234, 2.0123, 2.6345), "4.1; 2.0 to 2.6");
        assert_eq!(compared(101_412.7, 101_300.2, 101_350.9), "101410; 101300 to 101350");
        assert_eq!(compared(-0.001, 5.0, 5.000_000_1), "0.00; 5.00");
        assert_eq!([time(0.009_895_15, 0.009_895_15), time(1234.5678, 0.01)], ["0.0099", "1234.57"]);
        assert_eq!([significant(1234.0, 2), significant(3e-20, 2)], ["1200", "3e-20"]);
        assert_eq!([17.84, 179.2, 1571.0, 1.234e6].map(grouped), ["17.8", "179", "1,570", "1,230,000"]);
    }
}
