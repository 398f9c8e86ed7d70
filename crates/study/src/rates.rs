//! From the p-values of good and bad runs to rates and curves.

use std::ops::Deref;

use statrs::function::beta::inv_beta_reg;

/// The natural logarithms of some runs' p-values, smallest first.
#[derive(Clone, Default)]
pub struct Sample(Vec<f64>);

impl Sample {
    /// The number of runs whose p-value is below `alpha`.
    pub fn rejected(&self, alpha: f64) -> usize {
        self.0.partition_point(|ln_p| ln_p.exp() < alpha)
    }

    /// The share of runs whose p-value is below `alpha`, or 0 if there are none.
    pub fn rate(&self, alpha: f64) -> f64 {
        self.rejected(alpha) as f64 / self.0.len().max(1) as f64
    }

    /// The Clopper–Pearson interval that holds the true rate with 95% confidence.
    pub fn rate_interval(&self, alpha: f64) -> (f64, f64) {
        let (rejected, passed) = (self.rejected(alpha) as f64, (self.len() - self.rejected(alpha)) as f64);
        let low = if rejected == 0.0 { 0.0 } else { inv_beta_reg(rejected, passed + 1.0, 0.025) };
        (low, if passed == 0.0 { 1.0 } else { inv_beta_reg(rejected + 1.0, passed, 0.975) })
    }

    /// The share of runs at or below `ln_p`.
    fn share_up_to(&self, ln_p: f64) -> f64 {
        self.0.partition_point(|&other| other <= ln_p) as f64 / self.0.len().max(1) as f64
    }
}

impl Deref for Sample {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}

/// The p-values that a detector gave to runs whose true condition is known.
pub struct Outcomes {
    /// The runs that should pass.
    pub good: Sample,
    /// The runs that should fail.
    pub bad: Sample,
}

/// What rejecting every run with a p-value up to `ln_p` would do.
pub struct RocPoint {
    /// The natural logarithm of the threshold.
    pub ln_p: f64,
    /// The share of good runs that would be rejected.
    pub false_alarm_rate: f64,
    /// The share of bad runs that would be rejected.
    pub detection_rate: f64,
}

impl Outcomes {
    /// Takes the natural logarithms of the p-values, in any order.
    pub fn new(mut good: Vec<f64>, mut bad: Vec<f64>) -> Self {
        good.sort_by(f64::total_cmp);
        bad.sort_by(f64::total_cmp);
        Self { good: Sample(good), bad: Sample(bad) }
    }

    /// The chance that a bad run has a smaller p-value than a good one. Ties count half.
    pub fn auc(&self) -> f64 {
        let wins = self.good.iter().map(|&good| {
            (self.bad.partition_point(|&bad| bad < good) + self.bad.partition_point(|&bad| bad <= good))
                as f64
                / 2.0
        });
        wins.sum::<f64>() / (self.good.len() * self.bad.len()).max(1) as f64
    }

    /// From (0, 0) to (1, 1), through at most `points` thresholds.
    pub fn roc(&self, points: usize) -> Vec<RocPoint> {
        let mut thresholds = [&self.good[..], &self.bad[..]].concat();
        thresholds.sort_by(f64::total_cmp);
        thresholds.dedup();
        let count = thresholds.len().min(points);
        let chosen = (1..=count).map(|i| thresholds[i * thresholds.len() / count - 1]);
        let below_all = thresholds.first().map(|least| 1.001 * least - 1.0);
        let point = |ln_p| RocPoint {
            ln_p,
            false_alarm_rate: self.good.share_up_to(ln_p),
            detection_rate: self.bad.share_up_to(ln_p),
        };
        below_all.into_iter().chain(chosen).map(point).collect()
    }
}

/// Of those that are not NaN. NaN for none.
pub(crate) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let known: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    known.iter().sum::<f64>() / known.len() as f64
}

pub(crate) fn percent(share: f64) -> String {
    if share.is_nan() { "–".into() } else { format!("{:.1}%", 100.0 * share) }
}
