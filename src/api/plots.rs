//! Plots by URL.

use super::extract::names;
use super::prelude::*;
use crate::analysis::plot::View;
use crate::service::{PlotRequest, SensitivityPlotRequest};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PlotQuery {
    #[param(inline)]
    view: Option<View>,
    /// The channels and inputs to draw, with commas between. Default: the channels, and the inputs that a test blames, up to 32.
    channels: Option<String>,
    /// Draws this many of them, the most unusual first.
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

/// Plot a score
#[utoipa::path(get, path = "/v1/scores/{id}/plot.svg", tag = "Scores", operation_id = "plot_score", params(("id" = String, Path), PlotQuery),
    responses((status = 200, description = "The run beside the good ones", body = String, content_type = "image/svg+xml")))]
pub async fn score(
    State(app): AppState,
    Path(id): Path<String>,
    Query(query): Query<PlotQuery>,
) -> Result<Response> {
    let request = PlotRequest {
        view: query.view.unwrap_or_default(),
        channels: query.channels.as_deref().map(names).unwrap_or_default(),
        top: query.top,
        width: query.width,
    };
    Ok(svg(app.service.plot_score(&id, request).await?))
}

/// Plot a dataset's runs
#[utoipa::path(get, path = "/v1/datasets/{name}/plot.svg", tag = "Datasets", operation_id = "plot_dataset", params(("name" = String, Path), SizeQuery),
    responses((status = 200, description = "Up to 100 runs, one panel a signal", body = String, content_type = "image/svg+xml")))]
pub async fn dataset(
    State(app): AppState,
    Path(name): Path<String>,
    Query(query): Query<SizeQuery>,
) -> Result<Response> {
    Ok(svg(app.service.plot_dataset(&name, query.width).await?))
}

/// Plot a good run with the smallest fault that a version finds
#[utoipa::path(get, path = "/v1/models/{name}/versions/{version}/sensitivity.svg", tag = "Models", operation_id = "plot_sensitivity",
    params(("name" = String, Path), ("version" = i64, Path), SensitivityQuery),
    responses((status = 200, description = "The run with and without the fault, and the fault alone", body = String, content_type = "image/svg+xml")))]
pub async fn sensitivity(
    State(app): AppState,
    Path((name, version)): Path<(String, i64)>,
    Query(SensitivityQuery { channel, fault, width }): Query<SensitivityQuery>,
) -> Result<Response> {
    Ok(svg(app
        .service
        .plot_sensitivity(&name, version, SensitivityPlotRequest { channel, fault, width })
        .await?))
}

fn svg(text: String) -> Response {
    ([(header::CONTENT_TYPE, "image/svg+xml"), (header::CONTENT_SECURITY_POLICY, "default-src 'none'")], text)
        .into_response()
}
