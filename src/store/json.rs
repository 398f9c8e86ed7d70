//! Columns of JSON, which hold a value in one of its stored formats.

use serde::Serialize;
use serde_json::value::RawValue;
use sqlx::error::BoxDynError;
use sqlx::types::Json;
use sqlx::{Database, Decode, Type};

use crate::detector::Report;
use crate::ingest::Layout;
use crate::packed::{self, Stored};
use crate::recipe::Recipe;
use crate::streaming::{Status, Terms};
use crate::upload::{UploadReport, UploadWarnings};

/// To bind a value.
pub fn json<T: Stored + Clone>(value: &T) -> Json<impl Serialize + use<T>> {
    Json(packed::to_json(value))
}

/// Lets a row have a field of each of these types.
macro_rules! json_columns {
    ($($kind:ty),*) => {$(
        impl<DB: Database> Type<DB> for $kind
        where
            Json<()>: Type<DB>,
        {
            fn type_info() -> DB::TypeInfo {
                Json::<()>::type_info()
            }

            fn compatible(column: &DB::TypeInfo) -> bool {
                Json::<()>::compatible(column)
            }
        }

        impl<'r, DB: Database> Decode<'r, DB> for $kind
        where
            Json<&'r RawValue>: Decode<'r, DB>,
        {
            fn decode(value: DB::ValueRef<'r>) -> Result<Self, BoxDynError> {
                Ok(packed::from_json(Json::<&RawValue>::decode(value)?.0)?)
            }
        }
    )*};
}

json_columns!(Layout, UploadReport, UploadWarnings, Recipe, Report, Terms, Status);
