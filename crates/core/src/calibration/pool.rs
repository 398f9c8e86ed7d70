//! Joins the checks' evidence into one number, and calibrates that number on held-out runs.
//!
//! Alpha is then spent in full however the checks depend on one another, and a useless check costs little.

use serde::{Deserialize, Serialize};

use super::distribution::HeldOutDistribution;
use super::join::soft_maximum;
use super::table::LengthBracket;
use crate::checks::Statistic;
use crate::numeric::tail;
use crate::types::{PoolTuning, TailTuning};

/// The mean evidence of a good run. It stands in where a check has nothing to measure, in models of every format.
pub const USUAL_EVIDENCE: f64 = 0.8;
/// The exponential tail is fitted to no more runs than these. Further in, ranks need no assumption.
pub const MOST_TAIL_RUNS: f64 = 40.0;
/// The far tail begins at this share of the p-value of the least usual held-out run: at 1% with the fewest runs.
const FAR_RANK: f64 = 1.0 / 25.0;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pool {
    /// Its share of alpha, beside the checks' own.
    pub share: f64,
    /// For the model's first checks. Later ones, and those with 0, are not pooled.
    pub weights: Vec<f64>,
    /// The held-out runs' pooled evidence, descending: from all checks.
    pub whole: Vec<f64>,
    /// How many of the largest of those stand for left-out runs that lie further out, and so are only lower bounds.
    #[serde(default)]
    pub left_out: usize,
    /// The same from the checks on stretches: for each of the table's prefixes, and then for all steps.
    pub stretches: Vec<Vec<f64>>,
    pub tuning: PoolTuning,
    /// Only in a model of format 2, whose evidence is also more cautious.
    pub span_prior: Option<SpanPrior>,
}

/// Scales the prior excess by the span of the held-out values from their 10% to their 80% quantile.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpanPrior {
    pub usual_span: f64,
    /// As a share of the usual span.
    pub least_span: f64,
    /// With this many runs, the span is trusted by half.
    pub runs_to_trust_span: f64,
}

impl Pool {
    /// What one check's statistic adds.
    pub fn evidence(
        &self,
        distribution: HeldOutDistribution,
        statistic: Statistic,
        tuning: &TailTuning,
    ) -> f64 {
        let under_student = |dof: f64| distribution.ln_p_under_student(statistic, dof, tuning);
        match self.span_prior {
            _ if distribution.is_erratic => -distribution.ln_p(statistic, tuning),
            Some(_) => -0.5 * (under_student(self.tuning.plain_dof) + distribution.ln_p(statistic, tuning)),
            None => -under_student(distribution.rule.dof(self.tuning.plain_dof)),
        }
    }

    /// A weighted soft maximum over (check, evidence).
    pub fn join(&self, evidence: impl Iterator<Item = (usize, f64)>) -> f64 {
        let weighted = evidence.filter_map(|(check, evidence)| Some((*self.weights.get(check)?, evidence)));
        soft_maximum(weighted, self.tuning.sharpness)
    }

    pub fn whole_ln_p(&self, pooled: f64) -> f64 {
        self.ln_p_among_censored(&self.whole, self.left_out, pooled)
    }

    pub fn stretch_ln_p(&self, pooled: f64, bracket: LengthBracket) -> f64 {
        let at = |place: usize| self.ln_p_among(&self.stretches[place], pooled);
        (1.0 - bracket.along) * at(bracket.lower) + bracket.along * at(bracket.upper)
    }

    /// By rank among the descending held-out values, and by a fitted exponential tail among and beyond the largest.
    pub fn ln_p_among(&self, held_out: &[f64], pooled: f64) -> f64 {
        self.ln_p_among_censored(held_out, 0, pooled)
    }

    /// A value that is only a lower bound adds to the tail's excess, but not to its count.
    fn ln_p_among_censored(&self, held_out: &[f64], censored: usize, pooled: f64) -> f64 {
        let (count, tuning) = (held_out.len() as f64, &self.tuning);
        let tail_runs = (tuning.tail_share * count).min(MOST_TAIL_RUNS).floor();
        let ln_share = |rank: f64| (rank / (count + 1.0)).ln();
        let start = held_out[tail_runs as usize];
        if pooled >= start {
            let seen: f64 = held_out[..tail_runs as usize].iter().map(|value| value - start).sum();
            let sum = seen
                + tuning.prior_runs
                    * tuning.prior_excess
                    * self.span_prior.map_or(1.0, |prior| prior.factor(held_out));
            let complete = (tail_runs - censored as f64).max(0.0) + tuning.prior_runs;
            let ln_p = ln_share(tail_runs + 1.0) + tail::lomax(pooled - start, complete, sum);
            let beyond = (ln_p - ln_share(FAR_RANK)).min(0.0);
            return ln_p + (tuning.far_steepness - 1.0) * beyond;
        }
        // Evidence is never negative, so 0 ranks below all.
        let above = held_out.partition_point(|&value| value > pooled);
        let (upper, lower) = (held_out[above - 1], held_out.get(above).copied().unwrap_or(0.0));
        ln_share(above as f64 + ((upper - pooled) / (upper - lower).max(1e-300)).min(1.0))
    }
}

impl SpanPrior {
    fn factor(self, held_out: &[f64]) -> f64 {
        let count = held_out.len() as f64;
        let quantile = |share: f64| held_out[((1.0 - share) * (count - 1.0)).round() as usize];
        let span = ((quantile(0.8) - quantile(0.1)) / self.usual_span).max(self.least_span);
        span.powf(count / (count + self.runs_to_trust_span))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::{Random, normal, rejection_rates};

    fn pool(checks: usize) -> Pool {
        let (whole, stretches) = (Vec::new(), Vec::new());
        Pool {
            share: 1.0,
            weights: vec![1.0; checks],
            whole,
            left_out: 0,
            stretches,
            tuning: PoolTuning::default(),
            span_prior: None,
        }
    }

    #[test]
    fn alpha_is_spent_however_the_checks_depend_on_one_another() {
        for common_share in [0.2f64, 0.6] {
            let pool = pool(5);
            let pooled = |random: &mut Random| {
                let common = common_share.sqrt() * normal(random);
                let z = |_| common + (1.0 - common_share).sqrt() * normal(random);
                pool.join((0..5).map(z).map(|z| -tail::normal(z)).enumerate())
            };
            let [at_one, at_five] = rejection_rates(|random| {
                let mut held_out: Vec<f64> = (0..40).map(|_| pooled(random)).collect();
                held_out.sort_by(|a, b| b.total_cmp(a));
                pool.ln_p_among(&held_out, pooled(random))
            });
            assert!(
                (0.0033..0.017).contains(&at_one) && (0.03..0.065).contains(&at_five),
                "{at_one}, {at_five}"
            );
        }
    }

    #[test]
    fn the_far_tail_changes_no_verdict_at_one_percent() {
        let cautious = Pool { tuning: PoolTuning { far_steepness: 1.0, ..PoolTuning::default() }, ..pool(1) };
        let both = |pooled: f64| [&pool(1), &cautious].map(|pool| pool.ln_p_among(&[2.0, 1.0, 0.5], pooled));
        for [ln_p, cautious] in (0..400).map(|step| both(0.1 * f64::from(step))) {
            assert!(ln_p == cautious || (ln_p < cautious && cautious < 0.01f64.ln()));
        }
        assert!(both(40.0)[0] < 2.0 * both(40.0)[1]);
    }

    #[test]
    fn the_p_value_falls_steadily_from_one() {
        let ln_p = |step: i32| pool(1).ln_p_among(&[3.0, 2.0, 2.0, 1.0, 0.5], 0.01 * f64::from(step));
        assert_eq!(ln_p(0), 0.0);
        assert!((0..1000).all(|step| ln_p(step + 1) < ln_p(step)));
    }
}
