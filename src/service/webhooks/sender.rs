//! Signs and posts events, to the hosts that the operator has listed and to no other.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use ring::hmac;
use ureq::Agent;
use ureq::http::Uri;
use ureq::tls::TlsConfig;

use crate::runtime::{certificates, clock};

pub const TIMEOUT: Duration = Duration::from_secs(5);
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
    /// A redirect or a proxy would lead to a host that is not listed.
    pub fn new(hosts: &[String], trusted: TlsConfig) -> Self {
        let config = Agent::config_builder().http_status_as_error(false).proxy(None).max_redirects(0);
        let config = config.tls_config(trusted).user_agent("Plumbline");
        let hosts = hosts.iter().map(|host| host.trim().to_lowercase()).collect();
        Self { hosts, agent: config.timeout_global(Some(TIMEOUT)).build().into() }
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

    /// Blocks. An error says why the event did not arrive.
    pub fn send(&self, url: &str, secret: &str, id: &str, body: &str) -> Result<(), String> {
        let timestamp = clock::now().timestamp();
        let request = (self.agent.post(self.check(url)?).content_type("application/json"))
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp)
            .header("webhook-signature", signature(secret, &format!("{id}.{timestamp}.{body}"))?);
        let response = request.send(body).map_err(|error| {
            certificates::advice(&format!("{error:?} {error}"), "--webhook-ca-cert")
                .unwrap_or_else(|| error.to_string())
        })?;
        match response.status() {
            status if status.is_success() => Ok(()),
            status if status.is_redirection() => {
                Err(format!("it answered {status}, and redirects are not followed"))
            }
            status => Err(format!("it answered {status}")),
        }
    }
}

fn signature(secret: &str, content: &str) -> Result<String, String> {
    let key = BASE64_STANDARD
        .decode(secret.trim_start_matches(SECRET_PREFIX))
        .map_err(|error| error.to_string())?;
    let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), content.as_bytes());
    Ok(format!("v1,{}", BASE64_STANDARD.encode(tag)))
}
