//! What training found.

use plumbline_runs::Warning;
use serde::{Deserialize, Serialize};
use statrs::function::beta::inv_beta_reg;

use super::sensitivity::{PairedSensitivity, Sensitivity};
use crate::checks::Deviation;
use crate::numeric::spread_indices;
use crate::types::{Hyperparameters, KernelSettings, StatedNoise, Test};

/// The kernel's hyperparameters: one pair for all channels with `chi2`, and a set for each channel with `auto`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(untagged)]
#[cfg_attr(feature = "openapi", schema(as = FittedHyperparameters))]
pub enum Fitted {
    /// With the method `chi2`, all channels share one kernel.
    Shared(Hyperparameters),
    /// With the method `auto`, each channel has its own kernel.
    PerChannel(ChannelKernels),
}

/// What training chose and found.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "openapi", schema(as = TrainingReport))]
#[serde(deny_unknown_fields)]
pub struct Report {
    /// The kernel's hyperparameters, as they were fitted or given.
    pub hyperparameters: Fitted,
    /// The channels' summed log marginal likelihood, constants included.
    pub log_likelihood: f64,
    /// What a run is scored with unless it brings its own.
    pub noise: StatedNoise,
    /// True if the noise was learnt from the runs, and false if it was stated.
    pub noise_estimated: bool,
    /// The variance added to each channel's noise to keep the computation safe. Mostly 0.
    pub jitter: Vec<f64>,
    /// The number of runs or windows that the model learnt from.
    pub runs: usize,
    /// The steps learnt from.
    pub transitions: usize,
    /// Only for the method `auto`.
    #[serde(flatten)]
    pub auto: Option<AutoReport>,
    /// Only for a version with a `challenge`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "openapi", schema(nullable = false))]
    pub challenge_result: Option<ChallengeResult>,
    /// How many of its training runs break a fixed limit. It is 0 for a version of format 1 or 2.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(required))]
    pub runs_out_of_limits: usize,
    /// The smallest planted faults that it finds. Empty for the method `chi2`, and for a version of format 1 or 2.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(required))]
    pub sensitivity: Vec<Sensitivity>,
    /// What `sensitivity` was measured on, and what was left out of it.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(required))]
    pub sensitivity_note: String,
    /// Only for a retrained version that has enough runs which its parent passes and has not learnt.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "openapi", schema(nullable = false))]
    pub paired_sensitivity: Option<PairedSensitivity>,
    /// What the user should know before relying on the model.
    pub warnings: Vec<Warning>,
}

/// How a version does on bad runs that it has not learnt.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChallengeResult {
    /// The runs of the dataset `challenge`.
    pub runs: usize,
    /// Those that do not pass.
    pub caught: usize,
    /// The ids of the first 100 that pass.
    pub missed: Vec<String>,
}

/// Enough for a chart.
const SHOWN_P_VALUES: usize = 100;

/// Clopper and Pearson's upper 95% limit.
pub fn rate_bound(failures: f64, trials: f64) -> f64 {
    if failures < trials { inv_beta_reg(failures + 1.0, trials - failures, 0.95) } else { 1.0 }
}

impl Report {
    /// Works out `false_alarm_bound` unless it is known, and then keeps only some of the p-values. `left_out` more runs
    /// were taken for good but not learnt, and count as failures, since their like will fail.
    pub fn settle(&mut self, alpha: f64, left_out: usize) {
        let Some(auto) = self.auto.as_mut().filter(|auto| auto.false_alarm_bound.is_none()) else { return };
        let p_values = &auto.held_out_p_values;
        // Runs of one group are taken to pass or fail together.
        let held_out = auto.calibration_groups.min(p_values.len()) as f64;
        let failed = p_values.iter().filter(|&&p_value| p_value < alpha).count() as f64;
        let left_out = (left_out as f64 * held_out / self.runs.max(p_values.len()).max(1) as f64).ceil();
        let (failed, trials) =
            ((failed * held_out / p_values.len() as f64).ceil() + left_out, held_out + left_out);
        auto.false_alarm_bound = Some(rate_bound(failed, trials));
        let shown = spread_indices(p_values.len(), SHOWN_P_VALUES);
        auto.held_out_p_values = shown.into_iter().map(|place| p_values[place]).collect();
    }

    /// How many runs or windows training left out.
    pub fn excluded_runs(&self) -> usize {
        self.auto.iter().flat_map(|auto| &auto.suspect_runs).filter(|suspect| suspect.excluded).count()
    }

    /// Whether training left out the run with this id.
    pub fn has_excluded(&self, id: &str) -> bool {
        let mut suspects = self.auto.iter().flat_map(|auto| &auto.suspect_runs);
        !id.is_empty() && suspects.any(|suspect| suspect.excluded && suspect.id == id)
    }
}

/// The part of a training report that only the method `auto` gives.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AutoReport {
    /// How many past changes the model sees.
    pub lags: usize,
    /// How many samples a step spans.
    pub stride: usize,
    /// Whether the model sees the time since the run began.
    pub clock: bool,
    /// The samples a window, or 0 if the runs were kept whole.
    pub window: usize,
    /// The type of kernel that was used, and the signals that were taken as angles.
    pub kernel: KernelSettings,
    /// The runs or windows that were held out in turn.
    pub calibration_runs: usize,
    /// The groups among them. A run outside any group counts as one.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(required))]
    pub calibration_groups: usize,
    /// The false-alarm rate that the held-out runs prove at the version's alpha, with 95% confidence. Runs
    /// that training left out count as failures.
    #[cfg_attr(feature = "openapi", schema(value_type = f64))]
    pub false_alarm_bound: Option<f64>,
    /// The tests that it runs. Empty for a version of format 1.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(required))]
    pub tests: Vec<Test>,
    /// The smallest alpha that this many runs can prove. A smaller one rests on a fitted tail.
    pub smallest_alpha: f64,
    /// Training runs that look unlike the rest, the least usual first.
    pub suspect_runs: Vec<SuspectRun>,
    /// The ids of the runs that were learnt although they clearly stand apart, and that nobody has confirmed.
    /// `suspect_runs` also has milder ones, but stops at a tenth of the runs.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(required))]
    pub unlike_runs: Vec<String>,
    /// How well each channel is predicted, in the model's order.
    pub channel_fit: Vec<ChannelFit>,
    /// Of up to 100 held-out runs, each against the others, ascending. Ideally they are uniform.
    pub held_out_p_values: Vec<f64>,
    /// The same for all of them, by id. It goes into the model, and is not stored with the report.
    #[serde(skip)]
    pub held_out_ln_ps: Vec<(String, f64)>,
    /// How well each known fault can be told from the good runs.
    pub faults: Vec<FaultFit>,
}

/// A training run that looks unlike the others, and may come from a bad unit.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct SuspectRun {
    /// The run's id in the dataset. A window's id also gives the samples that it spans.
    pub id: String,
    /// Against the other training runs.
    pub p_value: f64,
    /// The test that it fails most clearly.
    pub test: Test,
    /// The channel or input in which it stands out most, or empty if there is none.
    pub channel: String,
    /// Whether the model was trained without it.
    pub excluded: bool,
    /// Whether it was kept because it moves properly, only in another place than the others.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(required))]
    pub is_operating_point: bool,
    /// What sets it apart, in words.
    #[serde(default)]
    #[cfg_attr(feature = "openapi", schema(required))]
    pub reason: String,
    /// What `reason` is worded from.
    #[serde(skip)]
    pub(crate) deviation: Option<Deviation>,
}

/// How well a channel's changes are predicted on held-out runs.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChannelFit {
    /// The channel that these figures describe.
    pub name: String,
    /// In the channel's unit.
    pub rms_error: f64,
    /// The share of the changes' variance that is predicted.
    pub r_squared: f64,
    /// Near 1 when the noise is described well.
    pub mean_z_squared: f64,
    /// The number of basis functions that stand in for the channel's kernel.
    pub basis_functions: usize,
    /// Whether the noise was found to depend on the machine's state.
    pub noise_varies: bool,
    /// Whether it repeats from run to run, so that the `profile` test applies.
    pub repeats: bool,
    /// Whether it never changed, so that it is only watched.
    pub constant: bool,
}

/// The kernels that the method `auto` fitted.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChannelKernels {
    /// What the changes are predicted from, in the order of `length_scales`.
    pub features: Vec<String>,
    /// One kernel for each channel that changed in training.
    pub channels: Vec<ChannelKernel>,
}

/// The hyperparameters of one channel's kernel.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ChannelKernel {
    /// The channel whose changes the kernel describes.
    pub name: String,
    /// In the channel's unit.
    pub signal_std: f64,
    /// The prior standard deviation of the linear part's weights, in the channel's unit.
    pub linear_std: f64,
    /// One a feature, in that feature's standard deviations.
    pub length_scales: Vec<f64>,
}

/// How well a known fault can be told from the good runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct FaultFit {
    /// What scores call the fault.
    pub name: String,
    /// The bad runs learnt from.
    pub runs: usize,
    /// How far a bad run lies from the good ones along this fault, in their standard deviations. Below 3, it is often missed.
    pub separation: f64,
    /// The ln p of each of its runs, judged without itself. It goes into the model, and is not stored with the report.
    #[serde(skip)]
    pub held_out_ln_ps: Vec<Option<f64>>,
}
