//! How a model does on runs that are known to be good and known to be bad.

use std::f64::consts::LN_10;
use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::body::Fields;
use super::extract::Path;
use super::problem::{Problem, Result};
use super::{App, AppState, datasets, versions};
use crate::detector::StatedNoise;
use crate::ingest::{Layout, RawRun, check_name};
use crate::scoring::{LoadedModel, ScoreOptions, check_alpha};
use crate::study::{Outcomes, Sample};
use crate::warning::Warning;

const ROC_POINTS: usize = 200;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"good": "pump-good", "bad": "pump-bad"}))]
pub struct EvaluationRequest {
    /// A dataset of good runs that the model was not trained on.
    #[serde(alias = "good_dataset")]
    good: String,
    /// A dataset of bad runs.
    #[serde(alias = "bad_dataset")]
    bad: String,
    /// 0 or none is the active version.
    version: Option<u32>,
    /// Default: the model's.
    alpha: Option<f64>,
    /// The noise of these runs, where it differs from training.
    noise: Option<StatedNoise>,
}

#[derive(Serialize, ToSchema)]
pub struct Evaluation {
    model: String,
    version: i64,
    alpha: f64,
    /// The chance that a bad run gets a smaller p-value than a good one.
    auc: f64,
    /// The share of good runs rejected at `alpha`.
    false_alarm_rate: f64,
    /// The share of bad runs rejected at `alpha`.
    detection_rate: f64,
    good: Rejections,
    bad: Rejections,
    /// From (0, 0) to (1, 1).
    roc: Vec<RocPoint>,
    warnings: Vec<Warning>,
}

#[derive(Serialize, ToSchema)]
struct Rejections {
    dataset: String,
    /// The runs that could be scored.
    runs: usize,
    rejected: usize,
    rate: f64,
    /// The ends of the rate's exact 95% confidence interval.
    rate_low: f64,
    rate_high: f64,
    /// The ids of good runs that failed, or of bad runs that passed.
    misjudged: Vec<String>,
}

/// What rejecting every run up to `log10_p` would do.
#[derive(Serialize, ToSchema)]
struct RocPoint {
    log10_p: f64,
    false_alarm_rate: f64,
    detection_rate: f64,
}

pub struct StoredRuns {
    name: String,
    pub layout: Layout,
    pub runs: Vec<(String, Vec<u8>)>,
}

/// Evaluate a model on good and bad runs
///
/// Nothing is recorded. Runs that cannot be scored are left out, with a warning.
#[utoipa::path(post, path = "/v1/models/{name}/evaluate", tag = "Models", params(("name" = String, Path)),
    request_body = EvaluationRequest, responses((status = 200, description = "Rates and the ROC curve", body = Evaluation)))]
pub async fn evaluate(
    State(app): AppState,
    Path(name): Path<String>,
    Fields(request): Fields<EvaluationRequest>,
) -> Result<Json<Evaluation>> {
    let model = app.catalog.get(&name, request.version.unwrap_or(0).into()).await?;
    let alpha = check_alpha(request.alpha.unwrap_or(model.alpha))?;
    let (good, bad) = (load(&app, "good", request.good).await?, load(&app, "bad", request.bad).await?);

    let mut warnings = Vec::new();
    if versions::find(&app, &name, model.version).await?.recipe.dataset == good.name {
        let message =
            "the good runs are those trained on, so the false-alarm rate is too low; use other runs";
        warnings.push(Warning::new("evaluated_on_training_data", message));
    }
    let bytes = good.runs.iter().chain(&bad.runs).map(|(_, data)| data.len()).sum();
    let work = move || compare(&model, [good, bad], alpha, request.noise, warnings);
    app.compute.ticket(bytes).run(usize::MAX, work).await?.map(Json)
}

pub async fn load(app: &App, field: &str, name: String) -> Result<StoredRuns> {
    check_name(field, &name)?;
    let dataset = datasets::find(app, &name).await?;
    Ok(StoredRuns { runs: app.store.runs(dataset.id, dataset.runs).await?, layout: dataset.layout, name })
}

fn compare(
    model: &Arc<LoadedModel>,
    sets: [StoredRuns; 2],
    alpha: f64,
    noise: Option<StatedNoise>,
    mut warnings: Vec<Warning>,
) -> Result<Evaluation> {
    let good = score_all(model, &sets[0], noise.clone(), &mut warnings)?;
    let bad = score_all(model, &sets[1], noise, &mut warnings)?;
    let ln_ps = |scored: &[(String, f64)]| scored.iter().map(|(_, ln_p)| *ln_p).collect();
    let outcomes = Outcomes::new(ln_ps(&good), ln_ps(&bad));
    let rejections = |set: &StoredRuns, sample: &Sample, scored: Vec<(String, f64)>, should_pass: bool| {
        let (rate_low, rate_high) = sample.rate_interval(alpha);
        let misjudged = scored
            .into_iter()
            .filter(|(_, ln_p)| (ln_p.exp() >= alpha) != should_pass)
            .map(|(id, _)| id)
            .collect();
        let (runs, rejected, rate) = (sample.len(), sample.rejected(alpha), sample.rate(alpha));
        Rejections { dataset: set.name.clone(), runs, rejected, rate, rate_low, rate_high, misjudged }
    };
    let roc = outcomes.roc(ROC_POINTS).into_iter().map(|point| RocPoint {
        log10_p: point.ln_p / LN_10,
        false_alarm_rate: point.false_alarm_rate,
        detection_rate: point.detection_rate,
    });
    Ok(Evaluation {
        model: model.name.clone(),
        version: model.version,
        alpha,
        auc: outcomes.auc(),
        false_alarm_rate: outcomes.good.rate(alpha),
        detection_rate: outcomes.bad.rate(alpha),
        good: rejections(&sets[0], &outcomes.good, good, true),
        bad: rejections(&sets[1], &outcomes.bad, bad, false),
        roc: roc.collect(),
        warnings,
    })
}

/// The id and ln p of each run that can be scored. Fails if none can.
fn score_all(
    model: &LoadedModel,
    set: &StoredRuns,
    noise: Option<StatedNoise>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<(String, f64)>> {
    let options = ScoreOptions { noise, dt: set.layout.dt, ..ScoreOptions::default() };
    let results = set.runs.par_iter().map(|(id, data)| -> Result<(String, f64)> {
        let run =
            RawRun::from_stored(id.clone(), data)?.rearranged(&set.layout.signals, &model.layout.signals)?;
        Ok((id.clone(), model.assess(&run, &options)?.ln_p))
    });
    let (scored, refused): (Vec<_>, Vec<_>) =
        results.collect::<Vec<_>>().into_iter().partition(Result::is_ok);
    let count = refused.len();
    if let Some(Err(first)) = refused.into_iter().next() {
        let detail =
            format!("{count} runs of `{}` cannot be scored, the first because {}", set.name, first.detail);
        if scored.is_empty() {
            return Err(Problem::unprocessable(&first.code, detail));
        }
        warnings.push(Warning::new("runs_left_out", detail));
    }
    scored.into_iter().collect()
}
