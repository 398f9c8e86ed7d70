//! The console's sign-in: a key is traded for a cookie that scripts cannot read.

use axum::http::HeaderMap;
use chrono::TimeDelta;

use super::caller::{COOKIE, identify, session_token, unauthorized};
use super::origin::is_same_origin;
use super::prelude::*;
use crate::runtime::clock;
use crate::service::access;

/// Long enough for a screen on the shop floor.
const LIFETIME: TimeDelta = TimeDelta::days(7);

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SignIn {
    key: String,
}

#[derive(Serialize, ToSchema)]
pub struct Session {
    /// The key's name. Empty while the service has no keys.
    name: String,
    /// Empty for a caller who has yet to sign in.
    role: &'static str,
}

impl From<Option<Caller>> for Session {
    fn from(caller: Option<Caller>) -> Self {
        caller.map_or(Self { name: String::new(), role: "" }, |caller| Self {
            name: caller.name,
            role: caller.role.name(),
        })
    }
}

fn cookie(token: &str, lifetime: TimeDelta, headers: &HeaderMap) -> [(header::HeaderName, String); 1] {
    let is_secure = ["origin", "x-forwarded-proto"]
        .iter()
        .any(|name| headers.get(*name).is_some_and(|value| value.as_bytes().starts_with(b"https")));
    let secure = if is_secure { "; Secure" } else { "" };
    [(
        header::SET_COOKIE,
        format!(
            "{COOKIE}={token}; Path=/; Max-Age={}; HttpOnly; SameSite=Strict{secure}",
            lifetime.num_seconds()
        ),
    )]
}

/// Who is calling
#[utoipa::path(get, path = "/v1/session", tag = "Keys", operation_id = "get_session", security(()),
    responses((status = 200, description = "The caller", body = Session)))]
pub async fn get(State(app): AppState, headers: HeaderMap) -> Json<Session> {
    Json(identify(&app, &headers).await.into())
}

/// Trade a key for a cookie
#[utoipa::path(post, path = "/v1/session", tag = "Keys", operation_id = "sign_in", security(()), request_body = SignIn,
    responses((status = 200, description = "Signed in for a week", body = Session)))]
pub async fn sign_in(
    State(app): AppState,
    headers: HeaderMap,
    Fields(SignIn { key }): Fields<SignIn>,
) -> Result<impl IntoResponse> {
    let caller = app
        .keyring
        .identify(&key, false)
        .await
        .filter(|_| is_same_origin(&headers))
        .ok_or_else(unauthorized)?;
    let token = access::new_secret().map_err(Problem::internal)?;
    app.service.create_session(&token, &key, clock::now() + LIFETIME).await?;
    app.keyring.refresh().await;
    Ok((cookie(&token, LIFETIME, &headers), Json(Session::from(Some(caller)))))
}

/// End the cookie's session
#[utoipa::path(delete, path = "/v1/session", tag = "Keys", operation_id = "sign_out", security(()),
    responses((status = 204, description = "Signed out")))]
pub async fn sign_out(State(app): AppState, headers: HeaderMap) -> Result<impl IntoResponse> {
    if let Some(token) = session_token(&headers) {
        app.service.end_session(token).await?;
        app.keyring.refresh().await;
    }
    Ok((StatusCode::NO_CONTENT, cookie("", TimeDelta::zero(), &headers)))
}
