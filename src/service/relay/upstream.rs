//! A relay's requests to its server.

use std::time::Duration;

use serde::Deserialize;
use ureq::http::{Method, Uri};
use ureq::tls::TlsConfig;

use crate::runtime::outbound::{Content, Remote, Silence};

/// A link that has died in silence must not hold up the next try.
const PATIENCE: Duration = Duration::from_secs(4);
/// For a body of unknown size, such as a model.
const LONGEST_DOWNLOAD: Duration = Duration::from_secs(120);
/// The slowest link that is waited for.
const BYTES_A_SECOND: u64 = 20_000;

#[derive(Clone)]
pub struct Upstream(Remote);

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
    pub fn new(url: &str, key: Option<&str>, trusted: TlsConfig) -> anyhow::Result<Self> {
        let remote = Remote::new(url, key, trusted);
        let is_plain = |uri: Uri| {
            matches!(uri.scheme_str(), Some("http" | "https"))
                && uri.authority().is_some_and(|authority| !authority.as_str().contains('@'))
                && uri.query().is_none()
        };
        anyhow::ensure!(
            remote.url.parse().is_ok_and(is_plain),
            "--upstream must be the server's address, such as https://plumbline.example:8080, with no user or query"
        );
        Ok(Self(remote))
    }

    pub fn url(&self) -> &str {
        &self.0.url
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
        let remote = self.0.clone();
        let exchange = move || {
            let (bytes, reader) = (body.len() as u64, &mut &body[..]);
            let content = (method != Method::GET).then_some(Content {
                media_type: "application/octet-stream",
                bytes,
                reader,
            });
            let mut response = remote.send(method, &path, content, patience)?;
            Ok((response.status().as_u16(), response.body_mut().with_config().limit(u64::MAX).read_to_vec()?))
        };
        let answer = tokio::task::spawn_blocking(exchange).await.map_err(Failure::local)?;
        let (status, answer) =
            answer.map_err(|error| Failure::Silent(Silence::of(&error, "--upstream-ca-cert").reason))?;
        if (200..300).contains(&status) {
            return Ok(answer);
        }
        let problem = serde_json::from_slice::<Problem>(&answer);
        let detail = problem.map_or_else(|_| format!("it answered {status}"), |problem| problem.detail);
        Err(Failure::Refused { status, detail })
    }
}

impl Failure {
    pub fn local(cause: impl ToString) -> Self {
        Self::Local(cause.to_string())
    }
}
