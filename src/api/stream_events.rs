//! A live run as server-sent events.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{Stream, stream};

use super::prelude::*;
use crate::records::StreamStatus;

/// How soon a follower notices that its stream has fallen silent.
const TICK: Duration = Duration::from_secs(1);
/// From then on, it only has to notice a revoked key. That gets no further event either way.
const SILENT_TICK: Duration = Duration::from_secs(15);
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
    /// What the last event said.
    sent: Option<StreamStatus>,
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
        let news = |status: &StreamStatus| (status.samples, status.closed, status.silent);
        let status = loop {
            if let Some(sent) = &self.sent
                && (sent.closed || !self.wait_for_news(sent).await)
            {
                return Ok(None);
            }
            let status = self.app.service.stream_status(&self.id).await?;
            if self.sent.as_ref().map(news) != Some(news(&status)) {
                break status;
            }
            // Its silence is reckoned from what is stored now.
            self.sent = Some(status);
        };
        let earlier = self.sent.replace(status.clone()).map_or(0, |sent| sent.samples);
        let offset = earlier.max(status.samples.saturating_sub(MOST_SAMPLES));
        Ok(Some(Event::default().data(self.app.service.stream_update(status, offset).await?)))
    }

    /// False if the events must end.
    async fn wait_for_news(&self, sent: &StreamStatus) -> bool {
        let App { service, keyring, .. } = &*self.app;
        let mut progress =
            std::pin::pin!(service.shutdown.run_until_cancelled(service.followers.progress(sent)));
        loop {
            let tick = if sent.silent { SILENT_TICK } else { TICK };
            let has_moved = tokio::time::timeout(tick, &mut progress).await.is_ok();
            if service.shutdown.is_cancelled() || !keyring.still_admits(&self.caller) {
                return false;
            }
            if has_moved || sent.clone().with_silence().silent != sent.silent {
                return true;
            }
        }
    }
}
