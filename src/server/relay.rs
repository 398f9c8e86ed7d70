//! The flags that make a process a relay, and its start.

use std::path::PathBuf;

use anyhow::{bail, ensure};
use chrono::TimeDelta;
use plumbline_runs::check_text;
use uuid::Uuid;

use crate::runtime::certificates;
use crate::service::{Relay, Upstream};
use crate::store::Store;

const USUAL_RETENTION: TimeDelta = TimeDelta::days(7);

#[derive(clap::Args)]
#[command(next_help_heading = "As a relay")]
pub struct RelayConfig {
    /// Be a relay of the server at this URL: score with its active versions, and hand it every record
    #[arg(long, env = "PLUMBLINE_UPSTREAM", value_name = "URL", conflicts_with = "sample_retention_days")]
    pub upstream: Option<String>,
    /// A key of that server with the role `score`
    #[arg(long, env = "PLUMBLINE_UPSTREAM_KEY", hide_env_values = true)]
    upstream_key: Option<String>,
    /// For https, the PEM certificate of your own authority, or a self-signed one
    #[arg(long, env = "PLUMBLINE_UPSTREAM_CA_CERT")]
    upstream_ca_cert: Option<PathBuf>,
    /// What the server calls this relay. By default, the computer's name
    #[arg(long, env = "PLUMBLINE_RELAY_NAME")]
    relay_name: Option<String>,
    /// How many megabytes of records may wait for the server before runs are refused
    #[arg(long, env = "PLUMBLINE_OUTBOX_MB", default_value = "10000", value_parser = clap::value_parser!(u32).range(1..))]
    outbox_mb: u32,
}

impl RelayConfig {
    /// `None` for a server. Neither may take over the other's store, since each would delete what the other keeps.
    pub async fn open(&self, store: &Store, retention: Option<TimeDelta>) -> anyhow::Result<Option<Relay>> {
        let known_id = store.relay_id().await?;
        let Some(url) = self.upstream.as_deref().filter(|url| !url.is_empty()) else {
            ensure!(known_id.is_none(), "this store is a relay's; give --upstream, or another --data-dir");
            return Ok(None);
        };
        let trusted = certificates::trusting(self.upstream_ca_cert.as_deref())?;
        let upstream = Upstream::new(url, self.upstream_key.as_deref(), trusted)?;
        let name = self.relay_name.clone().unwrap_or_else(computer_name);
        check_text("--relay-name", &name)?;
        let id = known_id.unwrap_or_else(Uuid::now_v7);
        if known_id.is_none() && !store.become_relay(id).await? {
            bail!("this store holds a server's data; give the relay a --data-dir of its own");
        }
        let outbox_bytes = i64::from(self.outbox_mb) << 20;
        Ok(Some(Relay::new(id, name, upstream, outbox_bytes, retention.unwrap_or(USUAL_RETENTION))))
    }
}

fn computer_name() -> String {
    let name =
        std::env::var("COMPUTERNAME").or_else(|_| std::fs::read_to_string("/proc/sys/kernel/hostname"));
    name.map_or_else(|_| "relay".to_owned(), |name| name.trim().to_owned())
}
