//! Format 1 of models and watches. It is released: never edit it.

use serde::{Deserialize, Serialize};

use crate::packed::Matrix;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    pub signals: Signals,
    pub learnt: Learnt,
    pub reference: Reference,
    pub faults: Vec<(String, Change)>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Learnt {
    Chi2(Box<Chi2Model>),
    Auto(Box<AutoModel>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Signals {
    pub channels: Vec<String>,
    pub inputs: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Run {
    pub id: String,
    pub states: Matrix,
    pub inputs: Matrix,
    pub ticks: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Noise {
    pub process: Matrix,
    pub observation: Matrix,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reference {
    pub lows: Matrix,
    pub highs: Matrix,
    pub bucket_ticks: usize,
    pub cloud: Matrix,
    pub changes: Matrix,
    pub openings: Vec<Run>,
    pub programme: Matrix,
    pub usual_samples: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    pub smooth: Matrix,
    pub nonlinear: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chi2Model {
    pub signal_variance: f64,
    pub length_scale: f64,
    pub origin: Vec<f64>,
    pub extents: Vec<(f64, f64)>,
    pub centres: Matrix,
    pub readout: Matrix,
    pub gains: Matrix,
    pub training_noise: Vec<f64>,
    pub noise: Noise,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AutoModel {
    pub dynamics: Dynamics,
    pub posteriors: Vec<Posterior>,
    pub battery: Battery,
    pub calibration: Calibration,
    pub sentry: Sentry,
    pub faults: Option<Faults>,
    pub constants: Vec<Constant>,
    pub noise: Option<Noise>,
    pub has_whole_runs: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dynamics {
    pub features: Features,
    pub smooth: Smooth,
    pub regressions: Vec<Regression>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Features {
    pub structure: Structure,
    pub periods: Vec<Option<f64>>,
    pub list: Vec<Feature>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Structure {
    pub lags: usize,
    pub stride: usize,
    pub clock: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Feature {
    pub source: Source,
    pub centre: f64,
    pub scale: f64,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Source {
    Level(usize),
    Sine(usize),
    Cosine(usize),
    Change { signal: usize, back: usize },
    Clock { last_tick: usize },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Smooth {
    pub curved: Curved,
    pub straight: Matrix,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Curved {
    pub shape: Shape,
    pub variance: f64,
    pub inverse_lengths: Vec<f64>,
    pub basis: Basis,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Shape {
    SquaredExponential,
    Matern52,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Basis {
    pub shape: Shape,
    pub centres: Matrix,
    pub explained: Matrix,
    pub factor: Matrix,
    pub capped: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Regression {
    pub channel: usize,
    pub target: Target,
    pub prior: Prior,
    pub noise: NoiseShape,
    pub contour: Contour,
    pub curved: Vec<Curved>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    pub centre: f64,
    pub scale: f64,
    pub floor: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Prior {
    pub shape: Option<Shape>,
    pub signal: f64,
    pub linear: f64,
    pub noise: f64,
    pub inverse_lengths: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NoiseShape {
    pub floor: f64,
    pub level: f64,
    pub weights: Vec<f64>,
    pub exponents: (f64, f64),
    pub tails: Option<(f64, f64)>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contour {
    pub slopes: Vec<f64>,
    pub offset: f64,
    pub nonlinear_rms: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Posterior {
    pub factor: Matrix,
    pub mean: Matrix,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Battery {
    pub checks: Vec<Check>,
    pub region: Region,
    pub profiles: Vec<Profile>,
}

/// `source` is the number of its regression, profile or known fault.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Check {
    pub kind: Kind,
    pub channel: Option<usize>,
    pub source: usize,
    pub share: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Kind {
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

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Region {
    pub coordinates: Vec<usize>,
    pub landmarks: Matrix,
    pub run_starts: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    pub channel: usize,
    pub moments: Matrix,
    pub floor: f64,
}

/// `nulls` go by prefix and then for whole runs; within that, by check.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calibration {
    pub runs: usize,
    pub usual_steps: (usize, usize),
    pub prefixes: Vec<usize>,
    pub nulls: Vec<Vec<Option<Null>>>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Null {
    pub kind: Kind,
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
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sentry {
    pub checks: Vec<Check>,
    pub nulls: Vec<Option<Null>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Faults {
    pub known: Vec<Fault>,
    pub checks: Vec<Check>,
    pub calibration: Calibration,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fault {
    pub signature: Vec<Matrix>,
    pub centre: f64,
    pub dispersion: f64,
    pub tolerance: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constant {
    pub signal: usize,
    pub value: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Watch {
    pub next_tick: usize,
    pub steps: usize,
    pub evidence: Vec<[f64; 8]>,
    pub gauges: Vec<Gauge>,
    pub ln_p: f64,
    pub alarm: Option<Alarm>,
    pub alarms: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gauge {
    pub evidence: [f64; 8],
    pub level: f64,
    pub largest: f64,
    pub ln_p: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Alarm {
    pub tick: usize,
    pub test: String,
    pub signal: Option<usize>,
}
