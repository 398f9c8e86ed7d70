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
mod sensitivity;
pub mod simulate;
pub mod stored;
mod types;
mod variation;
mod verdict;
mod vibration;

pub use self::checks::{ComparedValue, FinePlot, SkipReason, SpectrumBand};
pub use self::limits::{FixedLimit, LimitSurvey, Measure, Measurement, check_limits};
pub use self::live::{AlarmHistory, Chunk, Episode, LiveRun, Progress};
pub use self::model::{Change, Model, Reference, SeenRun};
pub use self::monitor::{AlarmBudget, Monitor};
pub use self::numeric::{give_way_to, spread_indices};
pub use self::plan::{Plan, PlanQuery, Start};
pub use self::recipe::{FaultSource, Lineage, Recipe};
pub use self::results::{
    Assessment, AutoReport, ChallengeResult, ChannelFit, ChannelKernel, ChannelKernels, FaultFit, Fitted,
    PairedSensitivity, Report, Sensitivity, SkippedTest, SuspectRun, rate_bound,
};
pub use self::sensitivity::{Judge, PlantedFault, Planting, Predecessor, SensitivityQuery};
pub use self::stored::model_file::ModelFile;
pub use self::types::{
    Covariance, Hyperparameters, Kernel, KernelSettings, KernelType, KnownFault, Method, Settings,
    StatedNoise, Steps, Test, TrainingControl, TrainingRuns, Tuning,
};
pub use self::variation::check_speed;
pub use self::verdict::{
    ChannelResult, Chi2, Fitness, FitnessLevel, Judgement, ModelVersion, RunOptions, TestResult, TimeBase,
    Verdict, check_alpha, log10,
};
