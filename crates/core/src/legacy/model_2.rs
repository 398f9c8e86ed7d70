//! A model of format 2. The numbers here were constants of release 2, and of release 1: never tune them.

use plumbline_runs::Signals;
use serde::Deserialize;

use super::checks::Check2;
use super::constants::mend_constants;
use crate::auto::AutoModel;
use crate::calibration::{CalibrationTable, Pool, SpanPrior};
use crate::chi2::Chi2Model;
use crate::gp::{Dynamics, Features, Posterior, Regression, SmoothBasis};
use crate::model::{Change, Detector, EndlessRule, Model, Reference, SeenRun};
use crate::types::{GapTuning, MonitorTuning, Noise, PoolTuning, ResidualTuning};
use crate::variation::Variation;

pub const GAPS: GapTuning = GapTuning { shortest_hole: 10, samples_a_missing_one: 5, live_grace: 16 };
const LEAST_SPAN: f64 = 0.25;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model2 {
    signals: Signals,
    learnt: Detector2,
    reference: Reference,
    faults: Vec<(String, Change)>,
    monitor: MonitorTuning,
    endless: EndlessRule,
    seen_runs: Vec<SeenRun>,
}

#[derive(Deserialize)]
enum Detector2 {
    Chi2(Box<Chi2Model>),
    Auto(Box<AutoModel2>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AutoModel2 {
    dynamics: Dynamics2,
    posteriors: Vec<Posterior>,
    checks: Vec<Check2>,
    calibration: CalibrationTable,
    pool: Option<Pool2>,
    noise: Option<Noise>,
    has_whole_runs: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Dynamics2 {
    features: Features,
    smooth: SmoothBasis,
    regressions: Vec<Regression>,
    tuning: ResidualTuning2,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ResidualTuning2 {
    gp_variance_inflation: f64,
    smooth_size: f64,
    whole_size: f64,
    nonlinear_size: f64,
    whitens_blocks_apart: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Pool2 {
    share: f64,
    weights: Vec<f64>,
    whole: Vec<f64>,
    stretches: Vec<Vec<f64>>,
    tuning: PoolTuning2,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PoolTuning2 {
    sharpness: f64,
    plain_dof: f64,
    tail_share: f64,
    /// Always 40, as it still is.
    #[serde(rename = "most_tail_runs")]
    _most_tail_runs: f64,
    prior_runs: f64,
    prior_excess: f64,
    usual_span: f64,
    runs_to_trust_span: f64,
}

impl TryFrom<Model2> for Model {
    type Error = String;

    fn try_from(old: Model2) -> Result<Self, String> {
        let Model2 { signals, learnt, reference, faults, monitor, endless, seen_runs } = old;
        let learnt = match learnt {
            Detector2::Chi2(model) => Detector::Chi2(model),
            Detector2::Auto(model) => Detector::Auto(Box::new(auto_model(*model, &reference)?)),
        };
        let (gaps, tolerated_steps) = (GAPS, Vec::new());
        Ok(mend_constants(Self {
            signals,
            learnt,
            reference,
            faults,
            monitor,
            gaps,
            endless,
            seen_runs,
            tolerated_steps,
            example: None,
        }))
    }
}

fn auto_model(old: AutoModel2, reference: &Reference) -> Result<AutoModel, String> {
    Ok(AutoModel {
        leads_with_events: false,
        dynamics: dynamics(old.dynamics),
        posteriors: old.posteriors,
        variation: Variation::default(),
        checks: old.checks.into_iter().map(TryInto::try_into).collect::<Result<_, _>>()?,
        calibration: CalibrationTable { usual_span: reference.usual_samples, ..old.calibration },
        pool: old.pool.map(pool),
        noise: old.noise,
        has_whole_runs: old.has_whole_runs,
    })
}

fn dynamics(Dynamics2 { features, smooth, regressions, tuning }: Dynamics2) -> Dynamics {
    let whitens_blocks_apart = tuning.whitens_blocks_apart;
    let tuning = ResidualTuning {
        gp_variance_inflation: tuning.gp_variance_inflation,
        smooth_size: tuning.smooth_size,
        whole_size: tuning.whole_size,
        nonlinear_size: tuning.nonlinear_size,
    };
    Dynamics { features, smooth, regressions, tuning, whitens_blocks_apart }
}

fn pool(Pool2 { share, weights, whole, stretches, tuning }: Pool2) -> Pool {
    let PoolTuning2 {
        sharpness,
        plain_dof,
        tail_share,
        prior_runs,
        prior_excess,
        usual_span,
        runs_to_trust_span,
        ..
    } = tuning;
    let tuning =
        PoolTuning { sharpness, plain_dof, tail_share, prior_runs, prior_excess, far_steepness: 1.0 };
    let span_prior = Some(SpanPrior { usual_span, least_span: LEAST_SPAN, runs_to_trust_span });
    Pool { share, weights, whole, left_out: 0, stretches, tuning, span_prior }
}
