//! The HTTP routes, one file a resource. A handler parses, calls and answers.

mod answer;
mod batch;
mod body;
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
mod openapi;
mod origin;
mod page;
mod permissions;
mod plan;
mod plots;
mod problem;
mod quality;
mod score;
mod score_export;
mod scores;
mod session;
mod stream_events;
mod streams;
mod train;
mod transfer;
mod versions;
mod webhooks;

use std::sync::Arc;
use std::time::Duration;

use axum::http::{Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router, middleware};
use serde::Serialize;
use tower_http::catch_panic::CatchPanicLayer;
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::service::ServiceCode;

pub use self::openapi::yaml as openapi_yaml;
pub use self::origin::Origins;
use self::problem::Problem;
use crate::service::Service;
use crate::service::access::Keyring;

pub struct App {
    pub service: Arc<Service>,
    pub keyring: Arc<Keyring>,
    pub origins: Origins,
    /// False for a process that only trains.
    pub serves: bool,
    /// How long a client may stall.
    pub client_timeout: Duration,
}

type AppState = axum::extract::State<Arc<App>>;

type Routes = OpenApiRouter<Arc<App>>;

/// In the order of `openapi.yaml`.
fn documented_routes() -> Routes {
    let routes = OpenApiRouter::with_openapi(openapi::Document::openapi());
    with_operating_routes(with_scoring_routes(with_training_routes(routes)))
}

fn with_training_routes(routes: Routes) -> Routes {
    routes
        .routes(routes!(dataset_upload::create, datasets::list))
        .routes(routes!(datasets::get, datasets::delete))
        .routes(routes!(dataset_upload::append))
        .routes(routes!(datasets::trajectory, datasets::delete_trajectory))
        .routes(routes!(plots::dataset))
        .routes(routes!(quality::try_limits))
        .routes(routes!(train::train, models::list))
        .routes(routes!(models::get, models::delete))
        .routes(routes!(models::activate))
        .routes(routes!(versions::list))
        .routes(routes!(versions::get, versions::delete))
        .routes(routes!(versions::cancel))
        .routes(routes!(learning::retrain))
        .routes(routes!(learning::comparison))
        .routes(routes!(learning::get, learning::set))
        .routes(routes!(transfer::export))
        .routes(routes!(transfer::import))
        .routes(routes!(evaluate::evaluate))
        .routes(routes!(plan::plan))
}

fn with_scoring_routes(routes: Routes) -> Routes {
    routes
        .routes(routes!(score::score))
        .routes(routes!(batch::score_batch))
        .routes(routes!(scores::list))
        .routes(routes!(scores::get, scores::delete))
        .routes(routes!(plots::score))
        .routes(routes!(score_export::export))
        .routes(routes!(streams::open, streams::list))
        .routes(routes!(streams::get, streams::delete))
        .routes(routes!(streams::add))
        .routes(routes!(streams::close))
        .routes(routes!(streams::alarms))
        .routes(routes!(stream_events::follow))
        .routes(routes!(line::stats))
        .routes(routes!(line::drift))
        .routes(routes!(line::control_chart))
        .routes(routes!(quality::capability))
        .routes(routes!(quality::pareto))
        .routes(routes!(feedback::get, feedback::set))
        .routes(routes!(feedback::summary))
        .routes(routes!(feedback::add_to_dataset))
}

fn with_operating_routes(routes: Routes) -> Routes {
    routes
        .routes(routes!(webhooks::create, webhooks::list))
        .routes(routes!(webhooks::get, webhooks::delete))
        .routes(routes!(webhooks::deliveries))
        .routes(routes!(keys::create, keys::list))
        .routes(routes!(keys::revoke))
        .routes(routes!(keys::audit))
        .routes(routes!(session::get, session::sign_in, session::sign_out))
        .routes(routes!(health::metrics))
        .routes(routes!(health::alive))
        .routes(routes!(health::ready))
}

pub fn router(app: Arc<App>) -> Router {
    let layers = (
        middleware::from_fn_with_state(app.clone(), gate::pass),
        CatchPanicLayer::custom(|_| Problem::internal("a handler panicked").into_response()),
    );
    let router = Router::from(documented_routes())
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

fn created(location: String, resource: impl Serialize) -> Response {
    (StatusCode::CREATED, [(header::LOCATION, location)], Json(resource)).into_response()
}
