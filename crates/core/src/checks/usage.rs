//! How a model uses one check. It is stored with the check, so a later binary cannot change it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Usage {
    /// Numbered as in `Signals::name`. `None` for a check on all signals together.
    pub signal: Option<usize>,
    /// The number of the known fault that it looks for.
    pub fault: Option<usize>,
    pub scope: Scope,
    pub subject: Subject,
    pub noise: ValidNoise,
}

impl Usage {
    /// On stretches of steps, with any noise.
    pub const ALL_SIGNALS: Self = Self {
        signal: None,
        fault: None,
        scope: Scope::Steps,
        subject: Subject::Motion,
        noise: ValidNoise::Any,
    };

    /// The same for one signal.
    pub const fn of_signal(signal: usize) -> Self {
        Self { signal: Some(signal), ..Self::ALL_SIGNALS }
    }

    pub const fn of_fault(fault: usize, scope: Scope) -> Self {
        Self { fault: Some(fault), scope, noise: ValidNoise::SameOrLeftOut, ..Self::ALL_SIGNALS }
    }
}

/// What failing a check says about a run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Subject {
    /// It moves wrongly.
    Motion,
    /// It went where no good run has been, and no more than that.
    Range,
    /// Either of the two, since a run that is out of range fails for that reason alone.
    MotionOrRange,
    /// It ended early or late. The runs of a model with such a check follow a programme.
    Length,
}

/// What `Check::measure` is called on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Scope {
    /// Stretches of about the training runs' length. A short run is compared with their starts.
    Steps,
    /// The same, but while the run is being whitened, when each stretch's projections are at hand.
    Projections,
    /// The run as it is, once. A run of another length than the training runs does without it, unless
    /// it is a veto or the run should have followed a programme.
    WholeRun,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Weight {
    /// Its weight in the pool, and its share of alpha beside the other checks. It is split evenly among its signals.
    Share(f64),
    /// It costs no alpha, since no good run fails it. Its p-value bounds the run's.
    Veto,
}

impl Weight {
    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::Share(share) => Self::Share(share * factor),
            Self::Veto => Self::Veto,
        }
    }

    /// 0 for a veto.
    pub fn share(self) -> f64 {
        match self {
            Self::Share(share) => share,
            Self::Veto => 0.0,
        }
    }
}

/// With stated noise a run may bring its own, and then differ from the training runs for that reason alone.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ValidNoise {
    Any,
    /// A noisier run passes the check.
    NoGreater,
    /// A run with any other noise passes the check.
    Same,
    /// With any other noise the check is left out, and the others share its alpha.
    SameOrLeftOut,
}
