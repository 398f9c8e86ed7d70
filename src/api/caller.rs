//! Who is calling, by a key or by a session's cookie.

use axum::http::{HeaderMap, StatusCode, header};

use super::app::App;
use super::origin::is_same_origin;
use super::problem::Problem;
use crate::service::ServiceCode;
use crate::service::access::Caller;

pub const COOKIE: &str = "plumbline_session";

pub async fn identify(app: &App, headers: &HeaderMap) -> Option<Caller> {
    if !app.keyring.is_locked() {
        return Some(Caller::anyone());
    }
    let words = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
    match words.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) {
        Some((_, key)) => app.keyring.identify(key, false).await,
        None => app.keyring.identify(session_token(headers)?, true).await,
    }
}

pub fn unauthorized() -> Problem {
    Problem::new(
        StatusCode::UNAUTHORIZED,
        ServiceCode::Unauthorized,
        "the key is missing, wrong or revoked; send a valid one as `Authorization: Bearer KEY`",
    )
}

/// Another port of the same host counts as the same site, so `SameSite` alone is not enough.
pub fn session_token(headers: &HeaderMap) -> Option<&str> {
    let cookies = headers
        .get_all(header::COOKIE)
        .into_iter()
        .flat_map(|value| value.to_str().ok())
        .flat_map(|list| list.split(';'));
    cookies
        .filter(|_| is_same_origin(headers))
        .find_map(|cookie| cookie.trim().strip_prefix(COOKIE)?.strip_prefix('='))
}
