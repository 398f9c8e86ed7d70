//! What the methods hand back: an assessment of a run, and a report of a training.

mod assessment;
mod report;
mod sensitivity;

pub use self::assessment::{Assessment, EXPLAINED_BELOW, Finding, SkippedTest};
pub use self::report::{
    AutoReport, ChallengeResult, ChannelFit, ChannelKernel, ChannelKernels, FaultFit, Fitted, Report,
    SuspectRun, rate_bound,
};
pub use self::sensitivity::{PairedSensitivity, Sensitivity};
