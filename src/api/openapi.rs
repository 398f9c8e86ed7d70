//! The OpenAPI document, and the pages that serve it without the internet.

use std::sync::{Arc, LazyLock};

use axum::Router;
use axum::http::{HeaderValue, header};
use axum::middleware::map_response;
use axum::response::Response;
use axum::routing::get;
use utoipa::openapi::schema::{AnyOfBuilder, ArrayItems, ObjectBuilder};
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityScheme};
use utoipa::openapi::{Content, Ref, RefOr, ResponseBuilder, Schema};
use utoipa::{OpenApi, ToSchema};
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::app::App;
use super::problem::Problem;
use super::routes::{self, Routes};
use super::unscored::Unscored;
use crate::records::ScoreOptions;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Plumbline",
        description = "Tells a factory whether a machine still moves like the good ones. Upload good runs, \
            train a model, then score each new run. In requests, `null`, `\"\"` and `[]` mean unset, and an \
            unknown field is an error.",
    ),
    servers((url = ".", description = "Where this document is served")),
    tags(
 (name = "Datasets", description = "Runs to learn from"),
        (name = "Models", description = "Training, and the immutable versions that it makes"),
        (name = "Scores", description = "Verdicts on new runs"),
        (name = "Streams", description = "Alarms while a run is being recorded"),
        (name = "The line", description = "Yield, drift and operators' feedback"),
        (name = "Relays", description = "Benches that score by themselves, and hand their records over"),
        (name = "Webhooks", description = "Telling other systems of failures and alarms"),
        (name = "Keys", description = "Who may do what, and who did what"),
        (name = "Service", description = "Probes and metrics"),
    ),
    security(("key" = []), ()),
    components(schemas(Problem, Unscored, ScoreOptions))
)]
struct Document;

pub fn documented_routes() -> Routes {
    routes::with_all(Routes::with_openapi(Document::openapi()))
}

/// utoipa describes a flattened `Option` as its fields or `null`, but it is its fields or none of them.
fn mend_flattened_options(schema: &mut RefOr<Schema>) {
    match schema {
        RefOr::T(Schema::AllOf(all)) => {
            for part in &mut all.items {
                if let RefOr::T(Schema::OneOf(either)) = part {
                    let present = either.items.iter().filter(|item| matches!(item, RefOr::Ref(_))).cloned();
                    *part = present
                        .fold(AnyOfBuilder::new(), AnyOfBuilder::item)
                        .item(ObjectBuilder::new())
                        .into();
                }
            }
        }
        RefOr::T(Schema::Object(object)) => object.properties.values_mut().for_each(mend_flattened_options),
        RefOr::T(Schema::Array(array)) => {
            if let ArrayItems::RefOrSchema(item) = &mut array.items {
                mend_flattened_options(item);
            }
        }
        _ => {}
    }
}

/// The content of `openapi.yaml`.
pub fn yaml() -> &'static str {
    static YAML: LazyLock<String> = LazyLock::new(|| {
        let mut document = documented_routes().into_openapi();
        let problem = ResponseBuilder::new()
            .description("Refused or failed. `code` and `detail` name the cause.")
            .content("application/problem+json", Content::new(Some(Ref::from_schema_name(Problem::name()))));
        document
            .components
            .get_or_insert_default()
            .responses
            .insert("Problem".into(), problem.build().into());
        let scheme = HttpBuilder::new()
            .scheme(HttpAuthScheme::Bearer)
            .description(Some("Needed once the service has any key"));
        document
            .components
            .get_or_insert_default()
            .add_security_scheme("key", SecurityScheme::Http(scheme.build()));
        document.components.get_or_insert_default().schemas.values_mut().for_each(mend_flattened_options);
        for item in document.paths.paths.values_mut() {
            for operation in
                [&mut item.get, &mut item.post, &mut item.put, &mut item.delete].into_iter().flatten()
            {
                operation
                    .responses
                    .responses
                    .insert("default".into(), Ref::from_response_name("Problem").into());
            }
        }
        document.to_yaml().expect("the document is plain data")
    });
    &YAML
}

pub fn pages() -> Router<Arc<App>> {
    let document = yaml();
    // The default validator is a service on the internet.
    let docs = SwaggerUi::new("/docs")
        .config(Config::new(["../openapi.yaml"]).validator_url("none").use_base_layout());
    Router::new()
        .route(
            "/openapi.yaml",
            get(move || async move { ([(header::CONTENT_TYPE, "application/yaml")], document) }),
        )
        .merge(Router::from(docs).layer(map_response(with_relative_redirect)))
}

/// `/docs` leads to `/docs/`, which under a proxy's prefix is somewhere else.
async fn with_relative_redirect(mut response: Response) -> Response {
    if let Some(location) = response.headers_mut().get_mut(header::LOCATION) {
        *location = HeaderValue::from_static("docs/");
    }
    response
}
