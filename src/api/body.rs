//! Request bodies, read within the limits on their size and on their sender's pace.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{FromRequest, Request};
use axum::http::{StatusCode, header};
use futures_util::StreamExt;
use plumbline_ingest::memory::Reservation;
use plumbline_ingest::{ReadOptions, SizeLimits, UnpackedBody};
use plumbline_runs::{ErrorCode, Layout};
use serde::de::DeserializeOwned;
use tokio::time::{Instant, timeout, timeout_at};

use super::app::App;
use super::extract::{parse_query, query_pairs};
use super::problem::{Problem, Result};
use crate::service::{Incoming, ServiceCode};

/// A client earns a second beyond the time-out with each of these, so that a trickle ends too.
const BYTES_A_SECOND: u64 = 1024;
/// For the queue, a compressed body counts as this much larger.
const USUAL_COMPRESSION: usize = 4;
/// Signing in needs no key, so what such a route reads is kept small.
const FIELDS_BYTES: usize = 4 << 20;
/// A large body is let in only if there is this many times its size, since most need that much to be read.
const USUAL_GROWTH: usize = 4;
const BYTES_A_BYTE_OF_FIELDS: usize = 20;
const DRAIN_TIME: Duration = Duration::from_secs(10);

/// The body, whatever its `Content-Type`, and the memory that is reserved for it.
pub struct Payload(pub Bytes, pub Reservation);

impl FromRequest<Arc<App>> for Payload {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let limits = &app.service.limits;
        Self::read(request, app, limits.body_bytes, || limits.too_large("the body").into()).await
    }
}

impl Payload {
    async fn read(
        request: Request,
        app: &App,
        limit: usize,
        too_large: impl Fn() -> Problem,
    ) -> Result<Self> {
        let (announced, memory) =
            (request.body().size_hint().lower() as usize, app.service.compute.memory.reservation());
        let wanted = announced
            .saturating_mul(USUAL_GROWTH)
            .min(app.service.compute.memory.most_for_one())
            .max(announced);
        if let Err(refusal) =
            if announced > limit { Err(too_large()) } else { memory.grow(wanted).map_err(Problem::from) }
        {
            discard(request);
            return Err(refusal);
        }
        let (mut stream, mut body) = (request.into_body().into_data_stream(), Vec::with_capacity(announced));
        let started = Instant::now();
        loop {
            let bytes = body.len();
            let earned = started + Duration::from_secs(bytes as u64 / BYTES_A_SECOND);
            match timeout_at(earned.min(Instant::now()) + app.client_timeout, stream.next()).await {
                Ok(None) => break,
                Ok(Some(Ok(chunk))) => body.extend_from_slice(&chunk),
                Ok(Some(Err(error))) => {
                    return Err(Problem::new(
                        StatusCode::BAD_REQUEST,
                        ServiceCode::UnreadableBody,
                        error.to_string(),
                    ));
                }
                Err(_) => {
                    let detail = format!("the body stalled after {bytes} bytes; send it again");
                    return Err(Problem::new(
                        StatusCode::REQUEST_TIMEOUT,
                        ServiceCode::ClientTooSlow,
                        detail,
                    ));
                }
            }
            if let Err(refusal) = if body.len() > limit {
                Err(too_large())
            } else {
                memory.grow_to(body.len()).map_err(Problem::from)
            } {
                drain(Body::from_stream(stream));
                return Err(refusal);
            }
        }
        Ok(Self(body.into(), memory))
    }

    /// Parses a JSON object without samples.
    pub async fn parse<T: Send + 'static>(
        self,
        app: &App,
        read: fn(&[u8]) -> std::result::Result<T, plumbline_runs::Error>,
    ) -> Result<T> {
        let Self(body, memory) = self;
        memory.grow_to(body.len().min(FIELDS_BYTES) * BYTES_A_BYTE_OF_FIELDS + 2 * body.len())?;
        Ok(app.service.compute.slot_with(body.len(), memory).read(move || read(&body)).await??)
    }
}

/// Many clients read no answer before they have sent everything, and would see only a reset.
pub fn discard(request: Request) {
    if !request.headers().contains_key(header::EXPECT) && !request.body().is_end_stream() {
        drain(request.into_body());
    }
}

fn drain(body: Body) {
    let mut stream = body.into_data_stream();
    tokio::spawn(timeout(DRAIN_TIME, async move { while let Some(Ok(_)) = stream.next().await {} }));
}

/// A JSON object without samples.
pub struct Fields<T>(pub T);

impl<T: DeserializeOwned + Send + 'static> FromRequest<Arc<App>> for Fields<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        fields_body(request, app).await?.parse(app, plumbline_ingest::read_json).await.map(Self)
    }
}

/// The same where every field is optional, so that the body may be left out.
pub struct OptionalFields<T>(pub T);

impl<T: DeserializeOwned + Default + Send + 'static> FromRequest<Arc<App>> for OptionalFields<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let body = fields_body(request, app).await?;
        Ok(Self(if body.0.trim_ascii().is_empty() {
            T::default()
        } else {
            body.parse(app, plumbline_ingest::read_json).await?
        }))
    }
}

async fn fields_body(request: Request, app: &Arc<App>) -> Result<Payload> {
    let detail = "this route takes options, not samples, and at most 4 MB";
    let too_large = || Problem::new(StatusCode::PAYLOAD_TOO_LARGE, ErrorCode::BodyTooLarge, detail);
    Payload::read(request, app, FIELDS_BYTES, too_large).await
}

/// A body of samples in any form, with its query.
pub struct Samples {
    query: Vec<(String, String)>,
    payload: Payload,
}

impl FromRequest<Arc<App>> for Samples {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let query = query_pairs(request.uri().query().unwrap_or_default());
        let payload = Payload::from_request(request, app).await?;
        Ok(Self { query: query?, payload })
    }
}

impl Samples {
    pub fn body(&self) -> Bytes {
        self.payload.0.clone()
    }

    /// The model version that the query asks for.
    pub fn version(&self) -> Option<u32> {
        self.query.iter().find(|(key, _)| key == "version")?.1.parse().ok()
    }

    /// `Q` is the route's own query, to which a multipart body's plain fields are added. `layout` is that of the
    /// dataset or model that the runs are for.
    pub async fn read<Q, F, T>(self, app: &App, layout: Option<Layout>) -> Result<(Q, Incoming<'_, F, T>)>
    where
        Q: DeserializeOwned + Send + 'static,
        F: DeserializeOwned + Send + 'static,
        T: DeserializeOwned + Default + Clone + Send + 'static,
    {
        let (Self { query, payload: Payload(body, memory) }, limits) = (self, app.service.limits);
        let is_packed = plumbline_ingest::is_packed(&body);
        let mut slot = app
            .service
            .compute
            .slot_with(body.len() * if is_packed { USUAL_COMPRESSION } else { 1 }, memory.clone());
        let read = move || read_samples(query, body, layout.as_ref(), limits, memory);
        let (query, request) =
            if is_packed { slot.run(usize::MAX, read).await } else { slot.read(read).await }??;
        Ok((query, Incoming { slot, request }))
    }
}

/// The work of `Samples::read`. It blocks.
pub fn read_samples<Q, F, T>(
    query: Vec<(String, String)>,
    body: Bytes,
    layout: Option<&Layout>,
    limits: SizeLimits,
    memory: Reservation,
) -> Result<(Q, plumbline_ingest::Request<F, T>)>
where
    Q: DeserializeOwned,
    F: DeserializeOwned + Send + 'static,
    T: DeserializeOwned + Default + Clone + Send + 'static,
{
    memory.shrink_to(body.len());
    let UnpackedBody { files, fields } = UnpackedBody::open(body, &limits, &memory)?;
    let (reading, others) =
        query.into_iter().chain(fields).partition(|(key, _)| ReadOptions::NAMES.contains(&key.as_str()));
    let query = parse_query(with_repeats_joined(others, "label"))?;
    let reading = parse_query(with_repeats_joined(reading, "condition"))?;
    Ok((query, plumbline_ingest::Request::read(&files, reading, layout, limits, memory)?))
}

/// For an option that may be repeated.
fn with_repeats_joined(options: Vec<(String, String)>, name: &str) -> Vec<(String, String)> {
    let (repeats, mut others): (Vec<_>, Vec<_>) = options.into_iter().partition(|(key, _)| key == name);
    let values: Vec<String> =
        repeats.into_iter().map(|(_, value)| value).filter(|value| !value.is_empty()).collect();
    others.push((name.to_owned(), values.join(ReadOptions::BETWEEN_REPEATS)));
    others
}
