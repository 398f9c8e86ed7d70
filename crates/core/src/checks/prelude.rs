//! What nearly every check needs.

pub use plumbline_runs::{GriddedRun, Matrix, Result};

pub use super::check::{
    Abilities, BoxedCheck, Check, Completion, EventCheck, FaultCheck, FinePlot, LiveCheck, LiveState,
    Outcome, Resemblance, SpectrumBand, TheoryCheck, UnitCheck, VibrationCheck, WholeRunCheck,
};
pub use super::context::{Stretch, Training};
pub use super::deviation::{ComparedValue, Deviation, Rate, Symptom};
pub use super::kind::{CheckKind, Extent, NewCheck};
pub use super::parameters::{MissingParameter, Parameters};
pub use super::skip::SkipReason;
pub use super::tail_rule::{Extrapolation, LeastSpread, Scale, Statistic, TailRule};
pub use super::usage::{Scope, Subject, Usage, ValidNoise, Weight};
pub use crate::gp::SteppedRun;
pub use crate::types::{MonitorTuning, Test};
