//! What a check says of its statistic, so that calibration can judge values beyond the held-out ones.

use serde::{Deserialize, Serialize};

/// The standard deviation of the largest of many exponential variables, which follows Gumbel's distribution.
pub const GUMBEL_SPREAD: f64 = 1.28;

/// A statistic on one stretch.
#[derive(Clone, Copy, Debug)]
pub struct Statistic {
    pub size: f64,
    /// Its standard deviation among good runs, if the model were exactly right.
    pub spread: f64,
    /// By how much the run's conditions raise it in good runs, on the scale of its `TailRule`.
    pub offset: f64,
}

impl Statistic {
    /// For a statistic of which theory says nothing.
    pub fn plain(size: f64) -> Self {
        Self { size, spread: 0.0, offset: 0.0 }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TailRule {
    pub scale: Scale,
    /// Added to a size before its logarithm is taken, so that sizes near zero do not widen the spread.
    pub shift: f64,
    /// The same as a share of the mean size, for a size in the user's units.
    pub relative_shift: f64,
    pub least_spread: LeastSpread,
    /// The mean excess in the tail that is assumed before any run is seen, in standard deviations.
    pub prior_excess: f64,
    /// Student's t gets this share of the usual degrees of freedom, and `extra_dof` more.
    pub dof_share: f64,
    pub extra_dof: f64,
    pub beyond: Extrapolation,
}

impl TailRule {
    /// For the largest of a few standard scores.
    pub const LARGEST_SCORE: Self = Self::logarithmic(4.0, LeastSpread::Fixed(0.05));

    /// For a positive size that grows with the evidence. A normal tail has a mean excess of 0.45, but
    /// a model is worse in some runs than in others.
    pub const fn logarithmic(shift: f64, least_spread: LeastSpread) -> Self {
        Self {
            scale: Scale::Log,
            shift,
            relative_shift: 0.0,
            least_spread,
            prior_excess: 0.55,
            dof_share: 1.0,
            extra_dof: 0.0,
            beyond: Extrapolation::Fitted,
        }
    }

    /// The degrees of freedom that this statistic gets where others get `usual`.
    pub fn dof(self, usual: f64) -> f64 {
        self.dof_share * usual + self.extra_dof
    }

    /// `logarithmic` for a size in the user's units.
    pub const fn unit_free(least_spread: f64) -> Self {
        Self { relative_shift: 1e-3, ..Self::logarithmic(1e-300, LeastSpread::Fixed(least_spread)) }
    }
}

/// The scale on which the statistic is about normal, and large is bad.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Scale {
    Linear,
    Log,
    NegativeLog,
}

/// A floor under the held-out runs' standard deviation, which few runs can understate.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum LeastSpread {
    Fixed(f64),
    /// `Statistic::spread`, for a statistic with mean 1 whose spread grows with its mean.
    Proportional,
    /// `Statistic::spread`, whatever the mean.
    Additive,
}

/// How the p-value falls beyond the largest held-out value.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Extrapolation {
    /// By the fitted tails alone.
    Fitted,
    /// A count. Each multiple of the largest is as rare again as a new record.
    Multiples,
    /// A distance. The same for its square, up to so many multiples, unless the fitted tails say less.
    SquaredMultiples { most: f64 },
    /// A peak: by a power law, and not at all before.
    PowerLaw,
    /// By the fitted tails or the power law, whichever says less.
    FittedOrPowerLaw,
    /// Any positive size gets this p-value, which stands for "never seen".
    NeverSeen { p_value: f64 },
    /// Any positive size is as rare as a new record, and each `unit` of it as rare again, down to this p-value.
    Graded { unit: f64, p_value: f64 },
}
