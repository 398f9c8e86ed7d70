//! Records runs that got no verdict, so that a station or a unit's history does not go on showing the run before.

use std::collections::BTreeMap;

use super::Service;
use crate::records::{MAX_LABELS, Master, RunOrigin};
use crate::runtime::clock::{self, ScoreId};
use crate::store::Refusal;

/// As `check_text` allows.
const LONGEST_NAME: usize = 200;
pub(super) const LONGEST_DETAIL: usize = 2000;

/// What a client was told of one run.
pub struct RefusalNotice {
    pub origin: RunOrigin,
    /// The run's id, or empty.
    pub run: String,
    pub code: &'static str,
    pub detail: String,
}

impl Service {
    /// Only of runs that name a serial or a station. The client is told the refusal's cause even if this fails.
    pub async fn record_refusals(&self, model: &str, key_name: &str, notices: Vec<RefusalNotice>) {
        let is_wanted = |RefusalNotice { origin, .. }: &RefusalNotice| {
            (origin.serial.is_some() || origin.station.is_some() || origin.master.is_some())
                && origin.record != Some(false)
        };
        let rows: Vec<Refusal> = notices
            .into_iter()
            .filter(is_wanted)
            .map(|notice| refusal_row(clock::next_score_id(), model, key_name, notice))
            .collect();
        if let Err(error) = self.store.promptly(0, self.store.insert_refusals(&rows)).await {
            tracing::warn!(%error, "cannot record a refusal");
        }
    }

    /// The same for a live run that is a unit's, which also remembers where it was refused.
    pub async fn record_stream_refusal(&self, id: &str, code: &'static str, detail: String) {
        let Ok(id) = id.parse() else { return };
        let Ok(Some(mut stream)) = self.store.stream(id).await else { return };
        if !stream.terms.is_endless() && !stream.status.closed {
            if stream.status.refused_at.last() != Some(&stream.status.samples) {
                stream.status.refused_at.push(stream.status.samples);
                if let Err(error) = self.store.amend_stream(id, &stream.status).await {
                    tracing::warn!(%error, "cannot note a refused chunk");
                }
            }
            let notice =
                RefusalNotice { origin: stream.terms.options.origin(), run: String::new(), code, detail };
            self.record_refusals(&stream.status.model, &stream.terms.key_name, vec![notice]).await;
        }
    }
}

pub(super) fn refusal_row(
    score_id: ScoreId,
    model: &str,
    key_name: &str,
    RefusalNotice { origin, run, code, detail }: RefusalNotice,
) -> Refusal {
    let name = |text: Option<String>| storable(&text.unwrap_or_default(), LONGEST_NAME);
    let labels = origin.labels.into_iter().flatten().take(MAX_LABELS);
    let labels: BTreeMap<String, String> =
        labels.map(|(key, value)| (name(Some(key)), name(Some(value)))).collect();
    let created_at = clock::time_of(score_id.id);
    let tested_at = origin.tested_at.filter(|time| clock::may_be_test_time(*time, created_at));
    Refusal {
        id: score_id.id,
        order_id: score_id.order_id.unwrap_or(score_id.id),
        model: storable(model, LONGEST_NAME),
        version: origin.version.unwrap_or(0).into(),
        code: code.to_owned(),
        detail: storable(&detail, LONGEST_DETAIL),
        run: storable(&run, LONGEST_NAME),
        serial: name(origin.serial).trim().to_owned(),
        position: name(origin.position).trim().to_owned(),
        master: Master::name_of(origin.master).to_owned(),
        tested_id: tested_at.map(|time| clock::at_time(score_id.id, time)),
        station: name(origin.station),
        request_id: name(origin.request_id),
        key_name: key_name.to_owned(),
        labels,
        created_at,
    }
}

/// The text may be the very cause of the refusal.
pub(super) fn storable(text: &str, most_characters: usize) -> String {
    text.chars().filter(|character| !character.is_control()).take(most_characters).collect()
}
