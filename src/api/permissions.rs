//! The role that each route needs.

use axum::http::Method;

use crate::service::access::Role;

/// The routes that never touch the database, or that report on it.
pub fn works_without_database(route: &str) -> bool {
    matches!(route, "/" | "/healthz" | "/readyz" | "/metrics" | "/openapi.yaml")
        || route.starts_with("/docs")
        || route.starts_with("/console/")
}

/// The routes that a `read` key may get.
const READABLE: &[&str] = &[
    "/v1/datasets",
    "/v1/datasets/{name}",
    "/v1/datasets/{name}/plot.svg",
    "/v1/datasets/{name}/plot.json",
    "/v1/datasets/{name}/quality",
    "/v1/datasets/{name}/trajectories/{id}",
    "/v1/models",
    "/v1/models/{name}",
    "/v1/models/{name}/versions",
    "/v1/models/{name}/versions/{version}",
    "/v1/models/{name}/versions/{version}/comparison",
    "/v1/models/{name}/versions/{version}/sensitivity.svg",
    "/v1/models/{name}/versions/{version}/sensitivity.json",
    "/v1/models/{name}/versions/{version}/report.html",
    "/v1/models/{name}/masters",
    "/v1/models/{name}/learning",
    "/v1/models/{name}/stats",
    "/v1/models/{name}/drift",
    "/v1/models/{name}/capability",
    "/v1/models/{name}/pareto",
    "/v1/models/{name}/control-chart",
    "/v1/models/{name}/feedback",
    "/v1/scores",
    "/v1/score-count",
    "/v1/scores.csv",
    "/v1/scores/{id}",
    "/v1/scores/{id}/feedback",
    "/v1/scores/{id}/plot.svg",
    "/v1/scores/{id}/plot.json",
    "/v1/scores/{id}/run",
    "/v1/runs.parquet",
    "/v1/units/{serial}",
    "/v1/units/{serial}/report.html",
    "/v1/relays",
    "/v1/streams",
    "/v1/streams/{id}",
    "/v1/streams/{id}/alarms",
    "/v1/streams/{id}/events",
];

/// `None` for a route that is open to all. One that is not listed needs `admin`.
pub fn required(method: &Method, route: &str) -> Option<Role> {
    let is_reading = matches!(*method, Method::GET | Method::HEAD);
    Some(match route {
        "/metrics" => Role::Read,
        "/v1/session" => return None,
        _ if works_without_database(route) => return None,
        // No such route, which any key may be told.
        "" => Role::Read,
        "/v1/datasets/{name}/try-limits" | "/v1/models/{name}/evaluate" | "/v1/models/{name}/plan" => {
            Role::Read
        }
        "/v1/models/{name}/score" | "/v1/models/{name}/score-batch" => Role::Score,
        "/v1/relays/{id}/records" | "/v1/relays/{id}/models/{name}/{version}" => Role::Score,
        "/v1/relays/{id}" if method == Method::PUT => Role::Score,
        "/v1/streams"
        | "/v1/streams/{id}"
        | "/v1/streams/{id}/samples"
        | "/v1/streams/{id}/close"
        | "/v1/scores/{id}/feedback"
            if !is_reading =>
        {
            Role::Score
        }
        _ if is_reading && READABLE.contains(&route) => Role::Read,
        _ => Role::Admin,
    })
}
