//! Every way in which several p-values become one.

use std::f64::consts::LN_2;

use crate::checks::{Statistic, Weight};

/// A check's own ln p, and its part of alpha.
#[derive(Clone, Copy, Debug)]
pub struct Weighted {
    pub ln_p: f64,
    pub weight: Weight,
}

impl Weighted {
    /// Bonferroni's bound: the ln p that allows for the other checks, however they depend on one another.
    pub fn adjusted(self) -> f64 {
        match self.weight {
            Weight::Share(share) => self.ln_p - share.ln(),
            Weight::Veto => self.ln_p,
        }
    }
}

/// Scales the shares to add up to `whole`.
pub fn share_out<'a>(weights: impl Iterator<Item = &'a mut Weight>, whole: f64) {
    let shares = weights.filter_map(|weight| match weight {
        Weight::Share(share) => Some(share),
        Weight::Veto => None,
    });
    let shares: Vec<&mut f64> = shares.collect();
    let total = shares.iter().map(|share| **share).sum::<f64>() / whole;
    shares.into_iter().for_each(|share| *share /= total);
}

/// The checks on a finished run, by Simes's rule with weights. It is exact for independent tests, and
/// holds for tests that tend to agree.
pub fn simes(tests: impl Iterator<Item = Weighted>) -> f64 {
    let mut tests: Vec<Weighted> = tests.collect();
    tests.sort_by(|a, b| a.ln_p.total_cmp(&b.ln_p));
    let (mut shares, mut least) = (0.0, 0.0f64);
    for mut test in tests {
        if let Weight::Share(share) = &mut test.weight {
            shares += *share;
            *share = shares;
        }
        least = least.min(test.adjusted());
    }
    least
}

/// The checks on a live run, by Bonferroni's rule: the one with the least adjusted ln p speaks for all.
pub fn strongest<T>(tests: impl Iterator<Item = (T, Weighted)>) -> Option<(T, f64)> {
    tests.map(|(name, test)| (name, test.adjusted())).min_by(|a, b| a.1.total_cmp(&b.1))
}

/// Of (weight, evidence) pairs. Near a `sharpness` of 0 it is their mean, and at 1 the strongest rules.
pub fn soft_maximum(terms: impl Iterator<Item = (f64, f64)>, sharpness: f64) -> f64 {
    let terms: Vec<(f64, f64)> = terms.filter(|(weight, _)| *weight > 0.0).collect();
    let total: f64 = terms.iter().map(|term| term.0).sum();
    let Some(largest) = terms.iter().map(|term| term.1).reduce(f64::max) else { return 0.0 };
    let sum: f64 =
        terms.iter().map(|(weight, evidence)| weight * (sharpness * (evidence - largest)).exp()).sum();
    largest + (sum / total).ln() / sharpness
}

/// Two chances to fail, with half of alpha each.
pub fn either(first: f64, second: f64) -> f64 {
    (first.min(second) + LN_2).min(0.0)
}

/// One check on the stretches of a long run: its worst, or its median stretch.
///
/// A lasting change shows in the median without the price of the search. However the stretches are
/// correlated, their median varies no more than one of them.
pub fn over_stretches(statistics: &[Statistic], ln_p: impl Fn(Statistic) -> f64) -> f64 {
    let worst = statistics.iter().map(|&statistic| ln_p(statistic)).fold(0.0, f64::min);
    if statistics.len() <= 1 {
        return worst;
    }
    let mut sorted = statistics.to_vec();
    sorted.sort_by(|a, b| a.size.total_cmp(&b.size));
    either(ln_p(sorted[(statistics.len() - 1) / 2]), worst + (statistics.len() as f64).ln())
}

/// The pooled evidence on the stretches of a long run: its worst, or its median stretch.
///
/// Both get all of alpha. Where stretches are independent, the median hardly ever fails a good run, and
/// where they agree, the worst adds nothing to it.
pub fn over_pooled_stretches(ln_ps: &[f64]) -> f64 {
    let worst = ln_ps.iter().copied().fold(0.0, f64::min);
    let mut sorted = ln_ps.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2].min(worst + (ln_ps.len() as f64).ln())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::tail;
    use crate::simulate::{normal, rejection_rates};

    #[test]
    fn simes_is_exact_for_independent_tests() {
        let [at_one, at_five] = rejection_rates(|random| {
            let test = |share| Weighted { ln_p: tail::normal(normal(random)), weight: Weight::Share(share) };
            simes([0.6, 0.3, 0.1].into_iter().map(test))
        });
        assert!((at_one - 0.01).abs() < 0.003 && (at_five - 0.05).abs() < 0.006, "{at_one}, {at_five}");
    }
}
