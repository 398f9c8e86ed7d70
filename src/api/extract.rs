//! Extractors whose refusals are problem details.

use axum::extract::FromRequestParts;
use axum::http::StatusCode;
use axum::http::request::Parts;
use chrono::{DateTime, Utc};
use plumbline_ingest::field_error;
use plumbline_runs::{ErrorCode, excerpt};
use serde::de::DeserializeOwned;

use super::problem::{Problem, Result};
use crate::records::{self, TIME_ADVICE, split_label};
use crate::service::ServiceCode;

pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        refuse_nul(parts.uri.path())?;
        match axum::extract::Path::from_request_parts(parts, state).await {
            Ok(path) => Ok(Self(path.0)),
            Err(rejection) => {
                Err(Problem::new(StatusCode::BAD_REQUEST, ServiceCode::InvalidPath, rejection.body_text()))
            }
        }
    }
}

/// An empty value is unset. `True` and `TRUE`, as Python and LabVIEW write them, count as `true`.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parse_query(query_pairs(parts.uri.query().unwrap_or_default())?).map(Self)
    }
}

pub fn query_pairs(query: &str) -> Result<Vec<(String, String)>> {
    refuse_nul(query)?;
    Ok(form_urlencoded::parse(query.as_bytes()).into_owned().collect())
}

pub fn parse_query<T: DeserializeOwned>(pairs: Vec<(String, String)>) -> Result<T> {
    const FLAGS: [&str; 11] = [
        "record", "steps", "partial", "passed", "marked", "wait", "dry_run", "activate", "errors",
        "disputed", "episodes",
    ];
    let pairs = pairs.into_iter().filter(|(_, value)| !value.is_empty()).map(|(key, value)| {
        let value = if FLAGS.contains(&&*key) { value.to_ascii_lowercase() } else { value };
        (key, value)
    });
    let tidy = form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
    let deserializer = serde_urlencoded::Deserializer::new(form_urlencoded::parse(tidy.as_bytes()));
    serde_path_to_error::deserialize(deserializer).map_err(|error| {
        let mut refusal = field_error(&error.path().to_string(), &error.inner().to_string());
        refusal.detail.insert_str(0, "in the query, ");
        refusal.into()
    })
}

/// Postgres cannot even compare a text that holds one.
fn refuse_nul(encoded: &str) -> Result<()> {
    if encoded.contains("%00") {
        return Err(Problem::new(
            StatusCode::BAD_REQUEST,
            ServiceCode::InvalidPath,
            "the URL holds a NUL character (%00)",
        ));
    }
    Ok(())
}

pub fn parse_time(field: &str, text: Option<String>) -> Result<Option<DateTime<Utc>>> {
    let Some(text) = text else { return Ok(None) };
    records::parse_time(&text).map(Some).ok_or_else(|| {
        let detail = format!("`{field}` is `{}`; {TIME_ADVICE}", excerpt(&text));
        Problem::unprocessable(ErrorCode::InvalidField, detail)
    })
}

/// Names with commas between. One that holds a comma goes in quotes.
pub fn names(list: &str) -> Vec<String> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).trim(csv::Trim::All).from_reader(list.as_bytes());
    reader.records().flatten().next().map_or(Vec::new(), |names| names.iter().map(str::to_owned).collect())
}

pub fn parse_label(label: Option<String>) -> Result<Option<(String, String)>> {
    Ok(label.as_deref().map(split_label).transpose()?)
}
