//! Which relays there are, how they stand, and what they may copy.

use chrono::TimeDelta;
use plumbline_runs::{check_text, excerpt};
use uuid::Uuid;

use crate::analysis::line::RelayStatus;
use crate::records::{ActiveVersions, Heartbeat};
use crate::runtime::clock;
use crate::service::refusals::{LONGEST_DETAIL, storable};
use crate::service::{Error, Result, Service, ServiceCode};
use crate::store::RelayEntry;

/// Any bench's key can add one.
const MOST_RELAYS: i64 = 1000;

impl Service {
    pub async fn hear_relay(&self, id: &str, heartbeat: Heartbeat, key_name: &str) -> Result<ActiveVersions> {
        let Heartbeat { name, waiting, waiting_seconds, is_full, trouble } = heartbeat;
        check_text("`name`", &name)?;
        let seen_at = clock::now();
        let entry = RelayEntry {
            id: relay_id(id)?,
            name,
            key_name: key_name.to_owned(),
            waiting: waiting.into(),
            waiting_since: (waiting > 0).then(|| seen_at - TimeDelta::seconds(waiting_seconds.into())),
            is_full,
            trouble: storable(&trouble, LONGEST_DETAIL),
            seen_at,
        };
        self.store.note_relay(&entry, MOST_RELAYS).await?;
        Ok(ActiveVersions { models: self.store.active_versions().await? })
    }

    /// The worst first. A relay lists only itself.
    pub async fn relays(&self) -> Result<Vec<RelayStatus>> {
        if let Some(relay) = &self.relay {
            self.measure_outbox(relay).await?;
            return Ok(vec![relay.status()]);
        }
        let mut all: Vec<RelayStatus> =
            self.store.relays().await?.into_iter().map(RelayStatus::at_server).collect();
        all.sort_by_key(|relay| relay.status);
        Ok(all)
    }

    pub async fn delete_relay(&self, id: &str, actor: &str) -> Result<()> {
        if self.store.delete_relay(relay_id(id)?, actor).await? { Ok(()) } else { Err(no_relay(id)) }
    }

    pub async fn export_active(&self, name: &str, version: i64) -> Result<Vec<u8>> {
        if !self.version(name, version).await?.active {
            let detail =
                format!("version {version} of model `{name}` is not active, so a relay may not copy it");
            return Err(Error::forbidden(detail));
        }
        self.export(name, version).await
    }
}

fn relay_id(id: &str) -> Result<Uuid> {
    id.parse().map_err(|_| no_relay(id))
}

fn no_relay(id: &str) -> Error {
    Error::not_found(ServiceCode::RelayNotFound, format!("there is no relay `{}`", excerpt(id)))
}
