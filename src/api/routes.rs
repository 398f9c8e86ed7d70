//! The list of the documented routes.

use std::sync::Arc;

use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::app::App;
use super::{
    batch, dataset_upload, datasets, evaluate, feedback, health, keys, learning, line, models, plan, plots,
    quality, relays, score, score_export, scores, session, stream_events, streams, train, transfer, units,
    versions, webhooks,
};

pub type Routes = OpenApiRouter<Arc<App>>;

/// In the order of `openapi.yaml`.
pub fn with_all(routes: Routes) -> Routes {
    with_operating_routes(with_scoring_routes(with_training_routes(routes)))
}

fn with_training_routes(routes: Routes) -> Routes {
    routes
        .routes(routes!(dataset_upload::create, datasets::list))
        .routes(routes!(datasets::get, datasets::delete))
        .routes(routes!(dataset_upload::append))
        .routes(routes!(datasets::trajectory, datasets::delete_trajectory))
        .routes(routes!(plots::dataset))
        .routes(routes!(plots::dataset_data))
        .routes(routes!(datasets::quality))
        .routes(routes!(dataset_upload::columns))
        .routes(routes!(quality::try_limits))
        .routes(routes!(train::train, models::list))
        .routes(routes!(models::get, models::delete))
        .routes(routes!(models::activate))
        .routes(routes!(models::lock))
        .routes(routes!(versions::list))
        .routes(routes!(versions::get, versions::delete))
        .routes(routes!(versions::cancel))
        .routes(routes!(versions::report))
        .routes(routes!(plots::sensitivity))
        .routes(routes!(plots::sensitivity_data))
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
        .routes(routes!(scores::count))
        .routes(routes!(scores::get, scores::delete))
        .routes(routes!(plots::score))
        .routes(routes!(plots::score_data))
        .routes(routes!(score_export::run))
        .routes(routes!(score_export::scores))
        .routes(routes!(score_export::runs))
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
        .routes(routes!(units::get))
        .routes(routes!(units::report))
        .routes(routes!(units::masters))
        .routes(routes!(feedback::get, feedback::set))
        .routes(routes!(feedback::summary))
        .routes(routes!(feedback::add_to_dataset))
}

fn with_operating_routes(routes: Routes) -> Routes {
    routes
        .routes(routes!(relays::list))
        .routes(routes!(relays::report, relays::delete))
        .routes(routes!(relays::version))
        .routes(routes!(relays::records))
        .routes(routes!(webhooks::create, webhooks::list))
        .routes(routes!(webhooks::get, webhooks::delete))
        .routes(routes!(webhooks::switch))
        .routes(routes!(webhooks::deliveries))
        .routes(routes!(webhooks::drop_delivery))
        .routes(routes!(keys::create, keys::list))
        .routes(routes!(keys::revoke))
        .routes(routes!(keys::audit))
        .routes(routes!(session::get, session::sign_in, session::sign_out))
        .routes(routes!(health::metrics))
        .routes(routes!(health::alive))
        .routes(routes!(health::ready))
}
