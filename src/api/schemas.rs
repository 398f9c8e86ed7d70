//! Schemas of the bodies that no one type describes.

use std::collections::BTreeMap;

use utoipa::openapi::schema::{AdditionalProperties, ArrayBuilder, ObjectBuilder, OneOfBuilder};
use utoipa::openapi::{Ref, RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use super::unscored::Unscored;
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
