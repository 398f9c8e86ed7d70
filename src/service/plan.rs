//! Test planning.

use std::collections::BTreeMap;

use plumbline_core::{Model, ModelVersion, PlanQuery, StatedNoise};
use plumbline_runs::{Warning, excerpt, name_list, short};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::datasets::{LoadedDataset, place_runs};
use super::{Error, Result, Service};
use crate::records::{ScoreOptions, memory_to_score};

const DEFAULT_STARTS: u8 = 5;
/// The summary gives the start of this many channels.
const CHANNELS_NAMED: usize = 4;
/// In the compute queue, a plan counts like a body of this size.
const QUEUE_BYTES: usize = 4 << 20;
const MOST_STEPS: usize = 500;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"fault": "worn-seal", "bounds": {"pressure": [0.5, 2.0]}, "steps": 20}))]
pub struct PlanRequest {
    /// One of the model's known faults. With neither this nor `dataset`, the plan is for any change.
    pub fault: Option<String>,
    /// A dataset of runs that have the fault to plan for.
    pub dataset: Option<String>,
    /// The least and greatest starting value, by channel. Default: as far as the good runs went.
    #[schema(value_type = Option<BTreeMap<String, Vec<f64>>>)]
    pub bounds: Option<BTreeMap<String, [f64; 2]>>,
    /// The test's length, up to 500. Default: that of the training runs, up to 50.
    pub steps: Option<usize>,
    /// The test's noise, where it differs from training.
    pub noise: Option<StatedNoise>,
    /// How many starts to list. Default: 5.
    pub count: Option<u8>,
    /// 0 or none is the active version.
    pub version: Option<u32>,
}

#[derive(Serialize, ToSchema)]
pub struct TestPlan {
    model: String,
    version: i64,
    /// The order of the numbers in each `state`.
    channels: Vec<String>,
    steps: usize,
    /// Best first. A run from each stays where good runs have been.
    starts: Vec<TestStart>,
    /// Where more good runs would cut the model's uncertainty most.
    more_runs: Vec<RunStart>,
    /// The factor by which the best `separation` would grow with twice the good runs.
    gain_from_more_data: f64,
    /// The same with half the noise variance.
    gain_from_better_sensors: f64,
    /// `more_data` or `better_sensors`.
    advice: &'static str,
    summary: String,
    warnings: Vec<Warning>,
}

#[derive(Serialize, ToSchema)]
struct TestStart {
    state: Vec<f64>,
    /// How many standard deviations a faulty run from here lies from good ones. For any change, one of
    /// a tenth of the usual movement is assumed.
    separation: f64,
}

#[derive(Serialize, ToSchema)]
struct RunStart {
    state: Vec<f64>,
    /// The model's part of the residual variance along a run from here. The rest is noise.
    model_share: f64,
}

impl Service {
    pub async fn plan(&self, name: &str, request: PlanRequest) -> Result<TestPlan> {
        let model = self.loaded_model(name, request.version).await?;
        let bad = match (&request.dataset, &request.fault) {
            (Some(_), Some(_)) => return Err(Error::invalid_field("give `fault` or `dataset`, not both")),
            (Some(dataset), None) => Some(self.named_dataset("dataset", dataset).await?),
            (None, _) => None,
        };
        let mut slot = self.compute.slot(QUEUE_BYTES);
        let bad = match bad {
            Some(bad) => {
                let unkept = ScoreOptions { record: Some(false), ..ScoreOptions::default() };
                slot.memory.grow(
                    bad.bytes() + memory_to_score(&model, [bad.samples as usize].into_iter(), &unkept)?,
                )?;
                Some(self.load_dataset(bad).await?)
            }
            None => None,
        };
        slot.run(usize::MAX, move || plan(&model, &request, bad)).await?
    }
}

fn plan(loaded: &ModelVersion, request: &PlanRequest, bad: Option<LoadedDataset>) -> Result<TestPlan> {
    let (model, channels) = (&loaded.model, &loaded.layout.signals.channels);
    let bounds = request.bounds_by_channel(channels)?;
    if request.steps.is_some_and(|steps| steps > MOST_STEPS) {
        return Err(Error::invalid_field(format!("`steps` may be {MOST_STEPS} at most")));
    }
    loaded.check_noise(request.noise.as_ref())?;
    let warnings =
        bad.as_ref().map_or(Vec::new(), |bad| loaded.layout.unit_warnings(&bad.layout, &bad.warnings));
    let fitted = match bad {
        Some(bad) => Some(model.change_in(&place_runs(bad.runs, &bad.layout, &loaded.layout)?)?),
        None => None,
    };
    let known = request.fault.as_ref().map(|name| fault_number(model, name)).transpose()?;
    let plan = model.plan(&PlanQuery {
        bounds,
        change: known.map(|fault| &model.faults[fault].1).or(fitted.as_ref()),
        steps: request.steps.filter(|steps| *steps > 0),
        noise: request.noise.as_ref(),
        count: request.count.filter(|count| *count > 0).unwrap_or(DEFAULT_STARTS).into(),
    })?;

    let (advice, remedy) = advice(plan.gain_of_data, plan.gain_of_sensors);
    let summary = format!("start the test at {}; {remedy}", in_words(channels, &plan.tests[0].state));
    let starts =
        plan.tests.into_iter().map(|start| TestStart { state: start.state, separation: start.value });
    let gaps = plan.gaps.into_iter().map(|start| RunStart { state: start.state, model_share: start.value });
    Ok(TestPlan {
        model: loaded.name.clone(),
        version: loaded.version,
        channels: channels.clone(),
        steps: plan.steps,
        starts: starts.collect(),
        more_runs: gaps.collect(),
        gain_from_more_data: plan.gain_of_data,
        gain_from_better_sensors: plan.gain_of_sensors,
        advice,
        summary,
        warnings,
    })
}

impl PlanRequest {
    fn bounds_by_channel(&self, channels: &[String]) -> Result<Vec<Option<(f64, f64)>>> {
        let mut bounds = vec![None; channels.len()];
        for (name, &[low, high]) in self.bounds.iter().flatten() {
            match channels.iter().position(|channel| channel == name) {
                Some(channel) if low <= high => bounds[channel] = Some((low, high)),
                _ => {
                    return Err(Error::invalid_field(format!(
                        "`bounds.{}` must be the least and the greatest value of one of {}",
                        excerpt(name),
                        name_list(channels)
                    )));
                }
            }
        }
        Ok(bounds)
    }
}

fn fault_number(model: &Model, name: &str) -> Result<usize> {
    model.faults.iter().position(|(fault, _)| fault == name).ok_or_else(|| {
        let names = name_list(model.faults.iter().map(|(name, _)| name));
        let known = if names.is_empty() { names } else { format!(", only {names}") };
        Error::invalid_field(format!(
            "the model knows no fault `{}`{known}; give its runs as `dataset`",
            excerpt(name)
        ))
    })
}

/// For programs, and for people.
fn advice(gain_of_data: f64, gain_of_sensors: f64) -> (&'static str, &'static str) {
    if gain_of_data > gain_of_sensors {
        ("more_data", "more good runs would help more than less noise")
    } else {
        ("better_sensors", "better sensors or a steadier rig would help more than more good runs")
    }
}

fn in_words(channels: &[String], state: &[f64]) -> String {
    let values = channels.iter().zip(state).map(|(name, &value)| format!("{name} = {}", short(value)));
    values.take(CHANNELS_NAMED).collect::<Vec<_>>().join(", ")
}
