//! Webhooks and their deliveries, as they are answered.

use chrono::{DateTime, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use super::message::{Message, Subject};
use crate::store::{Delivery, Webhook, WebhookEntry, WebhookFormat};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum WebhookStatus {
    Ok,
    /// An event has failed, and has not arrived since.
    Failing,
    /// Switched off, by an admin or by the receiver's 410.
    Off,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Webhook)]
pub struct WebhookView {
    pub name: String,
    url: String,
    events: Vec<String>,
    /// Empty for all.
    model: String,
    format: WebhookFormat,
    enabled: bool,
    status: WebhookStatus,
    /// The status in words, with its cause and what to do.
    summary: String,
    /// The events that have not arrived.
    waiting: i64,
    /// The failed attempts at those.
    failures: i64,
    /// Why one of those failed, or empty.
    last_error: String,
    created_at: DateTime<Utc>,
    /// Only in the answer that creates it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) secret: Option<String>,
}

impl From<WebhookEntry> for WebhookView {
    fn from(WebhookEntry { webhook, waiting, failed_attempts: failures, last_error }: WebhookEntry) -> Self {
        let Webhook { name, url, events, model, format, off_reason, created_at, .. } = webhook;
        let (events, enabled) = (events.split(',').map(str::to_owned).collect(), off_reason.is_empty());
        let backlog = if waiting == 1 { "1 event has".to_owned() } else { format!("{waiting} events have") };
        let (status, summary) = match (enabled, failures, waiting) {
            (false, ..) => (
                WebhookStatus::Off,
                format!(
                    "switched off, because {off_reason}. New events are not kept for it until it is switched on"
                ),
            ),
            (true, 1.., _) => (WebhookStatus::Failing, format!("{backlog} not arrived: {last_error}")),
            (true, _, 1..) => (WebhookStatus::Ok, format!("{backlog} yet to be sent")),
            (true, ..) => (WebhookStatus::Ok, "no event is waiting".to_owned()),
        };
        let secret = None;
        Self {
            name,
            url,
            events,
            model,
            format,
            enabled,
            status,
            summary,
            waiting,
            failures,
            last_error,
            created_at,
            secret,
        }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = Delivery)]
pub struct DeliveryView {
    #[serde(skip)]
    pub place: i64,
    /// Its `webhook-id` header.
    id: String,
    #[serde(rename = "type")]
    kind: String,
    model: String,
    /// Empty if the event names none.
    serial: String,
    /// Empty if the event names none.
    station: String,
    /// The id of the score that it is about, or empty.
    score: String,
    /// The event in words, as the format `text` sends it.
    summary: String,
    delivered: bool,
    attempts: i64,
    /// Empty if no attempt has failed.
    last_error: String,
    created_at: DateTime<Utc>,
}

impl From<Delivery> for DeliveryView {
    fn from(delivery: Delivery) -> Self {
        let Delivery { id: place, event_id: id, kind, body, delivered, attempts, last_error, created_at } =
            delivery;
        let (summary, Subject { model, serial, station, score, .. }) =
            Message::read(&body).map(|message| (message.summary(), message.data)).unwrap_or_default();
        Self {
            place,
            id,
            kind,
            model,
            serial,
            station,
            score,
            summary,
            delivered,
            attempts,
            last_error,
            created_at,
        }
    }
}
