//! One statistic's distribution among good runs, and a new value's p-value under it.

use serde::{Deserialize, Serialize};

use crate::checks::{Extrapolation, GUMBEL_SPREAD, LeastSpread, Scale, Statistic, TailRule};
use crate::numeric::{mean, median, quantile, tail};
use crate::types::TailTuning;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HeldOutDistribution {
    pub rule: TailRule,
    /// The rule's two shifts together.
    pub shift: f64,
    /// On the rule's scale.
    pub centre: f64,
    pub spread: f64,
    pub count: f64,
    pub largest: f64,
    /// In standard deviations: where the tail begins, and the summed excess of the runs beyond.
    pub tail_start: f64,
    pub tail_excess: f64,
    /// Whether the signal is known to make rare, large excursions.
    pub is_erratic: bool,
}

impl HeldOutDistribution {
    pub fn fit(rule: TailRule, statistics: &[Statistic], tuning: &TailTuning) -> Option<Self> {
        if statistics.len() < 2 {
            return None;
        }
        let (count, sizes) = (statistics.len() as f64, statistics.iter().map(|statistic| statistic.size));
        let mut fitted = Self {
            rule,
            shift: rule.relative_shift * mean(sizes.clone()) + rule.shift,
            centre: 0.0,
            spread: 0.0,
            count,
            largest: sizes.fold(0.0, f64::max),
            tail_start: 0.0,
            tail_excess: 0.0,
            is_erratic: false,
        };
        let scaled: Vec<f64> = statistics.iter().map(|&statistic| fitted.scaled(statistic)).collect();
        fitted.centre = mean(scaled.iter().copied());
        let variance = mean(scaled.iter().map(|value| (value - fitted.centre).powi(2)));
        fitted.spread = (variance * count / (count - 1.0)).sqrt();

        let mut standardised: Vec<f64> =
            statistics.iter().map(|&statistic| fitted.standardised(statistic)).collect();
        let tail_runs = fitted.tail_runs(tuning) as usize;
        let (beyond, start, _) = standardised.select_nth_unstable_by(tail_runs, |a, b| b.total_cmp(a));
        (fitted.tail_start, fitted.tail_excess) = (*start, beyond.iter().map(|value| value - *start).sum());
        Some(fitted)
    }

    /// The same with a centre and a spread that a few runs cannot move, even if they are alike.
    pub fn fit_robustly(rule: TailRule, statistics: &[Statistic], tuning: &TailTuning) -> Option<Self> {
        let fitted = Self::fit(rule, statistics, tuning)?;
        let scaled = || statistics.iter().map(|&statistic| fitted.scaled(statistic));
        let centre = median(scaled());
        // Seven tenths of a normal variable's values lie within one standard deviation. Where a statistic has only
        // a few values, that many may agree.
        let spread = quantile(scaled().map(|value| (value - centre).abs()), 0.7).max(0.4 * fitted.spread);
        Some(Self { centre, spread, ..fitted })
    }

    /// The p-value under Student's t.
    pub fn ln_p_under_student(&self, statistic: Statistic, dof: f64, tuning: &TailTuning) -> f64 {
        self.beyond_largest(statistic.size, self.student(statistic, dof), tuning)
    }

    /// The same without the rule for values beyond the largest.
    pub fn student(&self, statistic: Statistic, dof: f64) -> f64 {
        tail::student(self.standardised(statistic), dof)
    }

    /// The p-value to act on. Real machines have heavier tails than the normal, so the most
    /// extreme runs also get an exponential tail, and the more cautious of the two counts.
    pub fn ln_p(&self, statistic: Statistic, tuning: &TailTuning) -> f64 {
        let (standardised, dof) = (self.standardised(statistic), self.count - 1.0 + tuning.prior_dof);
        let dof = match self.is_erratic {
            true => dof.min(tuning.erratic_dof),
            false => self.rule.dof(dof),
        };
        let fitted = tail::student(standardised, dof).max(self.exponential_ln_p(standardised, tuning));
        self.beyond_largest(statistic.size, fitted, tuning)
    }

    /// The size at the centre of the good runs'.
    pub fn usual_size(&self) -> f64 {
        match self.rule.scale {
            Scale::Linear => self.centre,
            Scale::Log => self.centre.exp() - self.shift,
            Scale::NegativeLog => (-self.centre).exp() - self.shift,
        }
    }

    /// The distribution for a length that lies the share `along` of the way to `other`'s.
    pub fn towards(self, other: Self, along: f64) -> Self {
        let between = |part: fn(&Self) -> f64| (1.0 - along) * part(&self) + along * part(&other);
        Self {
            shift: between(|distribution| distribution.shift),
            centre: between(|distribution| distribution.centre),
            spread: between(|distribution| distribution.spread),
            largest: between(|distribution| distribution.largest),
            tail_start: between(|distribution| distribution.tail_start),
            tail_excess: between(|distribution| distribution.tail_excess),
            ..self
        }
    }

    fn exponential_ln_p(&self, standardised: f64, tuning: &TailTuning) -> f64 {
        let prior_runs = tuning.prior_runs * (tuning.few_runs / self.count).min(1.0).sqrt();
        let total_excess = self.tail_excess + prior_runs * self.rule.prior_excess;
        let in_tail = (self.tail_runs(tuning) + 1.0) / (self.count + 1.0);
        let excess = (standardised - self.tail_start).max(0.0);
        in_tail.ln() + tail::lomax(excess, self.tail_runs(tuning) + prior_runs, total_excess)
    }

    /// A stuck sensor, or a run far outside, must fail however few the runs. A good run beats all
    /// held-out ones once in count + 1 times, and each further multiple is taken to be as rare again.
    fn beyond_largest(&self, size: f64, fitted: f64, tuning: &TailTuning) -> f64 {
        let record = -(self.count.max(tuning.few_runs) + 1.0).ln();
        let limit = self.largest + 1.0;
        match self.rule.beyond {
            Extrapolation::Fitted => fitted,
            Extrapolation::Multiples if size <= self.largest => 0.0,
            Extrapolation::Multiples => record * (size - 1.0) / limit,
            Extrapolation::SquaredMultiples { .. } if size <= limit => fitted,
            Extrapolation::SquaredMultiples { most } => fitted.min(record * (size / limit).powi(2).min(most)),
            Extrapolation::PowerLaw => self.power_law_ln_p(size, tuning),
            Extrapolation::FittedOrPowerLaw => fitted.min(self.power_law_ln_p(size, tuning)),
            Extrapolation::NeverSeen { p_value } if size > 0.0 => p_value.ln(),
            Extrapolation::Graded { unit, p_value } if size > 0.0 => {
                (record * (1.0 + size / unit)).max(p_value.ln())
            }
            Extrapolation::NeverSeen { .. } | Extrapolation::Graded { .. } => 0.0,
        }
    }

    /// The logarithms of peaks follow Gumbel's distribution, whose spread gives the exponent.
    fn power_law_ln_p(&self, size: f64, tuning: &TailTuning) -> f64 {
        let steepest =
            if self.is_erratic { 1.0 } else { (2.0 + self.count / 2.0).min(tuning.steepest_power) };
        let multiple = (size + self.shift) / (self.largest + self.shift);
        if multiple <= 1.0 {
            return 0.0;
        }
        -(self.count + 1.0).ln() - (GUMBEL_SPREAD / self.spread).min(steepest) * multiple.ln().min(700.0)
    }

    fn tail_runs(&self, tuning: &TailTuning) -> f64 {
        (tuning.tail_share * self.count).round().max(1.0)
    }

    /// On the rule's scale, and as it would be at the mean conditions.
    pub fn scaled(&self, Statistic { size, offset, .. }: Statistic) -> f64 {
        match self.rule.scale {
            Scale::Linear => size - offset,
            Scale::Log => (size + self.shift).ln() - offset,
            Scale::NegativeLog => -(size + self.shift).ln() - offset,
        }
    }

    /// How far a value lies above the good runs, in standard deviations no smaller than theory's.
    fn standardised(&self, statistic: Statistic) -> f64 {
        let least = match self.rule.least_spread {
            LeastSpread::Fixed(spread) => spread,
            LeastSpread::Proportional => {
                statistic.spread * (1.0 - self.shift / self.centre.exp().max(1.0 + self.shift))
            }
            LeastSpread::Additive => statistic.spread / self.centre.exp(),
        };
        (self.scaled(statistic) - self.centre) / (self.spread.max(least) * (1.0 + 1.0 / self.count).sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::{Random, normal, rejection_rates};

    #[test]
    fn the_level_holds_for_light_and_heavy_tails() {
        let light: fn(&mut Random) -> f64 = |random| (0.4 * normal(random)).exp();
        let heavy: fn(&mut Random) -> f64 = |random| (0.4 * normal(random) * normal(random)).exp();
        let rule = TailRule::logarithmic(0.2, LeastSpread::Proportional);
        for (runs, size) in [(20, light), (100, light), (100, heavy), (1000, heavy)] {
            let [at_one, at_five] = rejection_rates(|random| {
                let mut draw = || Statistic::plain(size(random));
                let seen: Vec<Statistic> = (0..runs).map(|_| draw()).collect();
                HeldOutDistribution::fit(rule, &seen, &TailTuning::default())
                    .unwrap()
                    .ln_p(draw(), &TailTuning::default())
            });
            assert!(at_one < 0.015 && (0.02..0.06).contains(&at_five), "{runs} runs: {at_one}, {at_five}");
        }
    }
}
