//! A small blocking client for the service's own API.

use std::net::{Ipv4Addr, SocketAddr};

use serde_json::Value;
use ureq::http::Response;
use ureq::{Agent, Body};

pub struct Client {
    agent: Agent,
    pub base: String,
}

/// The service's answer to a request that it refused.
#[derive(Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Refusal {
    pub code: String,
    detail: String,
}

impl Client {
    /// For the service that listens on `address` on this machine, so never through a proxy.
    pub fn local(mut address: SocketAddr) -> Self {
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        let agent = Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        Self { agent, base: format!("http://{address}") }
    }

    pub fn get(&self, path: &str) -> anyhow::Result<Value> {
        read(self.agent.get(format!("{}{path}", self.base)).call()?)
    }

    pub fn post(&self, path: &str, body: &Value) -> anyhow::Result<Value> {
        read(self.agent.post(format!("{}{path}", self.base)).send_json(body)?)
    }
}

fn read(mut response: Response<Body>) -> anyhow::Result<Value> {
    let answer: Value = response.body_mut().read_json()?;
    if response.status().is_success() {
        return Ok(answer);
    }
    let text = |field: &str| answer[field].as_str().unwrap_or_default().to_owned();
    Err(Refusal { code: text("code"), detail: text("detail") }.into())
}
