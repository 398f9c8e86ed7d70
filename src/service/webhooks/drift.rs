//! Announces drift. The charts are worked out from the scores, so no single write starts one.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use uuid::Uuid;

use crate::analysis::line::Drift;
use crate::records::{Event, EventKind};
use crate::service::line::ChartRequest;
use crate::service::{Result, Service};
use crate::store::ScoreFilter;

const PERIOD: Duration = Duration::from_secs(5);

#[derive(Serialize)]
struct Announcement<'a> {
    model: &'a str,
    version: i64,
    #[serde(flatten)]
    drift: &'a Drift,
}

impl Service {
    pub async fn keep_announcing_drift(self: Arc<Self>) {
        let (mut latest_scores, mut latest_changes) = (HashMap::new(), None);
        loop {
            // While nothing is recorded, no chart moves.
            let changes = self.store.latest_changes().await.ok();
            if changes.is_none() || changes != latest_changes {
                match self.announce_drifts(&mut latest_scores).await {
                    Ok(()) => latest_changes = changes,
                    Err(error) => tracing::warn!(%error, "cannot look for drift"),
                }
            }
            tokio::time::sleep(PERIOD).await;
        }
    }

    /// `charted` holds each model's latest score at the last look.
    async fn announce_drifts(&self, charted: &mut HashMap<String, Option<Uuid>>) -> Result<()> {
        for (model, version) in self.store.models_watched_for_drift().await? {
            let filter = ScoreFilter { model: Some(model.clone()), ..ScoreFilter::default() };
            let latest = self.store.scores(&filter, 1).await?.pop().map(|score| score.id);
            if charted.get(&model) == Some(&latest) {
                continue;
            }
            let request = ChartRequest { version: Some(version as u32), ..ChartRequest::default() };
            let (charts, known) =
                (self.drift(&model, &request).await?, self.store.drifting_stations(&model, version).await?);
            let drifting = || charts.iter().filter(|drift| drift.drifting);
            for drift in drifting().filter(|drift| !known.contains(&drift.station)) {
                let event = Event::new(
                    EventKind::DriftStarted,
                    &model,
                    Announcement { model: &model, version, drift },
                );
                self.store.start_drift(version, &drift.station, event).await?;
            }
            for station in known.iter().filter(|station| drifting().all(|drift| drift.station != **station)) {
                self.store.end_drift(&model, version, station).await?;
            }
            charted.insert(model, latest);
        }
        Ok(())
    }
}
