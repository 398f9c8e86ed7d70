//! The HTTP routes, one file a resource. A handler parses, calls and answers.

mod batch;
mod body;
mod dataset_upload;
mod datasets;
mod evaluate;
mod extract;
mod health;
mod models;
mod openapi;
mod page;
mod problem;
mod score;
mod scores;
mod versions;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderValue, Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use tokio_util::sync::CancellationToken;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::request_id::{MakeRequestId, PropagateRequestIdLayer, RequestId, SetRequestIdLayer};
use tower_http::trace::TraceLayer;
use tracing::Span;
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

pub use self::openapi::yaml as openapi_yaml;
use self::problem::{HiddenCause, Problem};
use crate::compute::Compute;
use crate::ingest::Limits;
use crate::scoring::{Catalog, Recorder};
use crate::store::Store;
use crate::training;

pub struct App {
    pub store: Store,
    pub catalog: Arc<Catalog>,
    pub compute: Compute,
    pub recorder: Recorder,
    pub training: Arc<training::Signals>,
    pub shutdown: CancellationToken,
    pub limits: Limits,
    /// How long a client may stall.
    pub client_timeout: Duration,
}

type AppState = axum::extract::State<Arc<App>>;

fn documented_routes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::with_openapi(openapi::Document::openapi())
        .routes(routes!(dataset_upload::create, datasets::list))
        .routes(routes!(datasets::get, datasets::delete))
        .routes(routes!(dataset_upload::append))
        .routes(routes!(datasets::trajectory))
        .routes(routes!(versions::train, models::list))
        .routes(routes!(models::get, models::delete))
        .routes(routes!(models::activate))
        .routes(routes!(versions::list))
        .routes(routes!(versions::get, versions::delete))
        .routes(routes!(versions::cancel))
        .routes(routes!(evaluate::evaluate))
        .routes(routes!(score::score))
        .routes(routes!(batch::score_batch))
        .routes(routes!(scores::list))
        .routes(routes!(scores::get, scores::delete))
        .routes(routes!(health::alive))
        .routes(routes!(health::ready))
}

pub fn router(app: Arc<App>) -> Router {
    let span = |request: &Request| {
        let id = request.headers().get("x-request-id").and_then(|id| id.to_str().ok());
        tracing::debug_span!("request", id, method = %request.method(), path = request.uri().path())
    };
    let layers = (
        SetRequestIdLayer::x_request_id(NewRequestId),
        TraceLayer::new_for_http()
            .make_span_with(span)
            .on_response(log_answer)
            .on_failure(())
            .on_body_chunk(())
            .on_eos(()),
        PropagateRequestIdLayer::x_request_id(),
        CatchPanicLayer::custom(|_| Problem::internal("a handler panicked").into_response()),
    );
    Router::from(documented_routes())
        .merge(openapi::pages())
        .fallback(no_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(layers)
        .with_state(app)
}

/// A failure's cause is logged under the request id, which the client gets in its place.
fn log_answer<B>(response: &Response<B>, latency: Duration, _: &Span) {
    let status = response.status().as_u16();
    match response.extensions().get::<HiddenCause>() {
        Some(HiddenCause(cause)) => {
            let id = response.headers().get("x-request-id").and_then(|id| id.to_str().ok());
            tracing::error!(id, status, cause, "request failed");
        }
        None => tracing::debug!(status, ?latency, "answered"),
    }
}

async fn no_route(uri: Uri) -> Problem {
    Problem::not_found("route_not_found", format!("there is no route {}; /docs lists them", uri.path()))
}

async fn wrong_method(method: Method, uri: Uri) -> Problem {
    let detail = format!("{} does not take {method}; the Allow header lists what it takes", uri.path());
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", detail)
}

/// An answer whose JSON is already written.
fn json_bytes(json: Vec<u8>) -> Response {
    ([(header::CONTENT_TYPE, HeaderValue::from_static("application/json"))], json).into_response()
}

#[derive(Clone)]
struct NewRequestId;

impl MakeRequestId for NewRequestId {
    fn make_request_id<B>(&mut self, _: &Request<B>) -> Option<RequestId> {
        HeaderValue::from_str(Uuid::now_v7().hyphenated().encode_lower(&mut [0; 36])).ok().map(RequestId::new)
    }
}
