//! Sends JSON: a new resource, what is written already, or what is still being written.

use std::convert::Infallible;

use axum::body::Body;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use plumbline_ingest::memory::Reservation;
use serde::Serialize;

use crate::records::Json;
use crate::service::Answer;

/// Bytes that keep their memory reserved until they are sent.
struct Held {
    bytes: Vec<u8>,
    _memory: Reservation,
}

impl AsRef<[u8]> for Held {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl IntoResponse for Answer {
    fn into_response(mut self) -> Response {
        let body = match &mut self.parts[..] {
            [Json::Written(bytes)] => {
                self.memory.shrink_to(bytes.capacity());
                Bytes::from_owner(Held { bytes: std::mem::take(bytes), _memory: self.memory }).into()
            }
            _ => piecewise(self),
        };
        ([(header::CONTENT_TYPE, HeaderValue::from_static("application/json"))], body).into_response()
    }
}

fn piecewise(Answer { parts, memory }: Answer) -> Body {
    let pieces = parts.into_iter().flat_map(|part| -> Box<dyn Iterator<Item = Vec<u8>> + Send> {
        match part {
            Json::Written(bytes) => Box::new(std::iter::once(bytes)),
            Json::Piecewise(pieces) => pieces,
        }
    });
    Body::from_stream(stream::iter(pieces).then(move |bytes| {
        let piece = Bytes::from_owner(Held { bytes, _memory: memory.clone() });
        // Writing a piece takes a tenth of a millisecond, after which other requests get their turn.
        async move {
            tokio::task::yield_now().await;
            Ok::<_, Infallible>(piece)
        }
    }))
}

pub fn created(location: String, resource: impl Serialize) -> Response {
    (StatusCode::CREATED, [(header::LOCATION, location)], axum::Json(resource)).into_response()
}

/// A report, in which nothing can run or be fetched.
pub fn printable(html: String) -> Response {
    let policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
    ([(header::CONTENT_TYPE, "text/html; charset=utf-8"), (header::CONTENT_SECURITY_POLICY, policy)], html)
        .into_response()
}
