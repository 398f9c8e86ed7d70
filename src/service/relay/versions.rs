//! Reports to the server, and keeps a copy of each active version and of its lock.

use std::sync::Arc;
use std::time::Duration;

use super::state::{Relay, note};
use super::upstream::Failure;
use crate::records::{ActiveVersion, ActiveVersions};
use crate::runtime::clock;
use crate::service::Service;
use crate::service::transfer::read_model_file;

const PERIOD: Duration = Duration::from_secs(1);

impl Service {
    pub async fn keep_versions_current(self: Arc<Self>) {
        let Some(relay) = &self.relay else { return };
        loop {
            if let Err(error) = self.measure_outbox(relay).await {
                tracing::warn!(%error, "cannot measure the outbox");
            }
            let answer = send_heartbeat(relay).await;
            note(&mut relay.standing().heartbeat, "reach its server", answer.as_ref().err().cloned());
            if let Ok(ActiveVersions { models }) = answer {
                let failure = self.follow(relay, &models).await.err();
                let mut standing = relay.standing();
                standing.seen_at = Some(clock::now());
                note(&mut standing.versions, "take the active versions", failure);
            }
            tokio::time::sleep(PERIOD).await;
        }
    }

    /// One model that cannot be copied holds up no other.
    async fn follow(&self, relay: &Relay, wanted: &[ActiveVersion]) -> Result<(), Failure> {
        let copies = self.store.active_versions().await.map_err(Failure::local)?;
        for copy in copies.iter().filter(|copy| wanted.iter().all(|active| active.model != copy.model)) {
            let _change = self.catalog.change();
            self.store.forget_model(&copy.model).await.map_err(Failure::local)?;
        }
        let mut outcome = Ok(());
        for active @ ActiveVersion { model, version, .. } in wanted {
            let copy = copies.iter().find(|copy| copy.model == *model);
            if copy.is_some_and(|copy| {
                (&copy.locked_by, copy.locked_at) != (&active.locked_by, active.locked_at)
            }) {
                let _change = self.catalog.change();
                self.store.copy_lock(active).await.map_err(Failure::local)?;
            }
            if copy.is_none_or(|copy| (copy.version, copy.created_at) != (*version, active.created_at)) {
                let in_words = |failure| {
                    Failure::Local(format!("it cannot take version {version} of `{model}`: {failure}"))
                };
                outcome = outcome.and(self.copy_version(relay, active).await.map_err(in_words));
            }
        }
        outcome
    }

    async fn copy_version(&self, relay: &Relay, active: &ActiveVersion) -> Result<(), Failure> {
        let path = format!("/v1/relays/{}/models/{}/{}", relay.id, active.model, active.version);
        let (bytes, limits) = (relay.upstream.get(path).await?, self.limits);
        let reading = tokio::task::spawn_blocking(move || read_model_file(&bytes, &limits));
        let (file, artifact, _) = reading.await.map_err(Failure::local)?.map_err(Failure::local)?;
        let _change = self.catalog.change();
        self.store.copy_version(active, &file, &artifact).await.map_err(Failure::local)
    }
}

async fn send_heartbeat(relay: &Relay) -> Result<ActiveVersions, Failure> {
    let body = serde_json::to_vec(&relay.heartbeat()).map_err(Failure::local)?;
    let answer = relay.upstream.put(format!("/v1/relays/{}", relay.id), body).await?;
    serde_json::from_slice(&answer).map_err(|_| Failure::local("it does not answer as Plumbline does"))
}
