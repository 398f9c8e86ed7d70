//! The maths, free of I/O: runs → model → assessment. `docs/method.md` derives it.

mod auto;
mod calibration;
mod checks;
mod chi2;
mod gp;
mod log;
mod model;
mod monitor;
mod numeric;
mod plan;
mod results;
mod stored;
mod types;

pub use self::checks::check::SpectrumBand;
pub use self::checks::deviation::{Deviation, Reading, Symptom};
pub use self::checks::test_name::Test;
pub use self::log::blame::Cause;

pub use self::model::reference::Reference;
pub use self::model::trained::{Model, SeenRun};
pub use self::monitor::observation::{Observation, Standing, Watched};
pub use self::monitor::rule::Monitor;
pub use self::monitor::watch::{AlarmBudget, Watch};
pub use self::numeric::yielding::give_way_to;
pub use self::numeric::{Matrix, spread_indices};
pub use self::plan::Question;
pub use self::results::assessment::{Assessment, EXPLAINED_BELOW, Finding};
pub use self::results::report::{
    AutoReport, ChannelFit, ChannelKernel, ChannelKernels, FaultFit, Fitted, Report, SuspectRun, rate_bound,
};
pub use self::stored::{v1, v2};
pub use self::types::control::Control;
pub use self::types::error::Error;
pub use self::types::noise::{Covariance, StatedNoise};
pub use self::types::run::{KnownFault, Run, Signals};
pub use self::types::settings::{Hyperparameters, Kernel, KernelSettings, KernelType, Method, Settings};
pub use self::types::steps::Steps;
