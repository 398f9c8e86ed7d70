//! What operators found when they looked at a unit, and learning from it.

use std::collections::HashSet;

use axum::extract::State;
use axum::{Extension, Json};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::body::Fields;
use super::datasets::{self, DatasetView};
use super::extract::{Path, Query};
use super::problem::{Problem, Result};
use super::{AppState, dataset_upload, models, scores, versions};
use crate::access::Caller;
use crate::ingest::{RawRun, Repairs, check_name, check_text};
use crate::packed::unpack;
use crate::scoring::Record;
use crate::store::{Feedback, Mark, MarkCounts, ScoreFilter};

const MOST_MARKED_RUNS: i64 = 10_000;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FeedbackRequest {
    /// Left out or empty, it takes an earlier mark away.
    mark: Option<Mark>,
    /// What was wrong with a bad unit.
    #[schema(example = "worn-seal")]
    fault: Option<String>,
    note: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct VersionQuery {
    /// 0 or none is the active version.
    version: Option<u32>,
}

#[derive(Serialize, ToSchema)]
pub struct FeedbackSummary {
    version: i64,
    alpha: f64,
    /// The share of all runs not marked bad that failed and were marked good. With no unmarked
    /// failures, it is the false-alarm rate that `alpha` promises.
    confirmed_false_alarm_rate: f64,
    #[serde(flatten)]
    counts: MarkCounts,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MarkedRuns {
    #[schema(example = "pump")]
    model: String,
    mark: Mark,
    /// Only the bad runs with this fault.
    fault: Option<String>,
}

/// Get a score's mark
#[utoipa::path(get, path = "/v1/scores/{id}/feedback", tag = "The line", operation_id = "get_feedback", params(("id" = String, Path)),
    responses((status = 200, description = "The mark", body = Feedback)))]
pub async fn get(State(app): AppState, Path(id): Path<String>) -> Result<Json<Feedback>> {
    app.store.feedback(scores::parse_id(&id)?).await?.map(Json).ok_or_else(|| scores::missing(&id))
}

/// Mark a score as confirmed good or bad
///
/// The verdict itself never changes.
#[utoipa::path(put, path = "/v1/scores/{id}/feedback", tag = "The line", operation_id = "set_feedback", params(("id" = String, Path)),
    request_body = FeedbackRequest, responses((status = 200, description = "The mark", body = Feedback)))]
pub async fn set(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(id): Path<String>,
    Fields(FeedbackRequest { mark, fault, note }): Fields<FeedbackRequest>,
) -> Result<Json<Feedback>> {
    fault.iter().try_for_each(|fault| check_name("fault", fault))?;
    note.iter().try_for_each(|note| check_text("`note`", note))?;
    if fault.is_some() && mark != Some(Mark::Bad) {
        return Err(Problem::unprocessable("invalid_field", "`fault` goes only with `\"mark\": \"bad\"`"));
    }
    let feedback = Feedback {
        mark: mark.map_or("", Mark::name).into(),
        fault: fault.unwrap_or_default(),
        note: note.unwrap_or_default(),
    };
    let is_set = app.store.set_feedback(scores::parse_id(&id)?, &feedback, &caller.name).await?;
    if is_set { Ok(Json(feedback)) } else { Err(scores::missing(&id)) }
}

/// A version's confirmed false alarms, beside its alpha
#[utoipa::path(get, path = "/v1/models/{name}/feedback", tag = "The line", operation_id = "get_feedback_summary",
    params(("name" = String, Path), VersionQuery), responses((status = 200, description = "Counts and the rate", body = FeedbackSummary)))]
pub async fn summary(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<VersionQuery>,
) -> Result<Json<FeedbackSummary>> {
    let version = models::version_or_active(&app, &name, query.version).await?;
    let (alpha, counts) = (
        versions::find(&app, &name, version).await?.recipe.alpha,
        app.store.mark_counts(&name, version).await?,
    );
    let confirmed_false_alarm_rate =
        counts.confirmed_false_alarms as f64 / (counts.runs - counts.confirmed_bad).max(1) as f64;
    Ok(Json(FeedbackSummary { version, alpha, confirmed_false_alarm_rate, counts }))
}

/// Add marked runs to a dataset
///
/// Each run's id is its score's, and one that the dataset has already is skipped. The dataset is made if need be.
#[utoipa::path(post, path = "/v1/datasets/{name}/marked-runs", tag = "The line", operation_id = "add_marked_runs",
    params(("name" = String, Path)), request_body = MarkedRuns,
    responses((status = 200, description = "The dataset with the new runs", body = DatasetView)))]
pub async fn add_to_dataset(
    State(app): AppState,
    Path(name): Path<String>,
    Fields(wanted): Fields<MarkedRuns>,
) -> Result<Json<DatasetView>> {
    [("name", &name), ("model", &wanted.model)]
        .into_iter()
        .chain(wanted.fault.iter().map(|fault| ("fault", fault)))
        .try_for_each(|(field, text)| check_name(field, text))?;
    let dataset = app.store.dataset(&name).await?;
    let taken: HashSet<String> = match &dataset {
        Some(dataset) => app.store.run_entries(dataset).await?.into_iter().map(|run| run.id).collect(),
        None => HashSet::new(),
    };
    let filter = ScoreFilter {
        model: Some(wanted.model),
        mark: Some(wanted.mark),
        fault: wanted.fault,
        ..ScoreFilter::default()
    };
    let marked = app.store.scores(&filter, MOST_MARKED_RUNS).await?;
    if marked.is_empty() {
        return Err(Problem::unprocessable(
            "no_marked_runs",
            "no score of that model has this mark; set one with PUT /v1/scores/{id}/feedback",
        ));
    }
    let (mut records, mut bytes) = (Vec::new(), 0);
    // What does not fit now comes with the next call.
    for score in marked.iter().rev().filter(|score| !taken.contains(&score.id.to_string())) {
        if bytes < app.limits.body_bytes
            && let Some(record) = app.store.score_record(score.id).await?
        {
            bytes += record.len();
            records.push(record);
        }
    }

    let own = dataset.as_ref().map(|dataset| dataset.layout.clone());
    let work = move || {
        let records = records
            .iter()
            .map(|record| unpack::<Record>(record))
            .collect::<std::result::Result<Vec<_>, _>>()?;
        let Some(layout) = records.last().map(|latest| own.unwrap_or_else(|| latest.layout.clone())) else {
            return Ok(None);
        };
        let run = |record: Record| {
            let mut run = RawRun { id: record.score.id, ..record.input }
                .rearranged(&record.layout.signals, &layout.signals)?;
            // A run without stamps keeps the interval that it was scored with.
            if let Some(dt) =
                record.own_dt.or(record.layout.dt).filter(|dt| run.t.is_empty() && layout.dt != Some(*dt))
            {
                layout.place(&run, Some(dt), &mut Repairs::default())?;
                run.t = (0..run.samples()).map(|sample| sample as f64 * dt).collect();
            }
            Ok(run)
        };
        let upload = dataset_upload::admit(
            &layout,
            records.into_iter().map(run).collect::<Result<_>>()?,
            taken,
            Vec::new(),
        )?;
        Ok::<_, Problem>(Some((layout, upload)))
    };
    match (app.compute.ticket(bytes).run(usize::MAX, work).await??, dataset) {
        (None, _) => {}
        (Some((_, upload)), Some(dataset)) => dataset_upload::store_more(&app, &dataset, upload).await?,
        (Some((layout, upload)), None) => dataset_upload::store_new(&app, &name, &layout, &upload).await?,
    }
    datasets::view(&app, &name).await.map(Json)
}
