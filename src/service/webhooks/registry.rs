//! Creating, showing and deleting webhooks.

use chrono::{DateTime, Utc};
use plumbline_runs::{check_name, check_text, excerpt};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::sender;
use crate::records::EventKind;
use crate::runtime::clock;
use crate::service::{Error, Result, Service, ServiceCode};
use crate::store::{Delivery, Webhook};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct WebhookRequest {
    #[schema(example = "mes")]
    name: String,
    /// Its host must be among the service's `--webhook-hosts`.
    #[schema(example = "https://mes.example/plumbline")]
    url: String,
    events: Vec<EventKind>,
    /// Default: all models.
    model: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Webhook)]
pub struct WebhookView {
    pub name: String,
    url: String,
    events: Vec<String>,
    /// Empty for all.
    model: String,
    /// Attempts that have failed since the last that arrived.
    failures: i64,
    /// Empty while deliveries arrive.
    last_error: String,
    created_at: DateTime<Utc>,
    /// Only in the answer that creates it.
    #[serde(skip_serializing_if = "Option::is_none")]
    secret: Option<String>,
}

impl From<Webhook> for WebhookView {
    fn from(Webhook { name, url, events, model, failures, last_error, created_at, .. }: Webhook) -> Self {
        let events = events.split(',').map(str::to_owned).collect();
        Self { name, url, events, model, failures, last_error, created_at, secret: None }
    }
}

impl Service {
    pub async fn create_webhook(&self, request: WebhookRequest, actor: &str) -> Result<WebhookView> {
        let WebhookRequest { name, url, events, model } = request;
        check_name("name", &name)?;
        model.iter().try_for_each(|model| check_name("model", model))?;
        check_text("`url`", &url)?;
        self.sender.check(&url).map_err(|reason| Error::invalid(ServiceCode::UrlNotAllowed, reason))?;
        let mut events: Vec<&str> = events.into_iter().map(EventKind::name).collect();
        events.sort_unstable();
        events.dedup();
        if events.is_empty() {
            return Err(Error::invalid_field("`events` must name at least one, such as `score.failed`"));
        }
        let webhook = Webhook {
            name,
            url,
            events: events.join(","),
            model: model.unwrap_or_default(),
            secret: sender::new_secret().map_err(Error::internal)?,
            created_at: clock::now(),
            failures: 0,
            last_error: String::new(),
        };
        if !self.store.create_webhook(&webhook, actor).await? {
            let detail =
                format!("there is already a webhook `{}`; delete it, or choose another name", webhook.name);
            return Err(Error::conflict(ServiceCode::WebhookExists, detail));
        }
        Ok(WebhookView { secret: Some(webhook.secret.clone()), ..webhook.into() })
    }

    pub async fn webhook(&self, name: &str) -> Result<WebhookView> {
        check_name("name", name)?;
        self.store.webhook(name).await?.map(WebhookView::from).ok_or_else(|| no_webhook(name))
    }

    pub async fn webhooks(&self, after: &str, limit: i64) -> Result<Vec<Webhook>> {
        Ok(self.store.webhooks(after, limit).await?)
    }

    pub async fn deliveries(&self, webhook: &str, before: i64, limit: i64) -> Result<Vec<Delivery>> {
        Ok(self.store.deliveries(webhook, before, limit).await?)
    }

    pub async fn delete_webhook(&self, name: &str, actor: &str) -> Result<()> {
        check_name("name", name)?;
        if self.store.delete_webhook(name, actor).await? { Ok(()) } else { Err(no_webhook(name)) }
    }
}

fn no_webhook(name: &str) -> Error {
    Error::not_found(ServiceCode::WebhookNotFound, format!("there is no webhook `{}`", excerpt(name)))
}
