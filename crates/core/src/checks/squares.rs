//! Summaries of a series that is χ² with one degree of freedom among good runs.

use super::tail_rule::{GUMBEL_SPREAD, Statistic};
use crate::numeric::{mean, tail};

pub fn mean_square(squares: &[f64]) -> Statistic {
    Statistic {
        size: mean(squares.iter().copied()),
        spread: (2.0 / squares.len() as f64).sqrt(),
        offset: 0.0,
    }
}

/// How surprising the worst window is, as −ln p, not yet corrected for the search.
pub fn worst_window(squares: &[f64]) -> Statistic {
    let worst = worst_windows(squares).map(|(ln_p, _)| -ln_p).fold(0.0, f64::max);
    Statistic { size: worst, spread: GUMBEL_SPREAD, offset: 0.0 }
}

/// Corrected for the search: each width gets an equal share of alpha.
pub fn worst_window_ln_p(squares: &[f64]) -> f64 {
    let widths = worst_windows(squares).count() as f64;
    worst_windows(squares).map(|(ln_p, windows)| ln_p + (widths * windows as f64).ln()).fold(0.0, f64::min)
}

/// For each dyadic width, the least ln p among half-overlapping windows, and their number.
fn worst_windows(squares: &[f64]) -> impl Iterator<Item = (f64, usize)> {
    let (mut halves, mut width) = (squares.to_vec(), 1);
    let single = (squares.iter().copied().fold(0.0, f64::max), 1, squares.len());
    let wider = std::iter::from_fn(move || {
        width *= 2;
        let worst =
            halves.windows(2).map(|pair| pair[0] + pair[1]).reduce(f64::max).filter(|_| halves.len() >= 4)?;
        let windows = halves.len() - 1;
        halves = halves.chunks(2).map(|pair| pair.iter().sum()).collect();
        Some((worst, width, windows))
    });
    [single]
        .into_iter()
        .chain(wider)
        .map(|(sum, width, windows)| (tail::chi_squared(sum, width as f64), windows))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::{Random, normal, rejection_rates};

    #[test]
    fn the_worst_window_pays_for_its_search_and_finds_what_the_mean_misses() {
        let squares = |random: &mut Random| (0..200).map(|_| normal(random).powi(2)).collect::<Vec<_>>();
        let [at_one, at_five] = rejection_rates(|random| worst_window_ln_p(&squares(random)));
        assert!(at_one < 0.012 && (0.01..0.055).contains(&at_five), "{at_one}, {at_five}");

        let mut knocked = vec![0.9; 200];
        knocked[77..81].fill(11.0);
        assert!(worst_window_ln_p(&knocked) < 0.001f64.ln() && mean_square(&knocked).size < 1.11);
    }
}
