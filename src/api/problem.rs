//! The one error type of the HTTP layer, sent as RFC 9457 problem details.

use std::fmt::Display;
use std::sync::Arc;

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::packed::UnpackError;
use crate::scoring::LookupError;
use crate::{compute, detector, ingest};

pub type Result<T> = std::result::Result<T, Problem>;

#[derive(Debug, Serialize, ToSchema)]
#[schema(example = json!({
    "type": "about:blank", "title": "Unprocessable Entity", "status": 422, "code": "wrong_channel_count",
    "detail": "`states` has 3 values a row, but 2 channels are expected: `pressure`, `flow`"
}))]
pub struct Problem {
    r#type: &'static str,
    title: &'static str,
    status: u16,
    /// Stable, for programs.
    pub code: String,
    /// Names the cause, and says what to change.
    pub detail: String,
    #[serde(skip)]
    cause: Option<HiddenCause>,
}

/// What went wrong inside the service: for the log, not for the client.
#[derive(Clone, Debug)]
pub struct HiddenCause(pub String);

impl Problem {
    pub fn new(status: StatusCode, code: &str, detail: impl Into<String>) -> Self {
        let title = status.canonical_reason().unwrap_or_default();
        Self {
            r#type: "about:blank",
            title,
            status: status.as_u16(),
            code: code.to_owned(),
            detail: detail.into(),
            cause: None,
        }
    }

    pub fn not_found(code: &str, detail: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, code, detail)
    }

    pub fn conflict(code: &str, detail: impl Into<String>) -> Self {
        Self::new(StatusCode::CONFLICT, code, detail)
    }

    pub fn unprocessable(code: &str, detail: impl Into<String>) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, code, detail)
    }

    pub fn internal(cause: impl Display) -> Self {
        let detail = "the service failed; its log has the cause under this answer's X-Request-Id";
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", detail).caused_by(cause)
    }

    pub fn database_unavailable(cause: impl Display) -> Self {
        Self::outage().caused_by(cause)
    }

    /// For an outage that is logged already.
    pub fn outage() -> Self {
        Self::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "database_unavailable",
            "the database cannot be reached; try again shortly",
        )
    }

    fn caused_by(self, cause: impl Display) -> Self {
        Self { cause: Some(HiddenCause(cause.to_string())), ..self }
    }

    fn of_database(error: &sqlx::Error) -> Self {
        use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Protocol, Tls};
        // The SQLSTATE classes for lost connections, a standby, deadlocks, exhausted resources and shutdowns.
        let passing = |code: &str| {
            code.len() == 5 && ["08", "25", "40", "53", "57"].iter().any(|class| code.starts_with(class))
        };
        match error {
            Io(_) | Tls(_) | Protocol(_) | PoolTimedOut | PoolClosed => Self::database_unavailable(error),
            Database(cause) if cause.code().is_some_and(|code| passing(&code)) => {
                Self::database_unavailable(error)
            }
            _ => Self::internal(error),
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(mut self) -> Response {
        let cause = self.cause.take();
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let mut response =
            (status, [(header::CONTENT_TYPE, "application/problem+json")], Json(self)).into_response();
        if let Some(cause) = cause {
            response.extensions_mut().insert(cause);
        }
        if matches!(status, StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE) {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from_static("1"));
        }
        if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}

impl From<ingest::Error> for Problem {
    fn from(error: ingest::Error) -> Self {
        let status = match error.code {
            "body_too_large" => StatusCode::PAYLOAD_TOO_LARGE,
            _ if error.is_syntax() => StatusCode::BAD_REQUEST,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        Self::new(status, error.code, error.detail)
    }
}

impl From<detector::Error> for Problem {
    fn from(error: detector::Error) -> Self {
        Self::unprocessable(error.code(), error.to_string())
    }
}

impl From<LookupError> for Problem {
    fn from(error: LookupError) -> Self {
        match &error {
            LookupError::NoModel(_) => Self::not_found("model_not_found", error.to_string()),
            LookupError::NoVersion(..) => Self::not_found("version_not_found", error.to_string()),
            LookupError::NotReady(_) => Self::conflict("model_not_ready", error.to_string()),
            LookupError::Database(cause) => Self::of_database(cause),
            LookupError::Unreadable(_) => Self::internal(error),
        }
    }
}

impl From<compute::Error> for Problem {
    fn from(error: compute::Error) -> Self {
        match error {
            compute::Error::Overloaded => {
                Self::new(StatusCode::TOO_MANY_REQUESTS, "overloaded", error.to_string())
            }
            compute::Error::Panicked => Self::internal(error),
        }
    }
}

impl From<sqlx::Error> for Problem {
    fn from(error: sqlx::Error) -> Self {
        Self::of_database(&error)
    }
}

impl From<Arc<sqlx::Error>> for Problem {
    fn from(error: Arc<sqlx::Error>) -> Self {
        Self::of_database(&error)
    }
}

impl From<UnpackError> for Problem {
    fn from(error: UnpackError) -> Self {
        Self::internal(error)
    }
}
