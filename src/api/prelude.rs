//! What nearly every handler needs.

pub use axum::extract::State;
pub use axum::http::{StatusCode, header};
pub use axum::response::{IntoResponse, Response};
pub use axum::{Extension, Json};
pub use serde::{Deserialize, Serialize};
pub use utoipa::{IntoParams, ToSchema};

pub use super::app::{App, AppState};
pub use super::body::{Fields, Samples};
pub use super::extract::{Path, Query};
pub use super::page::{Page, PageQuery};
pub use super::problem::{Problem, Result};
pub use crate::service::access::Caller;
