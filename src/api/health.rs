//! Probes. Neither waits for the compute threads.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use super::AppState;
use super::problem::{Problem, Result};

#[derive(Serialize, ToSchema)]
pub struct Health {
    #[schema(example = "ok")]
    status: &'static str,
}

/// Whether the process is alive
#[utoipa::path(get, path = "/healthz", tag = "Service", responses((status = 200, description = "Alive", body = Health)))]
pub async fn alive() -> Json<Health> {
    Json(Health { status: "ok" })
}

/// Whether the database can be reached
#[utoipa::path(get, path = "/readyz", tag = "Service", responses((status = 200, description = "Ready", body = Health)))]
pub async fn ready(State(app): AppState) -> Result<Json<Health>> {
    let ping = tokio::time::timeout(Duration::from_secs(2), app.store.ping()).await;
    ping.map_err(Problem::database_unavailable)?.map_err(Problem::database_unavailable)?;
    Ok(alive().await)
}
