//! A relay's requests to its server.

use std::time::Duration;

use serde::Deserialize;
use ureq::Agent;
use ureq::http::{Method, Request, Uri};
use ureq::tls::TlsConfig;

use crate::runtime::certificates;

/// A link that has died in silence must not hold up the next try.
const PATIENCE: Duration = Duration::from_secs(4);
/// For a body of unknown size, such as a model.
const LONGEST_DOWNLOAD: Duration = Duration::from_secs(120);
/// The slowest link that is waited for.
const BYTES_A_SECOND: u64 = 20_000;

#[derive(Clone)]
pub struct Upstream {
    pub url: String,
    key: Option<String>,
    agent: Agent,
}

/// Why an exchange with the server failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Silent(String),
    #[error("{detail}")]
    Refused { status: u16, detail: String },
    /// Of the relay's own store, or of what the server sent.
    #[error("{0}")]
    Local(String),
}

#[derive(Deserialize)]
struct Problem {
    detail: String,
}

impl Upstream {
    pub fn new(url: &str, key: Option<String>, trusted: TlsConfig) -> anyhow::Result<Self> {
        let scheme = if url.contains("://") { "" } else { "http://" };
        let url = format!("{scheme}{}", url.trim_end_matches('/'));
        let is_plain = |uri: Uri| {
            matches!(uri.scheme_str(), Some("http" | "https"))
                && uri.authority().is_some_and(|authority| !authority.as_str().contains('@'))
                && uri.query().is_none()
        };
        anyhow::ensure!(
            url.parse().is_ok_and(is_plain),
            "--upstream must be the server's address, such as https://plumbline.example:8080, with no user or query"
        );
        // A redirect or a proxy would take the key to another host.
        let config = Agent::config_builder().http_status_as_error(false).proxy(None).max_redirects(0);
        let agent = config.tls_config(trusted).timeout_connect(Some(PATIENCE)).build().into();
        Ok(Self { url, key: key.map(|key| key.trim().to_owned()).filter(|key| !key.is_empty()), agent })
    }

    pub async fn get(&self, path: String) -> Result<Vec<u8>, Failure> {
        self.call(Method::GET, path, Vec::new(), LONGEST_DOWNLOAD).await
    }

    pub async fn put(&self, path: String, body: Vec<u8>) -> Result<Vec<u8>, Failure> {
        self.call(Method::PUT, path, body, PATIENCE).await
    }

    /// The server scores what it is sent before it answers, and takes up where it was if it is sent it again.
    pub async fn post(&self, path: String, body: Vec<u8>) -> Result<Vec<u8>, Failure> {
        let patience = 2 * PATIENCE + Duration::from_secs(body.len() as u64 / BYTES_A_SECOND);
        self.call(Method::POST, path, body, patience).await
    }

    async fn call(
        &self,
        method: Method,
        path: String,
        body: Vec<u8>,
        patience: Duration,
    ) -> Result<Vec<u8>, Failure> {
        let upstream = self.clone();
        let call = tokio::task::spawn_blocking(move || upstream.exchange(method, &path, &body, patience));
        let (status, answer) = call.await.map_err(Failure::local)?.map_err(|error| {
            let advice = certificates::advice(&format!("{error:?} {error}"), "--upstream-ca-cert");
            Failure::Silent(advice.unwrap_or_else(|| match error {
                ureq::Error::Timeout(_) => "no answer came in time".to_owned(),
                error => error.to_string(),
            }))
        })?;
        if (200..300).contains(&status) {
            return Ok(answer);
        }
        let problem = serde_json::from_slice::<Problem>(&answer);
        let detail = problem.map_or_else(|_| format!("it answered {status}"), |problem| problem.detail);
        Err(Failure::Refused { status, detail })
    }

    fn exchange(
        &self,
        method: Method,
        path: &str,
        body: &[u8],
        patience: Duration,
    ) -> Result<(u16, Vec<u8>), ureq::Error> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        if let Some(key) = &self.key {
            request = request.header("authorization", format!("Bearer {key}"));
        }
        let request =
            self.agent.configure_request(request.body(body)?).timeout_global(Some(patience)).build();
        let mut response = self.agent.run(request)?;
        Ok((response.status().as_u16(), response.body_mut().with_config().limit(u64::MAX).read_to_vec()?))
    }
}

impl Failure {
    pub fn local(cause: impl ToString) -> Self {
        Self::Local(cause.to_string())
    }
}
