//! Probes and metrics. None waits for the compute threads.

use std::time::Duration;

use super::prelude::*;

#[derive(Serialize, ToSchema)]
pub struct Health {
    #[schema(example = "ok")]
    status: &'static str,
}

/// Whether the process is alive
#[utoipa::path(get, path = "/healthz", tag = "Service", security(()), responses((status = 200, description = "Alive", body = Health)))]
pub async fn alive() -> Json<Health> {
    Json(Health { status: "ok" })
}

/// Whether the database can be written to
#[utoipa::path(get, path = "/readyz", tag = "Service", security(()), responses((status = 200, description = "Ready", body = Health)))]
pub async fn ready(State(app): AppState) -> Result<Json<Health>> {
    if let Some(ailment) = app.service.ailment() {
        return Err(Problem::ailing(ailment));
    }
    if !app.keyring.is_reachable() {
        return Err(Problem::outage());
    }
    let ping = tokio::time::timeout(Duration::from_secs(2), app.service.ping_database()).await;
    ping.map_err(Problem::database_unavailable)?.map_err(Problem::database_unavailable)?;
    Ok(alive().await)
}

/// Metrics for Prometheus
#[utoipa::path(get, path = "/metrics", tag = "Service",
    responses((status = 200, description = "This process's metrics", body = String, content_type = "application/openmetrics-text")))]
pub async fn metrics(State(app): AppState) -> Result<impl IntoResponse> {
    let is_up = app.keyring.is_reachable();
    app.service.metrics.database_up.set((is_up && app.service.ailment().is_none()).into());
    app.service.metrics.compute_queue_depth.set(app.service.compute.places_taken() as i64);
    app.service.metrics.reserved_memory_bytes.set(app.service.compute.memory.taken() as i64);
    if is_up
        && let Ok(Ok(jobs)) = tokio::time::timeout(Duration::from_secs(1), app.service.count_jobs()).await
    {
        app.service.metrics.training_queue_depth.set(jobs);
    }
    let text = app.service.metrics.text().map_err(Problem::internal)?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}
