//! Creating, showing, switching and deleting webhooks.

use plumbline_runs::{check_name, check_text, excerpt};
use serde::Deserialize;
use utoipa::ToSchema;

use super::sender;
use super::views::{DeliveryView, WebhookView};
use crate::records::EventKind;
use crate::runtime::clock;
use crate::service::{Error, Result, Service, ServiceCode};
use crate::store::{Webhook, WebhookFormat};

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
    /// Default: `standard`.
    format: Option<WebhookFormat>,
}

impl Service {
    pub async fn create_webhook(&self, request: WebhookRequest, actor: &str) -> Result<WebhookView> {
        let WebhookRequest { name, url, events, model, format } = request;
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
            format: format.unwrap_or_default(),
            off_reason: String::new(),
        };
        if !self.store.create_webhook(&webhook, actor).await? {
            let detail =
                format!("there is already a webhook `{}`; delete it, or choose another name", webhook.name);
            return Err(Error::conflict(ServiceCode::WebhookExists, detail));
        }
        let mut view = self.webhook(&webhook.name).await?;
        view.secret = Some(webhook.secret);
        Ok(view)
    }

    pub async fn webhook(&self, name: &str) -> Result<WebhookView> {
        check_name("name", name)?;
        self.store.webhook(name).await?.map(WebhookView::from).ok_or_else(|| no_webhook(name))
    }

    pub async fn webhooks(&self, after: &str, limit: i64) -> Result<Vec<WebhookView>> {
        Ok(self.store.webhooks(after, limit).await?.into_iter().map(WebhookView::from).collect())
    }

    pub async fn switch_webhook(&self, name: &str, is_on: bool, actor: &str) -> Result<WebhookView> {
        check_name("name", name)?;
        self.store.switch_webhook(name, (!is_on).then_some("an admin asked for it"), actor).await?;
        self.webhook(name).await
    }

    pub async fn deliveries(
        &self,
        webhook: &str,
        only_waiting: bool,
        before: i64,
        limit: i64,
    ) -> Result<Vec<DeliveryView>> {
        self.webhook(webhook).await?;
        let deliveries = self.store.deliveries(webhook, only_waiting, before, limit).await?;
        Ok(deliveries.into_iter().map(DeliveryView::from).collect())
    }

    pub async fn drop_delivery(&self, webhook: &str, id: &str, actor: &str) -> Result<()> {
        self.webhook(webhook).await?;
        check_name("id", id)?;
        if self.store.drop_delivery(webhook, id, actor).await? {
            return Ok(());
        }
        Err(Error::not_found(
            ServiceCode::DeliveryNotFound,
            format!("webhook `{webhook}` has no event `{id}` waiting"),
        ))
    }

    pub async fn delete_webhook(&self, name: &str, actor: &str) -> Result<()> {
        check_name("name", name)?;
        if self.store.delete_webhook(name, actor).await? { Ok(()) } else { Err(no_webhook(name)) }
    }
}

fn no_webhook(name: &str) -> Error {
    Error::not_found(ServiceCode::WebhookNotFound, format!("there is no webhook `{}`", excerpt(name)))
}
