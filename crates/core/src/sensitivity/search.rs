//! The size of one fault with which nine runs in ten fail.
//!
//! Each run has a threshold, the least size with which it fails. Whatever their distribution, a new run's threshold is
//! below the k-th largest of 10k − 1 others nine times in ten. So only the k largest have to be known, and most runs
//! are scored just once, to see that theirs is not among them.

use std::ops::RangeInclusive;

/// A threshold is interpolated between sizes that differ by at most this factor.
const WIDEST_BRACKET: f64 = 2.0;
/// The first step from another run's threshold, and from a mere guess. Each further step is the square of the last.
const NEAR_STEP: f64 = 1.4;
const BLIND_STEP: f64 = 2.0;

#[derive(Debug)]
pub struct Search {
    /// The k above.
    rank: usize,
    sizes: RangeInclusive<f64>,
    guess: f64,
    /// The largest thresholds so far, descending. Infinite for a run that passes with the largest size.
    thresholds: Vec<f64>,
}

/// How a run does with a fault of one size.
#[derive(Clone, Copy)]
struct Point {
    size: f64,
    /// Above 0 the run fails. It should rise about evenly with the size's logarithm.
    excess: f64,
}

impl Search {
    pub fn new(rank: usize, sizes: RangeInclusive<f64>, guess: f64) -> Self {
        Self { rank, guess: guess.max(*sizes.start()).min(*sizes.end()), sizes, thresholds: Vec::new() }
    }

    /// `excess` tells by how much one more run fails with a fault of some size.
    pub fn try_run(&mut self, excess: impl Fn(f64) -> f64) {
        let at = |size: f64| Point { size, excess: excess(size) };
        let is_full = self.thresholds.len() == self.rank;
        let (start, step) = match self.thresholds.last() {
            Some(bar) if is_full && bar.is_infinite() => return,
            Some(other) => (at(other.min(*self.sizes.end())), NEAR_STEP),
            None => (at(self.guess), BLIND_STEP),
        };
        let threshold = match start.fails() {
            true if is_full => return,
            true => self.below(start, step, &at),
            false => self.above(start, step, &at),
        };
        let place = self.thresholds.partition_point(|&other| other > threshold);
        self.thresholds.insert(place, threshold);
        self.thresholds.truncate(self.rank);
    }

    /// The size, and whether it was found. If not, it is the largest that was tried.
    pub fn result(&self) -> (f64, bool) {
        let size = self.thresholds.get(self.rank - 1).copied().unwrap_or(*self.sizes.start());
        (size.min(*self.sizes.end()), size.is_finite())
    }

    fn above(&self, mut passing: Point, mut step: f64, at: &impl Fn(f64) -> Point) -> f64 {
        while passing.size < *self.sizes.end() {
            let next = at((passing.size * step).min(*self.sizes.end()));
            if next.fails() {
                return self.between(passing, next, at);
            }
            (passing, step) = (next, step * step);
        }
        f64::INFINITY
    }

    fn below(&self, mut failing: Point, mut step: f64, at: &impl Fn(f64) -> Point) -> f64 {
        while failing.size > *self.sizes.start() {
            let next = at((failing.size / step).max(*self.sizes.start()));
            if !next.fails() {
                return self.between(next, failing, at);
            }
            (failing, step) = (next, step * step);
        }
        failing.size
    }

    fn between(&self, mut passing: Point, mut failing: Point, at: &impl Fn(f64) -> Point) -> f64 {
        // The margin is for the rounding of a step of just that factor.
        while failing.size > 1.001 * WIDEST_BRACKET * passing.size {
            let middle = at(passing.size * (failing.size / passing.size).sqrt());
            if middle.fails() {
                failing = middle;
            } else {
                passing = middle;
            }
        }
        // A jump may lie anywhere between them. A certain failure is one, and the largest size often is, as it leaves
        // nothing of the curve.
        let is_smooth = failing.excess.is_finite() && failing.size < *self.sizes.end();
        let share = if is_smooth { passing.excess / (passing.excess - failing.excess) } else { 1.0 };
        passing.size * (failing.size / passing.size).powf(share)
    }
}

impl Point {
    fn fails(self) -> bool {
        self.excess > 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::mean;
    use crate::simulate::{normal, seeded};

    fn searched(rank: usize, thresholds: &[f64], excess: fn(f64) -> f64) -> (f64, bool) {
        let mut search = Search::new(rank, 1e-6..=1e3, 0.3);
        thresholds.iter().for_each(|threshold| search.try_run(|size| excess(size / threshold)));
        search.result()
    }

    #[test]
    fn it_finds_the_threshold_of_its_rank_wherever_that_lies() {
        let mut random = seeded(1);
        for case in 0..300 {
            let (rank, usual) = (1 + case % 3, 10f64.powi(case as i32 % 5 - 3));
            let mut thresholds: Vec<f64> =
                (1..10 * rank).map(|_| usual * normal(&mut random).exp()).collect();
            let straight = searched(rank, &thresholds, f64::ln).0;
            let bent = searched(rank, &thresholds, |ratio| ratio - 1.0).0;
            let sudden =
                searched(rank, &thresholds, |ratio| if ratio > 1.0 { f64::INFINITY } else { -1.0 }).0;
            thresholds.sort_by(|a, b| b.total_cmp(a));
            let [straight, bent, sudden] = [straight, bent, sudden].map(|size| size / thresholds[rank - 1]);
            assert!((straight - 1.0).abs() < 1e-9 && (bent - 1.0).abs() < 0.07, "{straight}, {bent}");
            assert!((1.0..2.01).contains(&sudden), "{sudden}");
        }
    }

    #[test]
    fn nine_new_runs_in_ten_fail_with_the_size_whatever_the_thresholds_are_like() {
        let mut random = seeded(2);
        let shapes: [fn(f64) -> f64; 3] =
            [|z| 1.0 + 0.01 * z, f64::exp, |z| if z > 1.0 { 20.0 + z } else { z.exp() }];
        for (rank, shape) in (1..).zip(shapes) {
            let mut draw = |count| (0..count).map(|_| shape(normal(&mut random))).collect::<Vec<_>>();
            let share = mean((0..1000).map(|_| {
                let (size, _) = searched(rank, &draw(10 * rank - 1), f64::ln);
                mean(draw(20).into_iter().map(|threshold| f64::from(threshold <= size)))
            }));
            assert!((share - 0.9).abs() < 0.015, "rank {rank}: {share}");
        }
    }

    #[test]
    fn a_fault_that_shows_only_at_the_largest_size_is_not_stated_smaller() {
        assert_eq!(searched(1, &[1e3; 9], |ratio| if ratio < 1.0 { -0.1 } else { 3.0 }), (1e3, true));
    }

    #[test]
    fn a_fault_that_too_many_runs_pass_with_is_not_found() {
        assert_eq!(searched(1, &[1.0, 2e3, 1.0], f64::ln), (1e3, false));
        assert!(searched(2, &[1.0, 2e3, 1.0], f64::ln).1);
        assert_eq!(searched(1, &[1e-9; 9], f64::ln), (1e-6, true));
    }
}
