//! What release 1 stored of a model.

use plumbline_runs::{Matrix, Signals};
use serde::Deserialize;

use crate::chi2::Chi2Model;
use crate::gp::{Features, Posterior, Regression, SmoothBasis};
use crate::model::{Change, Reference};
use crate::types::Noise;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model1 {
    pub signals: Signals,
    pub learnt: Detector1,
    pub reference: Reference,
    pub faults: Vec<(String, Change)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Detector1 {
    Chi2(Box<Chi2Model>),
    Auto(Box<AutoModel1>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AutoModel1 {
    pub dynamics: Dynamics1,
    pub posteriors: Vec<Posterior>,
    pub battery: Battery,
    pub calibration: Calibration,
    pub sentry: Sentry,
    pub faults: Option<Faults>,
    pub constants: Vec<Constant>,
    pub noise: Option<Noise>,
    pub has_whole_runs: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dynamics1 {
    pub features: Features,
    pub smooth: SmoothBasis,
    pub regressions: Vec<Regression>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Battery {
    pub checks: Vec<Check1>,
    pub region: Region,
    pub profiles: Vec<Profile>,
}

/// `source` is the number of its regression, profile or known fault.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Check1 {
    pub kind: CheckKind1,
    pub channel: Option<usize>,
    pub source: usize,
    pub share: f64,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum CheckKind1 {
    Energy,
    Dynamics,
    Burst,
    Peak,
    Spike,
    Range,
    Profile,
    ProfileBurst,
    Stuck,
    Quiet,
    Fault,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Region {
    pub coordinates: Vec<usize>,
    pub landmarks: Matrix,
    pub run_starts: Vec<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    pub channel: usize,
    pub moments: Matrix,
    pub floor: f64,
}

/// `nulls` go by prefix and then for whole runs; within that, by check.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calibration {
    pub runs: usize,
    pub usual_steps: (usize, usize),
    pub prefixes: Vec<usize>,
    pub nulls: Vec<Vec<Option<Null>>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Null {
    pub kind: CheckKind1,
    pub shift: f64,
    pub centre: f64,
    pub spread: f64,
    pub count: f64,
    pub largest: f64,
    pub tail_start: f64,
    pub tail_excess: f64,
    pub is_erratic: bool,
}

/// The checks on live runs.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sentry {
    pub checks: Vec<Check1>,
    pub nulls: Vec<Option<Null>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Faults {
    pub known: Vec<Fault>,
    pub checks: Vec<Check1>,
    pub calibration: Calibration,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fault {
    pub signature: Vec<Matrix>,
    pub centre: f64,
    pub dispersion: f64,
    pub tolerance: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constant {
    pub signal: usize,
    pub value: Option<f64>,
}
