//! Plumbline's detector: learns a machine's dynamics from good runs, and gives each new run a p-value and a verdict.
//!
//! [`Model::train`] learns from runs on a time grid. A [`ModelVersion`] adds alpha, the layout of the runs and any
//! fixed limits, and [`ModelVersion::judge`] takes a measured run to its [`Judgement`]. A [`LiveRun`] is judged while
//! it is being recorded, and a [`ModelFile`] carries a version to another computer. `examples/judge.rs` shows the
//! first two steps. Nothing here reads a file, a clock or a socket.
//!
//! This library is not stable yet: any release may change it.

mod auto;
mod calibration;
mod checks;
mod chi2;
mod encoding;
mod gp;
mod legacy;
mod limits;
mod live;
mod log;
mod model;
mod monitor;
mod numeric;
mod plan;
mod recipe;
mod results;
pub mod simulate;
pub mod stored;
mod types;
mod verdict;

pub use self::checks::check::SpectrumBand;
pub use self::checks::deviation::ComparedValue;
pub use self::checks::skip::SkipReason;
pub use self::limits::{FixedLimit, Measure, Measurement, check_limits};
pub use self::live::{AlarmHistory, Chunk, Episode, LiveRun, Progress};
pub use self::model::change::Change;
pub use self::model::reference::Reference;
pub use self::model::trained::{Model, SeenRun};
pub use self::monitor::rule::Monitor;
pub use self::monitor::state::AlarmBudget;
pub use self::numeric::spread_indices;
pub use self::numeric::yielding::give_way_to;
pub use self::plan::{Plan, PlanQuery, Start};
pub use self::recipe::{FaultSource, Lineage, Recipe};
pub use self::results::assessment::{Assessment, SkippedTest};
pub use self::results::report::{
    AutoReport, ChannelFit, ChannelKernel, ChannelKernels, FaultFit, Fitted, Report, SuspectRun, rate_bound,
};
pub use self::stored::model_file::ModelFile;
pub use self::types::control::TrainingControl;
pub use self::types::noise::{Covariance, StatedNoise};
pub use self::types::settings::{Hyperparameters, Kernel, KernelSettings, KernelType, Method, Settings};
pub use self::types::steps::Steps;
pub use self::types::test::Test;
pub use self::types::training_runs::{KnownFault, TrainingRuns};
pub use self::types::tuning::Tuning;
pub use self::verdict::{
    ChannelResult, Chi2, Judgement, ModelVersion, RunOptions, TestResult, TimeBase, Verdict, check_alpha,
    log10,
};
