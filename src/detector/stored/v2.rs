//! Format 2 of models, which holds all that scoring depends on. Parts that did not change are format 1's.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::v1::{Change, Chi2Model, Features, Noise, Posterior, Reference, Regression, Signals, Smooth};
use crate::packed::Matrix;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    pub signals: Signals,
    pub learnt: Learnt,
    pub reference: Reference,
    pub faults: Vec<(String, Change)>,
    pub monitor: MonitorTuning,
    pub endless: EndlessRule,
    pub seen_runs: Vec<SeenRun>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SeenRun {
    pub digest: u64,
    pub is_good: bool,
    pub held_out_ln_p: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Learnt {
    Chi2(Box<Chi2Model>),
    Auto(Box<AutoModel>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AutoModel {
    pub dynamics: Dynamics,
    pub posteriors: Vec<Posterior>,
    pub checks: Vec<Check>,
    pub calibration: Calibration,
    pub pool: Option<Pool>,
    pub noise: Option<Noise>,
    pub has_whole_runs: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dynamics {
    pub features: Features,
    pub smooth: Smooth,
    pub regressions: Vec<Regression>,
    pub tuning: ResidualTuning,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Check {
    pub name: String,
    pub parameters: BTreeMap<String, Matrix>,
    pub weight: Weight,
    pub live_weight: Option<Weight>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Weight {
    Share(f64),
    Veto,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calibration {
    pub runs: usize,
    pub usual_steps: (usize, usize),
    pub whole_spans: (usize, usize),
    pub prefixes: Vec<usize>,
    pub rows: Vec<Row>,
    pub tuning: TailTuning,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Row {
    pub whole: Option<Distribution>,
    pub shortest_whole: usize,
    pub starts: Vec<Option<Distribution>>,
    pub live: Option<Distribution>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Distribution {
    pub rule: TailRule,
    pub shift: f64,
    pub centre: f64,
    pub spread: f64,
    pub count: f64,
    pub largest: f64,
    pub tail_start: f64,
    pub tail_excess: f64,
    pub is_erratic: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TailRule {
    pub scale: Scale,
    pub shift: f64,
    pub relative_shift: f64,
    pub least_spread: LeastSpread,
    pub prior_excess: f64,
    pub dof_share: f64,
    pub extra_dof: f64,
    pub beyond: Beyond,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Scale {
    Linear,
    Log,
    NegativeLog,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum LeastSpread {
    Fixed(f64),
    Proportional,
    Additive,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Beyond {
    Fitted,
    Multiples,
    SquaredMultiples { most: f64 },
    PowerLaw,
    FittedOrPowerLaw,
    NeverSeen { p_value: f64 },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ResidualTuning {
    pub gp_variance_inflation: f64,
    pub smooth_size: f64,
    pub whole_size: f64,
    pub nonlinear_size: f64,
    pub whitens_blocks_apart: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TailTuning {
    pub prior_dof: f64,
    pub tail_share: f64,
    pub prior_runs: f64,
    pub few_runs: f64,
    pub erratic_dof: f64,
    pub steepest_power: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MonitorTuning {
    pub segment_steps: usize,
    pub context_segments: usize,
    pub plain_epoch: usize,
    pub first_epoch_share: f64,
    pub theory_share: f64,
    pub memory: f64,
    pub shifts: [f64; 4],
    pub paces: [f64; 2],
    pub variances: [f64; 2],
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pool {
    pub share: f64,
    pub weights: Vec<f64>,
    pub whole: Vec<f64>,
    pub stretches: Vec<Vec<f64>>,
    pub tuning: PoolTuning,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PoolTuning {
    pub sharpness: f64,
    pub plain_dof: f64,
    pub tail_share: f64,
    pub most_tail_runs: f64,
    pub prior_runs: f64,
    pub prior_excess: f64,
    pub usual_span: f64,
    pub runs_to_trust_span: f64,
}

#[derive(Serialize, Deserialize)]
pub enum EndlessRule {
    EveryAlarm,
    Episodes,
    Log(Box<Baseline>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Baseline {
    pub frames: Vec<Frame>,
    pub memory: usize,
    pub linear: Linear,
    pub extremes: Matrix,
    pub limits: Limits,
    pub tuning: LogWatchTuning,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Frame {
    pub mean: f64,
    pub scale: f64,
    pub wanders: bool,
    pub most_pull: f64,
    pub reach: f64,
    pub is_switch: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Linear {
    pub centres: Vec<f64>,
    pub weights: Matrix,
    pub innovation_variances: Vec<f64>,
    pub innovation_whitener: Matrix,
    pub level_whitener: Matrix,
    pub relations: Matrix,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    pub samples: usize,
    pub usual: f64,
    pub candidates: Vec<Candidate>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Candidate {
    pub limit: f64,
    pub alarms: usize,
    pub alarming_samples: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LogWatchTuning {
    pub window: usize,
    pub clearing_share: f64,
    pub calm_samples: usize,
    pub rate_share: f64,
    pub most_time_alarming: f64,
    pub highest_limit: f64,
    pub alarms_to_learn_from: f64,
    pub margin: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Follower {
    pub samples: usize,
    pub in_a_row: usize,
    pub averaged: usize,
    pub averages: Vec<f64>,
    pub latest: Vec<f64>,
    pub repeats: Vec<usize>,
    pub deviations: Matrix,
    pub innovations: Matrix,
    pub relations: Matrix,
    pub surprises: Vec<f64>,
}
