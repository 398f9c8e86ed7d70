//! Whether a run may take the place of one that was sent too early.

use super::records::{no_score, score_id};
use super::{Error, Result, Service, ServiceCode};
use crate::records::{Master, ScoreOptions};

impl Service {
    /// Does nothing without `replaces`.
    pub(super) async fn check_replacement(&self, model: &str, options: &ScoreOptions) -> Result<()> {
        let Some(id) = &options.replaces else { return Ok(()) };
        if options.record == Some(false) {
            return Err(Error::invalid_field("`replaces` cannot go with `record: false`; leave one out"));
        }
        let Some(earlier) = self.store.score_entry(score_id(id)?).await? else {
            // This may be a repeat of the request that has replaced it.
            let request_id = options.request_id.as_deref().unwrap_or_default();
            return self
                .store
                .score_id_of_request(model, request_id)
                .await?
                .map(drop)
                .ok_or_else(|| no_score(id));
        };
        if earlier.key_name != options.key_name {
            return Err(Error::forbidden(format!(
                "score {id} was sent by another key, which alone may replace it"
            )));
        }
        let is_same_test = (&*earlier.serial, &*earlier.position) == options.unit()
            && earlier.master == Master::name_of(options.master);
        if earlier.model != model || !is_same_test || earlier.is_episode {
            let detail = format!(
                "`replaces` names a score of another model or serial, `{}` and `{}`, or of another position or master",
                earlier.model, earlier.serial
            );
            return Err(Error::invalid_field(detail));
        }
        if !earlier.mark.is_empty() || earlier.is_disputed {
            let detail =
                format!("a person has marked score {id}, so it stays; send the run without `replaces`");
            return Err(Error::conflict(ServiceCode::ScoreMarked, detail));
        }
        if !earlier.passed && self.catalog.state(model).await?.is_locked() {
            let advice = format!("the failure {id} stays on record; send the run without `replaces`");
            return Err(Error::locked(model, &advice));
        }
        Ok(())
    }
}
