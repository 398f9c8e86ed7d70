//! Plots by URL.

use axum::extract::RawQuery;
use serde::de::DeserializeOwned;

use super::extract::{names, parse_query, query_pairs};
use super::prelude::*;
use crate::analysis::plot::{PlotData, View, Zoom};
use crate::service::{DatasetPlotRequest, PlotFormat, PlotRequest, SensitivityPlotRequest};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PlotQuery {
    #[param(inline)]
    view: Option<View>,
    /// The channels and inputs to draw, with commas between. Default: the channels, and the inputs that a test or a limit blames, up to 32.
    channels: Option<String>,
    /// Draws this many of them, the most unusual first.
    top: Option<u8>,
    /// In pixels, from 280 to 2400. Default: 1000.
    width: Option<u32>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct DatasetPlotQuery {
    /// The channels and inputs to draw, with commas between. Default: the first 32.
    channels: Option<String>,
    /// The id of a run to draw on top of the others.
    run: Option<String>,
    /// In pixels, from 280 to 2400. Default: 1000.
    width: Option<u32>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct SensitivityQuery {
    /// Default: the channel in which the fault is smallest beside the curve.
    channel: Option<String>,
    /// A kind of fault, as in the version's `sensitivity`. Default: `dent`, unless only others are smaller than the curve.
    fault: Option<String>,
    /// In pixels, from 280 to 2400. Default: 1000.
    width: Option<u32>,
}

impl From<PlotQuery> for PlotRequest {
    fn from(PlotQuery { view, channels, top, width }: PlotQuery) -> Self {
        let channels = channels.as_deref().map(names).unwrap_or_default();
        Self { view: view.unwrap_or_default(), channels, top, width }
    }
}

impl From<DatasetPlotQuery> for DatasetPlotRequest {
    fn from(DatasetPlotQuery { channels, run, width }: DatasetPlotQuery) -> Self {
        Self { channels: channels.as_deref().map(names).unwrap_or_default(), run, width }
    }
}

impl From<SensitivityQuery> for SensitivityPlotRequest {
    fn from(SensitivityQuery { channel, fault, width }: SensitivityQuery) -> Self {
        Self { channel, fault, width }
    }
}

/// Plot a score
#[utoipa::path(get, path = "/v1/scores/{id}/plot.svg", tag = "Scores", operation_id = "plot_score", params(("id" = String, Path), PlotQuery),
    responses((status = 200, description = "The run beside the good ones", body = String, content_type = "image/svg+xml")))]
pub async fn score(
    State(app): AppState,
    Path(id): Path<String>,
    Query(query): Query<PlotQuery>,
) -> Result<Response> {
    Ok(svg(app.service.plot_score(&id, query.into(), PlotFormat::Svg).await?))
}

/// Get the numbers of a score's plot
#[utoipa::path(get, path = "/v1/scores/{id}/plot.json", tag = "Scores", operation_id = "get_score_plot", params(("id" = String, Path), PlotQuery, Zoom),
    responses((status = 200, description = "What the picture shows", body = PlotData)))]
pub async fn score_data(State(app): AppState, Path(id): Path<String>, query: RawQuery) -> Result<Response> {
    let (query, format) = with_zoom::<PlotQuery>(query)?;
    Ok(json(app.service.plot_score(&id, query.into(), format).await?))
}

/// Plot a dataset's runs
#[utoipa::path(get, path = "/v1/datasets/{name}/plot.svg", tag = "Datasets", operation_id = "plot_dataset", params(("name" = String, Path), DatasetPlotQuery),
    responses((status = 200, description = "Up to 100 runs, one panel a signal", body = String, content_type = "image/svg+xml")))]
pub async fn dataset(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<DatasetPlotQuery>,
) -> Result<Response> {
    Ok(svg(app.service.plot_dataset(&name, query.into(), PlotFormat::Svg).await?))
}

/// Get the numbers of a dataset's plot
#[utoipa::path(get, path = "/v1/datasets/{name}/plot.json", tag = "Datasets", operation_id = "get_dataset_plot", params(("name" = String, Path), DatasetPlotQuery, Zoom),
    responses((status = 200, description = "What the picture shows", body = PlotData)))]
pub async fn dataset_data(
    State(app): AppState,
    Path(name): Path<String>,
    query: RawQuery,
) -> Result<Response> {
    let (query, format) = with_zoom::<DatasetPlotQuery>(query)?;
    Ok(json(app.service.plot_dataset(&name, query.into(), format).await?))
}

/// Plot a good run with the smallest fault that a version finds
#[utoipa::path(get, path = "/v1/models/{name}/versions/{version}/sensitivity.svg", tag = "Models", operation_id = "plot_sensitivity",
    params(("name" = String, Path), ("version" = i64, Path), SensitivityQuery),
    responses((status = 200, description = "The run with and without the fault, and the fault alone", body = String, content_type = "image/svg+xml")))]
pub async fn sensitivity(
    State(app): AppState,
    Path((name, version)): Path<(String, i64)>,
    Query(query): Query<SensitivityQuery>,
) -> Result<Response> {
    Ok(svg(app.service.plot_sensitivity(&name, version, query.into(), PlotFormat::Svg).await?))
}

/// Get the numbers of the plot of a version's smallest fault
#[utoipa::path(get, path = "/v1/models/{name}/versions/{version}/sensitivity.json", tag = "Models", operation_id = "get_sensitivity_plot",
    params(("name" = String, Path), ("version" = i64, Path), SensitivityQuery, Zoom),
    responses((status = 200, description = "What the picture shows", body = PlotData)))]
pub async fn sensitivity_data(
    State(app): AppState,
    Path((name, version)): Path<(String, i64)>,
    query: RawQuery,
) -> Result<Response> {
    let (query, format) = with_zoom::<SensitivityQuery>(query)?;
    Ok(json(app.service.plot_sensitivity(&name, version, query.into(), format).await?))
}

fn with_zoom<Q: DeserializeOwned>(RawQuery(query): RawQuery) -> Result<(Q, PlotFormat)> {
    let pairs = query_pairs(&query.unwrap_or_default())?;
    let (zoom, others) = pairs.into_iter().partition(|(name, _)| name == "from" || name == "to");
    Ok((parse_query(others)?, PlotFormat::Json(parse_query(zoom)?)))
}

fn json(text: String) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], text).into_response()
}

fn svg(text: String) -> Response {
    ([(header::CONTENT_TYPE, "image/svg+xml"), (header::CONTENT_SECURITY_POLICY, "default-src 'none'")], text)
        .into_response()
}
