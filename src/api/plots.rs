//! Plots by URL.

use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::IntoParams;

use super::extract::{Path, Query, names};
use super::problem::{Problem, Result};
use super::{AppState, datasets, scores};
use crate::ingest::{RawRun, excerpt};
use crate::packed::unpack;
use crate::plot::{self, ScorePlot, View};
use crate::scoring::{LookupError, Record};
use crate::warning::name_list;

const DEFAULT_WIDTH: u32 = 1000;
/// A dataset's plot shows its first runs, up to these limits.
const MOST_RUNS: usize = 100;
const MOST_VALUES: i64 = 4_000_000;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PlotQuery {
    #[param(inline)]
    view: Option<View>,
    /// The channels to draw, with commas between. Default: the first 32.
    channels: Option<String>,
    /// Draws this many channels, the most unusual first.
    top: Option<u8>,
    /// In pixels, from 280 to 2400. Default: 1000.
    width: Option<u32>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct SizeQuery {
    /// In pixels, from 280 to 2400. Default: 1000.
    width: Option<u32>,
}

/// Plot a score
#[utoipa::path(get, path = "/v1/scores/{id}/plot.svg", tag = "Scores", operation_id = "plot_score", params(("id" = String, Path), PlotQuery),
    responses((status = 200, description = "The run beside the good ones", body = String, content_type = "image/svg+xml")))]
pub async fn score(
    State(app): AppState,
    Path(id): Path<String>,
    Query(query): Query<PlotQuery>,
) -> Result<Response> {
    let stored = app.store.score_record(scores::parse_id(&id)?).await?.ok_or_else(|| scores::missing(&id))?;
    let mut ticket = app.compute.ticket(stored.len());
    let record = ticket.read(move || unpack::<Record>(&stored)).await??;
    let model = match app.catalog.get(&record.score.model, record.score.version).await {
        Err(LookupError::NoModel(_) | LookupError::NoVersion(..)) => None,
        found => Some(found?),
    };
    let draw = move || {
        let plot = ScorePlot {
            channels: query.channels(&record)?,
            record: &record,
            reference: model.as_ref().map(|model| &model.model.reference),
        };
        Ok(svg(plot.draw(query.view.unwrap_or_default(), query.width.unwrap_or(DEFAULT_WIDTH))))
    };
    ticket.run(usize::MAX, draw).await?
}

impl PlotQuery {
    fn channels(&self, record: &Record) -> Result<Vec<usize>> {
        let own = &record.layout.signals.channels;
        let find = |name: &String| {
            let unknown = || {
                Problem::unprocessable(
                    "invalid_field",
                    format!("`channels` names `{}`, but there are only {}", excerpt(name), name_list(own)),
                )
            };
            own.iter().position(|channel| channel == name).ok_or_else(unknown)
        };
        let mut channels = self
            .channels
            .iter()
            .flat_map(|list| names(list))
            .map(|name| find(&name))
            .collect::<Result<Vec<_>>>()?;
        if channels.is_empty() {
            channels.extend(0..own.len());
        }
        if let Some(top @ 1..) = self.top {
            channels
                .sort_by(|&a, &b| record.score.channels[b].share.total_cmp(&record.score.channels[a].share));
            channels.truncate(top.into());
        }
        Ok(channels)
    }
}

/// Plot a dataset's runs
#[utoipa::path(get, path = "/v1/datasets/{name}/plot.svg", tag = "Datasets", operation_id = "plot_dataset", params(("name" = String, Path), SizeQuery),
    responses((status = 200, description = "Up to 100 runs, one panel a signal", body = String, content_type = "image/svg+xml")))]
pub async fn dataset(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<SizeQuery>,
) -> Result<Response> {
    let dataset = datasets::find(&app, &name).await?;
    let (entries, signals) =
        (app.store.run_entries(&dataset).await?, dataset.layout.signals.names().count() as i64);
    let values = entries
        .iter()
        .take(MOST_RUNS)
        .scan(0, |values, run| Some(std::mem::replace(values, *values + signals * run.samples)));
    let stored =
        app.store.runs(dataset.id, values.take_while(|before| *before < MOST_VALUES).count() as i64).await?;
    let mut ticket = app.compute.ticket(stored.iter().map(|(_, data)| data.len()).sum());
    let draw = move || {
        let runs = stored
            .into_iter()
            .map(|(id, data)| RawRun::from_stored(id, &data))
            .collect::<std::result::Result<Vec<_>, _>>()?;
        Ok(svg(plot::dataset(
            &dataset.layout,
            &runs,
            dataset.runs as usize,
            query.width.unwrap_or(DEFAULT_WIDTH),
        )))
    };
    ticket.run(usize::MAX, draw).await?
}

fn svg(text: String) -> Response {
    ([(header::CONTENT_TYPE, "image/svg+xml"), (header::CONTENT_SECURITY_POLICY, "default-src 'none'")], text)
        .into_response()
}
