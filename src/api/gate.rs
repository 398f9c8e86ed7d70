//! What every request passes: an id, the check of its key, the watch on the database, the log and the metrics.
//!
//! One layer does it all, since each further one costs a short score about 2%.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderName, HeaderValue, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use uuid::Uuid;

use super::app::App;
use super::caller::{identify, unauthorized};
use super::problem::{HiddenCause, Problem, Result};
use super::{body, on_relay, permissions};
use crate::service::ServiceCode;
use crate::service::access::Role;
use crate::store::Ailment;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
/// The path under which a proxy offers the service.
const FORWARDED_PREFIX: HeaderName = HeaderName::from_static("x-forwarded-prefix");

pub async fn pass(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let started = Instant::now();
    let (mut parts, content) = request.into_parts();
    let (method, matched) = (parts.method.clone(), parts.extensions.get::<MatchedPath>().cloned());
    let route = matched.as_ref().map_or("", MatchedPath::as_str);
    let id = parts.headers.get(REQUEST_ID).cloned().or_else(new_id);

    let prefix = parts.headers.get(FORWARDED_PREFIX).cloned();

    let mut response = match admit(&app, &mut parts, route).await {
        Err(refusal) => {
            body::discard(Request::from_parts(parts, content));
            refusal.into_response()
        }
        Ok(()) => tokio::select! {
            biased;
            response = next.run(Request::from_parts(parts, content)) => response,
            () = app.keyring.outage(), if !permissions::works_without_database(route) => Problem::outage().into_response(),
        },
    };

    let (status, latency) = (response.status(), started.elapsed());
    let known = ["GET", "POST", "PUT", "DELETE", "HEAD"]
        .into_iter()
        .find(|known| method == *known)
        .unwrap_or("other");
    app.service.metrics.count_request(known, route, status.as_str(), latency);
    let shown = id.as_ref().and_then(|id| id.to_str().ok());
    // The client gets the id in place of the cause.
    match response.extensions().get::<HiddenCause>() {
        Some(HiddenCause { cause, ailment }) => {
            ailment.iter().for_each(|ailment| app.service.note_ailment(*ailment));
            tracing::error!(id = shown, %method, route, status = status.as_u16(), cause, "request failed")
        }
        None => tracing::debug!(id = shown, %method, route, status = status.as_u16(), ?latency, "answered"),
    }
    if let Some((prefix, location)) = prefix.zip(response.headers_mut().get_mut(header::LOCATION)) {
        *location = below(&prefix, location).unwrap_or_else(|| location.clone());
    }
    response.headers_mut().extend(id.map(|id| (REQUEST_ID, id)));
    response
}

/// `None` unless both are plain paths, so that no header can point an answer at another host.
fn below(prefix: &HeaderValue, location: &HeaderValue) -> Option<HeaderValue> {
    let (prefix, location) = (prefix.to_str().ok()?.trim_end_matches('/'), location.to_str().ok()?);
    let is_plain =
        prefix.starts_with('/') && !prefix.contains("//") && !prefix.contains(['\\', '?', '#', '\t']);
    format!("{prefix}{location}").parse().ok().filter(|_| is_plain && location.starts_with('/'))
}

fn new_id() -> Option<HeaderValue> {
    HeaderValue::from_str(Uuid::now_v7().hyphenated().encode_lower(&mut [0; 36])).ok()
}

async fn admit(app: &App, parts: &mut Parts, route: &str) -> Result<()> {
    if !app.keyring.is_locked() {
        app.origins.check(&parts.headers)?;
    }
    if !permissions::works_without_database(route) {
        if !app.keyring.is_reachable() {
            return Err(Problem::outage());
        }
        if !app.serves {
            return Err(Problem::new(
                StatusCode::SERVICE_UNAVAILABLE,
                ServiceCode::TrainingOnly,
                "this process only trains; ask one that serves",
            ));
        }
    }
    if let Some(relay) = &app.service.relay {
        on_relay::check(relay, &parts.method, route)?;
    }
    let Some(role) = permissions::required(&parts.method, route) else { return Ok(()) };
    let caller = identify(app, &parts.headers).await.ok_or_else(unauthorized)?;
    if caller.role < role {
        let detail = format!(
            "the key `{}` has the role `{}`, and this needs `{}`",
            caller.name,
            caller.role.name(),
            role.name()
        );
        return Err(Problem::new(StatusCode::FORBIDDEN, ServiceCode::Forbidden, detail));
    }
    // The last of a disk is kept for deleting, signing in and small changes.
    if parts.method == Method::POST && role > Role::Read && app.service.is_disk_full() {
        return Err(Problem::ailing(Ailment::DiskFull));
    }
    parts.extensions.insert(caller);
    Ok(())
}
