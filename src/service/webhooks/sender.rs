//! Signs and posts events, to the hosts that the operator has listed and to no other.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use ring::hmac;
use ureq::Agent;
use ureq::http::Uri;
use ureq::tls::TlsConfig;

use super::failure::Failure;
use super::message::Message;
use crate::runtime::{clock, outbound};
use crate::store::{Outgoing, Webhook, WebhookFormat};

/// The Standard Webhooks specification advises 15 to 30 seconds.
const TIMEOUT: Duration = Duration::from_secs(30);
const SECRET_PREFIX: &str = "whsec_";

pub fn new_secret() -> Result<String, getrandom::Error> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes)?;
    Ok(format!("{SECRET_PREFIX}{}", BASE64_STANDARD.encode(bytes)))
}

#[derive(Clone)]
pub struct Sender {
    /// Each is a host, perhaps with a port.
    hosts: Vec<String>,
    agent: Agent,
}

impl Sender {
    pub fn new(hosts: &[String], trusted: TlsConfig) -> Self {
        let hosts = hosts.iter().map(|host| host.trim().to_lowercase()).collect();
        Self { hosts, agent: outbound::agent(trusted) }
    }

    /// An error says why a URL is not called.
    pub fn check(&self, url: &str) -> Result<Uri, String> {
        let uri: Option<Uri> = url.parse().ok();
        let usual_port = match uri.as_ref().and_then(Uri::scheme_str) {
            Some("http") => 80,
            Some("https") => 443,
            _ => return Err("`url` must be a URL that begins with http:// or https://".to_owned()),
        };
        let uri = uri.unwrap_or_default();
        if uri.authority().is_none_or(|authority| authority.as_str().contains('@')) {
            return Err("`url` must name a host, and no user or password".to_owned());
        }
        let host = uri.host().unwrap_or_default().to_lowercase();
        let spellings =
            [format!("{host}:{}", uri.port_u16().unwrap_or(usual_port)), host.replace(['[', ']'], "")];
        if self.hosts.iter().any(|listed| *listed == host || spellings.contains(listed)) {
            Ok(uri)
        } else {
            Err(format!("the host `{host:.100}` is not among the service's --webhook-hosts"))
        }
    }

    /// Blocks.
    pub fn send(&self, webhook: &Webhook, event: &Outgoing) -> Result<(), Failure> {
        let uri = self.check(&webhook.url).map_err(Failure::unreachable)?;
        // A message that cannot be read goes as it is, and the chat's refusal then shows it.
        let message = Message::read(&event.body).ok().filter(|_| webhook.format == WebhookFormat::Text);
        let body = message.map_or_else(|| event.body.clone(), |message| message.for_chat());
        let (id, timestamp) = (&event.event_id, clock::now().timestamp());
        let signature = signature(&webhook.secret, &format!("{id}.{timestamp}.{body}"));
        let request = (self.agent.post(uri).content_type("application/json"))
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp)
            .header("webhook-signature", signature.map_err(Failure::unreachable)?);
        let request = request.config().timeout_global(Some(TIMEOUT)).build();
        let response = request.send(&body).map_err(|error| Failure::of_silence(&error))?;
        match response.status() {
            status if status.is_success() => Ok(()),
            status => Err(Failure::of_answer(status, response.headers(), webhook.format)),
        }
    }
}

fn signature(secret: &str, content: &str) -> Result<String, String> {
    let key = BASE64_STANDARD
        .decode(secret.trim_start_matches(SECRET_PREFIX))
        .map_err(|_| "the stored secret is damaged; make the webhook again")?;
    let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), content.as_bytes());
    Ok(format!("v1,{}", BASE64_STANDARD.encode(tag)))
}
