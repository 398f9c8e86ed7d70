//! Locked models: a bench cannot loosen the test, and a change takes a second admin.

use plumbline_core::ModelVersion;
use plumbline_runs::{ErrorCode, check_text};

use super::access::{Caller, Role};
use super::{Error, Result, Service};
use crate::records::ScoreOptions;
use crate::store::{Activation, ModelState, SavedEvaluation, Status, Version};

/// As the end of a sentence about a version that waits.
pub(super) const WAITS_FOR_APPROVAL: &str =
    "the model is locked, so another admin must activate it, with a note";
const LONGEST_NOTE: usize = 2000;

impl Service {
    pub async fn set_lock(&self, name: &str, locked: bool, note: &str, actor: &str) -> Result<()> {
        let note = checked_note(note)?;
        let _change = self.catalog.change();
        self.model(name).await?;
        loop {
            let state = self.model_state(name).await?;
            if state.is_locked() == locked {
                return Ok(());
            }
            if state.locked_by.as_deref() == Some(actor) {
                return Err(Error::locked(
                    name,
                    &format!("{} locked it, so another admin must unlock it", who(actor)),
                ));
            }
            if self.store.toggle_lock(name, &state, actor, &note).await? {
                return Ok(());
            }
        }
    }

    pub async fn activate(&self, name: &str, number: i64, note: &str, actor: &str) -> Result<()> {
        let note = checked_note(note)?;
        let _change = self.catalog.change();
        loop {
            let (version, state) = (self.version(name, number).await?, self.model_state(name).await?);
            if version.status != Status::Ready {
                return Err(Error::not_ready(name, number, version.status));
            }
            if state.is_locked() {
                check_approval(&version, &note, actor)?;
            }
            if self.store.activate(name, number, &state, actor, &note).await? {
                return Ok(());
            }
        }
    }

    /// Each oldest first.
    pub async fn approvals(&self, version: &Version) -> Result<(Vec<Activation>, Vec<SavedEvaluation>)> {
        Ok((self.store.activations(version.id).await?, self.store.evaluations(version.id).await?))
    }

    /// That of a model which does not exist is neither active nor locked.
    pub(super) async fn model_state(&self, name: &str) -> Result<ModelState> {
        Ok(self.store.model_state(name).await?.unwrap_or_default())
    }

    /// Refuses to record a run of a locked model on other terms than the active version's.
    pub(super) async fn check_terms(&self, model: &ModelVersion, options: &ScoreOptions) -> Result<()> {
        let has_own_alpha = options.alpha.is_some_and(|alpha| alpha != model.alpha);
        let (is_partial, noise) = (options.partial == Some(true), options.noise.as_ref());
        let names_version = options.version.is_some_and(|version| version > 0);
        if options.record == Some(false) || !(has_own_alpha || is_partial || names_version || noise.is_some())
        {
            return Ok(());
        }
        let state = self.catalog.state(&model.name).await?;
        let field = match () {
            () if !state.is_locked() => return Ok(()),
            () if names_version && model.version != state.active_version => "version",
            () if has_own_alpha => "alpha",
            () if is_partial => "partial",
            () if Box::pin(self.has_own_noise(model, options)).await? => "noise",
            () => return Ok(()),
        };
        let advice = format!(
            "a recorded run is judged as its active version, {}, lays down; leave out `{field}`, or try it with \
             `record: false`",
            state.active_version
        );
        Err(Error::locked(&model.name, &advice))
    }

    /// Endless monitoring judges a part of a run, so on a locked model it gives no unit a verdict.
    pub(super) async fn check_no_unit(&self, model: &ModelVersion, options: &ScoreOptions) -> Result<()> {
        let is_units_record = options.serial.is_some() && options.record != Some(false);
        if is_units_record && self.catalog.state(&model.name).await?.is_locked() {
            let advice = "endless monitoring cannot judge a unit; leave out `samples_between_false_alarms` or `serial`";
            return Err(Error::locked(&model.name, advice));
        }
        Ok(())
    }

    async fn has_own_noise(&self, model: &ModelVersion, options: &ScoreOptions) -> Result<bool> {
        let Some(noise) = &options.noise else { return Ok(false) };
        let usual = self.version(&model.name, model.version).await?.recipe.settings.noise.unwrap_or_default();
        let parts = [(&noise.process, &usual.process), (&noise.observation, &usual.observation)];
        Ok(parts.iter().any(|(own, usual)| own.is_some() && own != usual))
    }

    /// `owner` is the key that made `what`, a mark or a live run.
    pub(super) async fn check_owner(
        &self,
        model: &str,
        what: &str,
        owner: &str,
        caller: &Caller,
    ) -> Result<()> {
        if caller.role == Role::Admin || caller.name == owner || !self.model_state(model).await?.is_locked() {
            return Ok(());
        }
        Err(Error::locked(model, &format!("this {what} is another key's, so only an admin may undo it")))
    }
}

fn check_approval(
    Version { model, version, trained_by, .. }: &Version,
    note: &str,
    actor: &str,
) -> Result<()> {
    if trained_by == actor {
        let advice = format!(
            "{} trained or imported version {version}, so another admin must activate it",
            who(actor)
        );
        return Err(Error::locked(model, &advice));
    }
    if note.is_empty() {
        let detail =
            format!("model `{model}` is locked, so `note` must say why version {version} is trusted");
        return Err(Error::invalid(ErrorCode::MissingField, detail));
    }
    Ok(())
}

fn who(actor: &str) -> String {
    if actor.is_empty() { "a caller without a key".to_owned() } else { format!("the key `{actor}`") }
}

/// On one line.
fn checked_note(note: &str) -> Result<String> {
    if note.chars().count() > LONGEST_NOTE {
        return Err(Error::invalid_field(format!("`note` is longer than {LONGEST_NOTE} characters")));
    }
    let words: Vec<&str> = note.split_whitespace().collect();
    words.iter().try_for_each(|word| check_text("a word of `note`", word))?;
    Ok(words.join(" "))
}
