//! The OpenAPI document, and the pages that serve it without the internet.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use axum::Router;
use axum::http::{HeaderValue, header};
use axum::middleware::map_response;
use axum::response::Response;
use axum::routing::get;
use utoipa::openapi::schema::{
    AdditionalProperties, AnyOfBuilder, ArrayBuilder, ArrayItems, ObjectBuilder, OneOfBuilder,
};
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityScheme};
use utoipa::openapi::{Content, Ref, RefOr, ResponseBuilder, Schema};
use utoipa::{OpenApi, PartialSchema, ToSchema};
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::App;
use super::batch::Unscored;
use super::problem::Problem;
use crate::records::{Answer, RunTags, ScoreOptions};
use crate::service::{ChunkFields, DatasetFields, StreamFields, Trajectory};

pub const TABLE_EXAMPLE: &str =
    "run,t,pressure,flow,valve\na,0.00,1.0,0.2,0.5\na,0.01,1.1,0.3,0.5\na,0.02,1.2,0.3,0.6\n";

/// One run a file, in any form. Other parts are taken as options of the query.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes a multipart body")]
pub struct Files {
    #[schema(value_type = Vec<String>, format = Binary)]
    file: Vec<Vec<u8>>,
}

/// A trajectory may hold this in place of `states` and `inputs`.
#[derive(ToSchema)]
#[expect(dead_code, reason = "describes what `ingest` reads")]
struct ByColumns {
    /// One list a signal, matched by name like a table's columns.
    #[schema(required = false)]
    columns: BTreeMap<String, Vec<Option<f64>>>,
}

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
        (name = "Webhooks", description = "Telling other systems of failures and alarms"),
        (name = "Keys", description = "Who may do what, and who did what"),
        (name = "Service", description = "Probes and metrics"),
    ),
    security(("key" = []), ()),
    components(schemas(Problem, Unscored, ScoreOptions))
)]
pub struct Document;

/// Describes a body that is parsed in parts, by joining the parts' own schemas.
macro_rules! joined_schema {
    ($name:ident: $($part:expr),+) => {
        pub struct $name;

        impl ToSchema for $name {}

        impl PartialSchema for $name {
            fn schema() -> RefOr<Schema> {
                joined([$($part),+])
            }
        }
    };
}

joined_schema!(DatasetRequest: DatasetFields::schema(), list_field("trajectories", trajectory()));
joined_schema!(AppendRequest: list_field("trajectories", trajectory()));
joined_schema!(ScoreRequest: trajectory(), ScoreOptions::schema());
joined_schema!(BatchRequest:
    list_field("trajectories", joined([trajectory(), RunTags::schema()])), ScoreOptions::schema());
joined_schema!(StreamRequest: StreamFields::schema(), ScoreOptions::schema());
joined_schema!(ChunkRequest: trajectory(), ChunkFields::schema());
joined_schema!(BatchAnswer: list_field("results", OneOfBuilder::new()
    .item(Ref::from_schema_name(Answer::name()))
    .item(Ref::from_schema_name(Unscored::name()))
    .into()));

/// A run as it may be sent.
fn trajectory() -> RefOr<Schema> {
    let mut run = joined([Trajectory::schema(), ByColumns::schema()]);
    if let RefOr::T(Schema::Object(run)) = &mut run {
        run.required.clear();
    }
    run
}

fn list_field(name: &str, item: RefOr<Schema>) -> RefOr<Schema> {
    ObjectBuilder::new().property(name, ArrayBuilder::new().items(item)).required(name).into()
}

fn joined<const N: usize>(parts: [RefOr<Schema>; N]) -> RefOr<Schema> {
    let mut whole =
        ObjectBuilder::new().additional_properties(Some(AdditionalProperties::FreeForm(false))).build();
    for part in parts {
        if let RefOr::T(Schema::Object(part)) = part {
            whole.properties.extend(part.properties);
            whole.required.extend(part.required);
        }
    }
    whole.into()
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
        let mut document = super::documented_routes().into_openapi();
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
