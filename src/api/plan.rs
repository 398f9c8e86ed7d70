//! Test planning.

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::AppState;
use super::body::Fields;
use super::evaluate::{self, StoredRuns};
use super::extract::Path;
use super::problem::{Problem, Result};
use crate::detector::{Question, StatedNoise};
use crate::ingest::excerpt;
use crate::scoring::LoadedModel;
use crate::warning::name_list;

const MOST_STEPS: usize = 500;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"fault": "worn-seal", "bounds": {"pressure": [0.5, 2.0]}, "steps": 20}))]
pub struct PlanRequest {
    /// One of the model's known faults. With neither this nor `dataset`, the plan is for any change.
    fault: Option<String>,
    /// A dataset of runs that have the fault to plan for.
    dataset: Option<String>,
    /// The least and greatest starting value, by channel. Default: as far as the good runs went.
    #[schema(value_type = Option<BTreeMap<String, Vec<f64>>>)]
    bounds: Option<BTreeMap<String, [f64; 2]>>,
    /// The test's length, up to 500. Default: that of the training runs, up to 50.
    steps: Option<usize>,
    /// The test's noise, where it differs from training.
    noise: Option<StatedNoise>,
    /// How many starts to list. Default: 5.
    count: Option<u8>,
    /// 0 or none is the active version.
    version: Option<u32>,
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

/// Rank starting states for a test
#[utoipa::path(post, path = "/v1/models/{name}/plan", tag = "Models", params(("name" = String, Path)), request_body = PlanRequest,
    responses((status = 200, description = "Where to test, and where to learn more", body = TestPlan)))]
pub async fn plan(
    State(app): AppState,
    Path(name): Path<String>,
    Fields(request): Fields<PlanRequest>,
) -> Result<Json<TestPlan>> {
    let model = app.catalog.get(&name, request.version.unwrap_or(0).into()).await?;
    let bad = match (&request.dataset, &request.fault) {
        (Some(_), Some(_)) => return Err(invalid("give `fault` or `dataset`, not both".into())),
        (Some(dataset), None) => Some(evaluate::load(&app, "dataset", dataset.clone()).await?),
        (None, _) => None,
    };
    app.compute.ticket(1 << 22).run(usize::MAX, move || answer(&model, &request, bad)).await?.map(Json)
}

fn answer(loaded: &LoadedModel, request: &PlanRequest, bad: Option<StoredRuns>) -> Result<TestPlan> {
    let (model, channels) = (&loaded.model, &loaded.layout.signals.channels);
    let mut bounds = vec![None; channels.len()];
    for (name, [low, high]) in request.bounds.iter().flatten() {
        let channel = channels.iter().position(|channel| channel == name).filter(|_| low <= high);
        let wrong = || {
            invalid(format!(
                "`bounds.{}` must be the least and the greatest value of one of {}",
                excerpt(name),
                name_list(channels)
            ))
        };
        bounds[channel.ok_or_else(wrong)?] = Some((*low, *high));
    }
    if request.steps.is_some_and(|steps| steps > MOST_STEPS) {
        return Err(invalid(format!("`steps` may be {MOST_STEPS} at most")));
    }
    request.noise.iter().try_for_each(|noise| model.check_noise(noise))?;
    let fitted = bad
        .map(|bad| Ok::<_, Problem>(model.change_in(&loaded.layout.place_stored(&bad.layout, bad.runs)?)?))
        .transpose()?;
    let known = |name: &String| {
        let names = name_list(model.faults.iter().map(|(name, _)| name));
        let known = if names.is_empty() { names } else { format!(", only {names}") };
        let change = model.faults.iter().find(|(own, _)| own == name).map(|(_, change)| change);
        change.ok_or_else(|| {
            invalid(format!(
                "the model knows no fault `{}`{known}; give its runs as `dataset`",
                excerpt(name)
            ))
        })
    };
    let plan = model.plan(&Question {
        bounds,
        change: request.fault.as_ref().map(known).transpose()?.or(fitted.as_ref()),
        steps: request.steps.filter(|steps| *steps > 0),
        noise: request.noise.as_ref(),
        count: request.count.filter(|count| *count > 0).unwrap_or(5).into(),
    })?;

    let start: Vec<String> = channels
        .iter()
        .zip(&plan.tests[0].state)
        .take(4)
        .map(|(name, value)| format!("{name} = {}", crate::warning::short(*value)))
        .collect();
    let (advice, remedy) = if plan.gain_of_data > plan.gain_of_sensors {
        ("more_data", "more good runs would help more than less noise")
    } else {
        ("better_sensors", "better sensors or a steadier rig would help more than more good runs")
    };
    Ok(TestPlan {
        model: loaded.name.clone(),
        version: loaded.version,
        channels: channels.clone(),
        steps: plan.steps,
        summary: format!("start the test at {}; {remedy}", start.join(", ")),
        starts: plan
            .tests
            .into_iter()
            .map(|start| TestStart { state: start.state, separation: start.value })
            .collect(),
        more_runs: plan
            .gaps
            .into_iter()
            .map(|start| RunStart { state: start.state, model_share: start.value })
            .collect(),
        gain_from_more_data: plan.gain_of_data,
        gain_from_better_sensors: plan.gain_of_sensors,
        advice,
    })
}

fn invalid(detail: String) -> Problem {
    Problem::unprocessable("invalid_field", detail)
}
