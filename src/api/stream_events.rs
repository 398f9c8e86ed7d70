//! A live run as server-sent events. It polls the store, since any replica may be taking the samples.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::extract::State;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{Stream, stream};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::extract::Path;
use super::problem::{Problem, Result};
use super::{App, AppState, streams};
use crate::access::Caller;
use crate::packed::unpack;
use crate::streaming::{self, Status};

const POLL: Duration = Duration::from_millis(200);
/// An event holds no more than this many of the newest samples.
const MOST_SAMPLES: usize = 1000;

#[derive(Serialize)]
struct Update<'a> {
    #[serde(flatten)]
    status: &'a Status,
    /// The number of the first sample in `states`.
    offset: usize,
    states: Vec<&'a [f64]>,
}

/// One server-sent event.
#[derive(ToSchema)]
#[schema(as = StreamEvent)]
#[expect(dead_code, reason = "describes what `follow` sends")]
struct Frame {
    /// JSON: a `Stream`, with `offset` and `states` added.
    data: String,
}

struct Follower {
    app: Arc<App>,
    caller: Caller,
    id: Uuid,
    /// What the last event said: the number of samples, and whether the stream was closed.
    sent: Option<(usize, bool)>,
}

/// Follow a live run
///
/// Each event's data is the stream's state, with up to 1,000 of the newest samples in `states` and the
/// number of the first in `offset`. The events end when the stream is closed or gone.
#[utoipa::path(get, path = "/v1/streams/{id}/events", tag = "Streams", operation_id = "follow_stream", params(("id" = String, Path)),
    responses((status = 200, description = "Server-sent events", body = Frame, content_type = "text/event-stream")))]
pub async fn follow(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(text): Path<String>,
) -> Result<Sse<impl Stream<Item = std::result::Result<Event, Infallible>>>> {
    let id = streams::parse_id(&text)?;
    app.store.stream_status(id).await?.ok_or_else(|| streams::missing(&text))?;
    let events = stream::unfold(Follower { app, caller, id, sent: None }, |mut follower| async {
        // After a failure the client connects again.
        Some((Ok(follower.next().await.ok()??), follower))
    });
    Ok(Sse::new(events).keep_alive(KeepAlive::default()))
}

impl Follower {
    async fn next(&mut self) -> Result<Option<Event>> {
        let status = loop {
            let App { store, keyring, shutdown, .. } = &*self.app;
            if self.sent.is_some_and(|(_, closed)| closed)
                || shutdown.is_cancelled()
                || !keyring.still_admits(&self.caller)
            {
                return Ok(None);
            }
            if self.sent.is_some() {
                tokio::time::sleep(POLL).await;
            }
            match store.stream_status(self.id).await? {
                None => return Ok(None),
                Some(status) if self.sent != Some((status.samples, status.closed)) => break status,
                Some(_) => {}
            }
        };
        let offset =
            self.sent.map_or(0, |(samples, _)| samples).max(status.samples.saturating_sub(MOST_SAMPLES));
        self.sent = Some((status.samples, status.closed));
        let chunks = self.app.store.chunks(self.id, offset, status.samples).await?;
        let event = move || {
            let skipped =
                offset.saturating_sub(chunks.first().map_or(offset, |chunk| chunk.first_sample as usize));
            let run = streaming::joined(
                chunks.iter().map(|chunk| unpack(&chunk.data)).collect::<std::result::Result<Vec<_>, _>>()?,
            );
            let states = (skipped..run.samples()).map(|sample| run.states.col(sample)).collect();
            Event::default()
                .json_data(Update { status: &status, offset, states })
                .map(Some)
                .map_err(Problem::internal)
        };
        self.app.compute.ticket(0).run(usize::MAX, event).await?
    }
}
