//! What every part of the detector speaks of: noise, steps, settings and tuning.

mod control;
mod noise;
mod settings;
mod steps;
mod test;
mod training_runs;
mod tuning;

pub use self::control::TrainingControl;
pub use self::noise::{Covariance, Noise, StatedNoise};
pub use self::settings::{Hyperparameters, Kernel, KernelSettings, KernelType, Method, Settings};
pub use self::steps::{Steps, is_consecutive, require_enough};
pub use self::test::Test;
pub use self::training_runs::{FEW_RUNS, KnownFault, TrainingRuns, nothing_moves};
pub use self::tuning::{
    CheckWeights, FaultTuning, GapTuning, KernelTuning, LogTuning, LogWatchTuning, MonitorTuning,
    NoiseTuning, PoolTuning, ResidualTuning, ScreeningTuning, SmoothTuning, StructureTuning, TailTuning,
    Tuning, VariationTuning, WholeRunTuning,
};
