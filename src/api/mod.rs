//! The HTTP routes, one file a resource. A handler parses, calls and answers.

mod answer;
mod app;
mod batch;
mod body;
mod caller;
mod dataset_upload;
mod datasets;
mod evaluate;
mod extract;
mod feedback;
mod gate;
mod health;
mod keys;
mod learning;
mod line;
mod models;
mod offline;
mod on_relay;
mod openapi;
mod origin;
mod page;
mod permissions;
mod plan;
mod plots;
mod prelude;
mod problem;
mod quality;
mod refusal;
mod relays;
mod routes;
mod schemas;
mod score;
mod score_export;
mod scores;
mod session;
mod stream_events;
mod streams;
mod train;
mod transfer;
mod units;
mod unscored;
mod versions;
mod webhooks;

use std::sync::Arc;

use axum::http::{Method, StatusCode, Uri};
use axum::response::IntoResponse;
use axum::{Router, middleware};
use tower_http::catch_panic::CatchPanicLayer;

pub use self::app::App;
pub use self::offline::score_with_file;
pub use self::openapi::yaml as openapi_yaml;
pub use self::origin::Origins;
use self::problem::Problem;
use crate::service::ServiceCode;

pub fn router(app: Arc<App>) -> Router {
    let layers = (
        middleware::from_fn_with_state(app.clone(), gate::pass),
        CatchPanicLayer::custom(|_| Problem::internal("a handler panicked").into_response()),
    );
    let router = Router::from(openapi::documented_routes())
        .merge(openapi::pages())
        .merge(crate::console::router())
        .fallback(no_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(layers);
    app.origins.cors().into_iter().fold(router, Router::layer).with_state(app)
}

async fn no_route(uri: Uri) -> Problem {
    Problem::not_found(
        ServiceCode::RouteNotFound,
        format!("there is no route {}; /docs lists them", uri.path()),
    )
}

async fn wrong_method(method: Method, uri: Uri) -> Problem {
    let detail = format!("{} does not take {method}; the Allow header lists what it takes", uri.path());
    Problem::new(StatusCode::METHOD_NOT_ALLOWED, ServiceCode::MethodNotAllowed, detail)
}
