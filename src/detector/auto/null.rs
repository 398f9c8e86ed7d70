//! One statistic's distribution among good runs, and a new value's p-value under it.

use serde::{Deserialize, Serialize};

use super::statistics::{Kind, Value};
use crate::detector::assessment::Test;
use crate::detector::numeric::{mean, tail};

/// Degrees of freedom that the theoretical floor under the spread is taken to be worth.
const PRIOR_DOF: f64 = 2.0;
/// The exponential tail is fitted to this share of the runs.
const TAIL_SHARE: f64 = 0.1;
/// Its prior: further runs, each with a typical excess. There are this many for up to `FEW_RUNS`
/// real ones, and fewer as the real ones can speak for themselves.
const PRIOR_TAIL_RUNS: f64 = 10.0;
const FEW_RUNS: f64 = 20.0;
/// In standard deviations. A normal tail has the first. Statistics of a model's errors have more,
/// since the model is worse in some runs than in others.
const NORMAL_EXCESS: f64 = 0.45;
const MODEL_EXCESS: f64 = 0.55;
/// The degrees of freedom for a signal that is known to make rare, large excursions.
const ERRATIC_DOF: f64 = 3.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Null {
    kind: Kind,
    /// Added to a size before its logarithm is taken, so that sizes near zero do not widen the spread.
    shift: f64,
    centre: f64,
    spread: f64,
    count: f64,
    largest: f64,
    /// In standard deviations: where the tail begins, and the summed excess of the runs beyond.
    tail_start: f64,
    tail_excess: f64,
    pub is_erratic: bool,
}

impl Null {
    pub fn fit(kind: Kind, values: &[Value]) -> Option<Self> {
        if values.len() < 2 {
            return None;
        }
        let shift = match kind {
            Kind::Energy | Kind::Profile => 0.2,
            Kind::Dynamics => 0.5,
            Kind::Burst | Kind::ProfileBurst => 2.0,
            Kind::Range => 0.1,
            Kind::Peak => 1.0,
            Kind::Stuck | Kind::Fault => 0.0,
            Kind::Spike | Kind::Quiet => 1e-3 * mean(values.iter().map(|value| value.size)) + 1e-300,
        };
        let count = values.len() as f64;
        let largest = values.iter().map(|value| value.size).fold(0.0, f64::max);
        let mut null = Self {
            kind,
            shift,
            centre: 0.0,
            spread: 0.0,
            count,
            largest,
            tail_start: 0.0,
            tail_excess: 0.0,
            is_erratic: false,
        };
        null.centre = mean(values.iter().map(|value| null.score(value.size)));
        let variance = mean(values.iter().map(|value| (null.score(value.size) - null.centre).powi(2)));
        null.spread = (variance * count / (count - 1.0)).sqrt();

        let mut standardised: Vec<f64> = values.iter().map(|&value| null.standardised(value)).collect();
        let (beyond, start, _) =
            standardised.select_nth_unstable_by(null.tail_runs() as usize, |a, b| b.total_cmp(a));
        (null.tail_start, null.tail_excess) = (*start, beyond.iter().map(|value| value - *start).sum());
        Some(null)
    }

    /// The p-value if the log statistic were normal: Student's t, which allows for the few runs.
    pub fn ln_p_if_normal(&self, value: Value) -> f64 {
        self.guarded(value, tail::student(self.standardised(value), self.count - 1.0 + PRIOR_DOF))
    }

    /// The p-value to act on. Real machines have heavier tails than the normal, so the most
    /// extreme runs also get an exponential tail, and the more cautious of the two counts.
    pub fn ln_p(&self, value: Value) -> f64 {
        let (standardised, dof) = (self.standardised(value), self.count - 1.0 + PRIOR_DOF);
        let dof = match self.kind {
            _ if self.is_erratic => dof.min(ERRATIC_DOF),
            // Where the next run goes depends on how it is started and driven, of which theory says nothing.
            Kind::Range => dof / 4.0 + 1.0,
            _ => dof,
        };
        let student = tail::student(standardised, dof);
        let prior_runs = PRIOR_TAIL_RUNS * (FEW_RUNS / self.count).min(1.0).sqrt();
        let prior_excess = if self.kind.test() == Test::Profile { NORMAL_EXCESS } else { MODEL_EXCESS };
        // The predictive tail when the exponential's rate is unknown: a Lomax distribution.
        let excess =
            (standardised - self.tail_start).max(0.0) / (self.tail_excess + prior_runs * prior_excess);
        let beyond = (self.tail_runs() + 1.0) / (self.count + 1.0);
        self.guarded(value, student.max(beyond.ln() - (self.tail_runs() + prior_runs) * excess.ln_1p()))
    }

    /// A stuck sensor, or a run far outside, must fail however few the runs. A good run beats all
    /// held-out ones once in count + 1 times, and each further multiple is taken to be as rare again.
    fn guarded(&self, value: Value, fitted: f64) -> f64 {
        let beyond_all = |multiple: f64| -multiple * (self.count.max(FEW_RUNS) + 1.0).ln();
        let limit = self.largest + 1.0;
        match self.kind {
            Kind::Stuck if value.size <= self.largest => 0.0,
            Kind::Stuck => beyond_all((value.size - 1.0) / limit),
            Kind::Range if value.size > limit => {
                fitted.min(beyond_all((value.size / limit).powi(2).min(20.0)))
            }
            Kind::Peak => self.ln_p_of_peak(value.size),
            Kind::Spike => fitted.min(self.ln_p_of_peak(value.size)),
            _ => fitted,
        }
    }

    /// Beyond the largest held-out peak, a power law. The logarithms of such peaks follow Gumbel's
    /// distribution, whose spread gives the exponent.
    fn ln_p_of_peak(&self, size: f64) -> f64 {
        let steepest = if self.is_erratic { 1.0 } else { (2.0 + self.count / 2.0).min(6.0) };
        let multiple = (size + self.shift) / (self.largest + self.shift);
        if multiple <= 1.0 {
            return 0.0;
        }
        -(self.count + 1.0).ln() - (1.28 / self.spread).min(steepest) * multiple.ln().min(700.0)
    }

    fn tail_runs(&self) -> f64 {
        (TAIL_SHARE * self.count).round().max(1.0)
    }

    fn score(&self, size: f64) -> f64 {
        match self.kind {
            Kind::Fault => size,
            Kind::Quiet => -(size + self.shift).ln(),
            _ => (size + self.shift).ln(),
        }
    }

    /// How far a value lies above the good runs, in standard deviations no smaller than theory's.
    fn standardised(&self, value: Value) -> f64 {
        let least = match self.kind {
            // Where good runs exceed theory's mean of 1, their spread is as much larger.
            Kind::Energy | Kind::Profile | Kind::Dynamics => {
                value.spread * (1.0 - self.shift / self.centre.exp().max(1.0 + self.shift))
            }
            Kind::Burst | Kind::ProfileBurst => value.spread / self.centre.exp(),
            Kind::Range | Kind::Peak | Kind::Spike => 0.1,
            Kind::Stuck | Kind::Quiet | Kind::Fault => 0.5,
        };
        (self.score(value.size) - self.centre) / (self.spread.max(least) * (1.0 + 1.0 / self.count).sqrt())
    }
}
