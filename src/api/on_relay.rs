//! What a relay answers by itself.

use axum::http::{Method, StatusCode};

use super::permissions::works_without_database;
use super::problem::{Problem, Result};
use crate::service::{Relay, ServiceCode};

/// Figures and units are left out, since one bench's share of them would mislead.
const READABLE: &[&str] = &[
    "/v1/relays",
    "/v1/models",
    "/v1/models/{name}",
    "/v1/models/{name}/versions",
    "/v1/models/{name}/versions/{version}",
    "/v1/scores",
    "/v1/score-count",
    "/v1/scores/{id}",
    "/v1/scores/{id}/feedback",
    "/v1/scores/{id}/plot.svg",
    "/v1/scores/{id}/plot.json",
    "/v1/scores/{id}/run",
];

pub fn check(relay: &Relay, method: &Method, route: &str) -> Result<()> {
    let is_new_run = method == Method::POST
        && matches!(route, "/v1/models/{name}/score" | "/v1/models/{name}/score-batch" | "/v1/streams");
    let server = relay.upstream.url();
    if is_new_run && relay.is_full() {
        let detail = format!(
            "this relay's outbox is full, so it could not keep the run; restore the link to {server}, or raise --outbox-mb"
        );
        return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, ServiceCode::OutboxFull, detail));
    }
    let is_own = is_new_run
        || works_without_database(route)
        || route.starts_with("/v1/streams")
        || matches!(route, "" | "/v1/session")
        || (matches!(*method, Method::GET | Method::HEAD) && READABLE.contains(&route));
    if is_own {
        return Ok(());
    }
    let detail = format!("this is a relay, which only scores; ask the server at {server}");
    Err(Problem::new(StatusCode::MISDIRECTED_REQUEST, ServiceCode::NeedsServer, detail))
}
