//! Columns of JSON, which hold a value in one of its stored formats.

use plumbline_core::Recipe;
use plumbline_core::stored::{self, Stored};
use plumbline_runs::Layout;
use serde::Serialize;
use serde_json::value::RawValue;
use sqlx::error::BoxDynError;
use sqlx::types::Json;
use sqlx::{Database, Decode, Type, ValueRef};

use crate::records::{StoredStatus, StreamStatus, StreamTerms, UploadReport, UploadWarnings};

/// To bind a value.
pub fn json<T: Stored + Clone>(value: &T) -> Json<impl Serialize + use<T>> {
    Json(stored::to_json(value.clone()))
}

pub fn status_json(status: &StreamStatus) -> Json<impl Serialize + use<>> {
    Json(stored::to_json(StoredStatus::from(status.clone())))
}

/// To read a value. A row's field takes it through `#[sqlx(try_from = "Column<…>")]`.
pub struct Column<T>(pub T);

/// The same for a column that may be null.
pub struct Nullable<T>(Option<T>);

macro_rules! json_type {
    ($($wrapper:ident),*) => {$(
        impl<DB: Database, T> Type<DB> for $wrapper<T>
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
    )*};
}

json_type!(Column, Nullable);

impl<'r, DB: Database, T: Stored> Decode<'r, DB> for Column<T>
where
    Json<&'r RawValue>: Decode<'r, DB>,
{
    fn decode(value: DB::ValueRef<'r>) -> Result<Self, BoxDynError> {
        Ok(Self(stored::from_json(Json::<&RawValue>::decode(value)?.0)?))
    }
}

impl<'r, DB: Database, T> Decode<'r, DB> for Nullable<T>
where
    Column<T>: Decode<'r, DB>,
{
    fn decode(value: DB::ValueRef<'r>) -> Result<Self, BoxDynError> {
        Ok(Self(if value.is_null() { None } else { Some(Column::decode(value)?.0) }))
    }
}

impl<T> From<Nullable<T>> for Option<T> {
    fn from(column: Nullable<T>) -> Self {
        column.0
    }
}

impl From<Column<StoredStatus>> for StreamStatus {
    fn from(column: Column<StoredStatus>) -> Self {
        column.0.into()
    }
}

/// The rules for traits allow no blanket `From` here.
macro_rules! from_column {
    ($($kind:ty),*) => {$(
        impl From<Column<$kind>> for $kind {
            fn from(column: Column<$kind>) -> Self {
                column.0
            }
        }
    )*};
}

from_column!(Layout, Recipe, StreamTerms, UploadReport, UploadWarnings);
