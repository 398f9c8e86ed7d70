//! The one error type of the HTTP layer, sent as RFC 9457 problem details.

use std::fmt::Display;

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::service::{self, Code, ErrorKind, ServiceCode};
use crate::store::Ailment;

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
    pub code: &'static str,
    /// Names the cause, and says what to change.
    pub detail: String,
    #[serde(skip)]
    cause: Option<HiddenCause>,
}

/// What went wrong inside the service: for the log, not for the client.
#[derive(Clone, Debug)]
pub struct HiddenCause {
    pub cause: String,
    pub ailment: Option<Ailment>,
}

impl Problem {
    pub fn new(status: StatusCode, code: impl Into<Code>, detail: impl Into<String>) -> Self {
        let title = status.canonical_reason().unwrap_or_default();
        Self {
            r#type: "about:blank",
            title,
            status: status.as_u16(),
            code: code.into().name(),
            detail: detail.into(),
            cause: None,
        }
    }

    pub fn not_found(code: impl Into<Code>, detail: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, code, detail)
    }

    pub fn unprocessable(code: impl Into<Code>, detail: impl Into<String>) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, code, detail)
    }

    pub fn internal(cause: impl Display) -> Self {
        let detail = "the service failed; its log has the cause under this answer's X-Request-Id";
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, ServiceCode::Internal, detail).caused_by(cause)
    }

    pub fn database_unavailable(cause: impl Display) -> Self {
        Self::outage().caused_by(cause)
    }

    /// For an outage that is logged already.
    pub fn outage() -> Self {
        Self::new(
            StatusCode::SERVICE_UNAVAILABLE,
            ServiceCode::DatabaseUnavailable,
            "the database cannot be reached; try again shortly",
        )
    }

    pub fn ailing(ailment: Ailment) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, ServiceCode::from(ailment), ailment.advice())
    }

    pub fn status(&self) -> StatusCode {
        StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }

    fn caused_by(self, cause: impl Display) -> Self {
        Self { cause: Some(HiddenCause { cause: cause.to_string(), ailment: None }), ..self }
    }
}

impl IntoResponse for Problem {
    fn into_response(mut self) -> Response {
        let cause = self.cause.take();
        let status = self.status();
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

impl<E: Into<service::Error>> From<E> for Problem {
    fn from(error: E) -> Self {
        let service::Error { kind, code, detail } = error.into();
        let status = match kind {
            ErrorKind::Malformed => StatusCode::BAD_REQUEST,
            ErrorKind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            ErrorKind::Invalid => StatusCode::UNPROCESSABLE_ENTITY,
            ErrorKind::NotFound => StatusCode::NOT_FOUND,
            ErrorKind::Conflict => StatusCode::CONFLICT,
            ErrorKind::Overloaded => StatusCode::TOO_MANY_REQUESTS,
            ErrorKind::Forbidden => StatusCode::FORBIDDEN,
            ErrorKind::Unusable => {
                return Self::new(StatusCode::INTERNAL_SERVER_ERROR, code, &detail).caused_by(detail);
            }
            ErrorKind::DatabaseUnavailable => return Self::database_unavailable(detail),
            ErrorKind::Ailing(ailment) => {
                return Self {
                    cause: Some(HiddenCause { cause: detail, ailment: Some(ailment) }),
                    ..Self::ailing(ailment)
                };
            }
            ErrorKind::Internal => return Self::internal(detail),
        };
        Self::new(status, code, detail)
    }
}
