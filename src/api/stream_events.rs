//! A live run as server-sent events. It polls the store, since any replica may be taking the samples.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{Stream, stream};

use super::prelude::*;

const POLL: Duration = Duration::from_millis(200);
/// An event holds no more than this many of the newest samples.
const MOST_SAMPLES: usize = 1000;

/// One server-sent event.
#[derive(ToSchema)]
#[schema(as = StreamEvent)]
#[expect(dead_code, reason = "describes what `follow` sends")]
struct Frame {
    /// JSON: a `Stream`, with `offset`, `states` and `evidence` added.
    data: String,
}

struct Follower {
    app: Arc<App>,
    caller: Caller,
    id: String,
    /// What the last event said: the number of samples, and whether the stream was closed and silent.
    sent: Option<(usize, bool, bool)>,
}

/// Follow a live run
///
/// Each event's data is the stream's state, with up to 1,000 of the newest samples in `states` and the
/// number of the first in `offset`. `evidence` pairs their numbers with the evidence, in multiples of the limit.
/// An event also comes when the stream falls silent. The events end when it is closed or gone.
#[utoipa::path(get, path = "/v1/streams/{id}/events", tag = "Streams", operation_id = "follow_stream", params(("id" = String, Path)),
    responses((status = 200, description = "Server-sent events", body = Frame, content_type = "text/event-stream")))]
pub async fn follow(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Path(id): Path<String>,
) -> Result<Sse<impl Stream<Item = std::result::Result<Event, Infallible>>>> {
    app.service.stream_status(&id).await?;
    let events = stream::unfold(Follower { app, caller, id, sent: None }, |mut follower| async {
        // After a failure the client connects again, and learns if the stream is gone.
        Some((Ok(follower.next().await.ok()??), follower))
    });
    Ok(Sse::new(events).keep_alive(KeepAlive::default()))
}

impl Follower {
    async fn next(&mut self) -> Result<Option<Event>> {
        let status = loop {
            let App { service, keyring, .. } = &*self.app;
            if self.sent.is_some_and(|(_, closed, _)| closed)
                || service.shutdown.is_cancelled()
                || !keyring.still_admits(&self.caller)
            {
                return Ok(None);
            }
            if self.sent.is_some() {
                tokio::time::sleep(POLL).await;
            }
            let status = service.stream_status(&self.id).await?;
            if self.sent != Some((status.samples, status.closed, status.silent)) {
                break status;
            }
        };
        let offset =
            self.sent.map_or(0, |(samples, ..)| samples).max(status.samples.saturating_sub(MOST_SAMPLES));
        self.sent = Some((status.samples, status.closed, status.silent));
        Ok(Some(Event::default().data(self.app.service.stream_update(status, offset).await?)))
    }
}
