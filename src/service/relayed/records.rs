//! Takes a relay's records, each exactly once. A bench is not trusted, so each run is judged again.

use bytes::Bytes;
use plumbline_core::{ModelVersion, Verdict, stored};
use plumbline_ingest::memory::Reservation;
use plumbline_runs::{Warning, WarningCode, check_name, check_text};
use uuid::Uuid;

use crate::records::{
    COPIES_TO_LOAD, Handover, Master, Record, RelayedOutcome, RelayedRun, RelayedVerdict, RunHeading,
    RunOrigin, Score, ScoreOptions, memory_to_score,
};
use crate::runtime::clock::ScoreId;
use crate::runtime::compute;
use crate::service::refusals::refusal_row;
use crate::service::{Code, Error, RefusalNotice, Result, Service, ServiceCode};
use crate::store::NewScore;

/// Who hands records over.
struct Sender {
    relay: String,
    key_name: String,
}

impl Service {
    /// All are committed when this returns. After an error they may all be sent again.
    pub async fn take_handover(&self, body: Bytes, memory: Reservation, key_name: &str) -> Result<()> {
        memory.grow_to(COPIES_TO_LOAD * body.len())?;
        let reading = move || stored::from_bytes::<Handover>(&body);
        let Handover { relay, runs } =
            self.compute.slot(0).run(usize::MAX, reading).await?.map_err(|error| {
                let detail = format!(
                    "these are not a relay's records, or the relay is newer than the server: {error:.300}"
                );
                Error::invalid(ServiceCode::UnreadableBody, detail)
            })?;
        check_text("the relay's name", &relay)?;
        let sender = Sender { relay, key_name: key_name.to_owned() };
        for run in runs {
            self.take_run(run, &sender).await?;
        }
        Ok(())
    }

    async fn take_run(
        &self,
        RelayedRun { id, heading, mut outcome }: RelayedRun,
        sender: &Sender,
    ) -> Result<()> {
        let Some(id) = self.store.reserve_relayed_id(id).await? else { return Ok(()) };
        if self.store.score_entry(id.id).await?.is_some() || self.store.refusal(id.id).await?.is_some() {
            return Ok(());
        }
        if let RelayedOutcome::Scored(record) = outcome {
            let verdict = record.score.verdict.name();
            outcome = match self.take_score(id, *record, &heading, sender).await {
                Err(error) if error.is_cause_in_run() => {
                    RelayedOutcome::unchecked(verdict, error.code.name(), &error.detail)
                }
                taken => return taken,
            };
        }
        let RelayedOutcome::Refused { code, detail } = outcome else { return Ok(()) };
        let (origin, code) = (origin_of(&heading), Code::named(&code).name());
        let notice = RefusalNotice { origin, run: heading.run, code, detail };
        Ok(self.store.insert_refusals(&[refusal_row(id, &heading.model, &sender.key_name, notice)]).await?)
    }

    async fn take_score(
        &self,
        id: ScoreId,
        relayed: Record,
        heading: &RunHeading,
        sender: &Sender,
    ) -> Result<()> {
        let (name, version) = (&heading.model, heading.version);
        check_name("model", name)?;
        if !self.store.was_active(name, version).await? {
            let detail = format!("model `{name}` has no version {version} that has been active");
            return Err(Error::not_found(ServiceCode::VersionNotFound, detail));
        }
        let model = self.catalog.get(name, version).await?;
        let mut options = self.terms_for(&relayed, heading, sender).await?;
        if let Some(earlier) = self.store.score_id_of_request(name, &heading.request_id).await? {
            if self.is_same_run(earlier, &relayed).await? {
                return Ok(self.store.redirect_relayed_id(id.id, earlier).await?);
            }
            // Two benches may count their requests alike.
            options.request_id = None;
        }
        let replaces = self.replaced_by(&relayed, name, &mut options).await?;

        let mut slot = self.compute.slot(relayed.input.bytes());
        slot.memory.grow(memory_to_score(&model, [relayed.input.samples()].into_iter(), &options)?)?;
        let relay = sender.relay.clone();
        let judge = move || {
            let record = judged_again(id, &model, relayed, options, relay)?;
            Ok::<_, Error>(NewScore::new(id, Record { replaces, ..record }, model.quantities()))
        };
        let row = slot.run(usize::MAX, judge).await??;
        let verdict = row.entry.verdict.clone();
        if self.recorder.submit(Some(row), &slot.memory).await.committed().await? {
            self.metrics.count_verdict(name, &verdict);
        } else if self.store.score_entry(id.id).await?.is_none() {
            // Another run has just taken its `request_id`, which the next try will see.
            return Err(compute::Error::Overloaded.into());
        }
        Ok(())
    }

    /// A bench whose answer was lost may have sent its request to another relay, or to the server.
    async fn is_same_run(&self, earlier: Uuid, relayed: &Record) -> Result<bool> {
        let mut slot = self.compute.slot(0);
        let Some(bytes) = self.load_record(earlier, &slot.memory).await? else { return Ok(false) };
        let earlier: Record = slot.read_bytes(bytes.len(), move || stored::from_bytes(&bytes)).await??;
        Ok(earlier.fingerprint == relayed.fingerprint && earlier.score.verdict == relayed.score.verdict)
    }

    /// Those that the bench asked for, unless the model is locked.
    async fn terms_for(
        &self,
        relayed: &Record,
        heading: &RunHeading,
        sender: &Sender,
    ) -> Result<ScoreOptions> {
        let RunOrigin { serial, station, position, tested_at, master, labels, request_id, .. } =
            origin_of(heading);
        let is_free = !self.model_state(&heading.model).await?.is_locked();
        let options = ScoreOptions {
            alpha: Some(relayed.score.alpha).filter(|_| is_free && !relayed.is_episode),
            noise: relayed.noise.clone().filter(|_| is_free),
            partial: Some(relayed.is_episode || (is_free && relayed.is_partial)),
            dt: relayed.own_dt,
            key_name: sender.key_name.clone(),
            steps: relayed.step_options.steps,
            max_steps: relayed.step_options.max_steps,
            keep: relayed.step_options.keep,
            serial,
            station,
            position,
            tested_at,
            master,
            labels,
            request_id,
            ..ScoreOptions::default()
        };
        options.check()?;
        Ok(options)
    }

    /// The score here that it may replace, as it did at the relay.
    async fn replaced_by(
        &self,
        relayed: &Record,
        model: &str,
        options: &mut ScoreOptions,
    ) -> Result<Option<Uuid>> {
        let Some(id_at_relay) = relayed.replaces else { return Ok(None) };
        let Some(id) = self.store.relayed_id(id_at_relay).await? else { return Ok(None) };
        options.replaces = Some(id.to_string());
        match self.check_replacement(model, options).await {
            Err(error) if error.is_cause_in_run() => Ok(None),
            Err(error) => Err(error),
            Ok(()) => Ok(self.store.note_replaced(id_at_relay).await.map(|()| Some(id))?),
        }
    }
}

fn origin_of(heading: &RunHeading) -> RunOrigin {
    let given = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
    RunOrigin {
        version: heading.version.try_into().ok(),
        serial: given(&heading.serial),
        station: given(&heading.station),
        position: given(&heading.position),
        tested_at: Some(heading.tested_at),
        master: [Master::Good, Master::Bad]
            .into_iter()
            .find(|&master| Master::name_of(Some(master)) == heading.master),
        labels: Some(heading.labels.clone()),
        request_id: given(&heading.request_id),
        record: None,
    }
}

fn judged_again(
    id: ScoreId,
    model: &ModelVersion,
    relayed: Record,
    options: ScoreOptions,
    relay: String,
) -> Result<Record> {
    let Record { score: told, input, layout, is_episode, alarm_budget, fingerprint, .. } = relayed;
    let record = Record::judge(id.id, model, model.layout.adopt(input, &layout)?, options, fingerprint)?;
    let mut record = Record { is_episode, alarm_budget, ..record };
    let score = &mut record.score;
    score.relay = Some(RelayedVerdict {
        name: relay,
        id: told.id.clone(),
        verdict: told.verdict,
        p_value: told.p_value,
    });
    // Some are about the file or the stream, which only the relay has seen.
    let is_new = |told: &&Warning| score.warnings.iter().all(|own| own.code != told.code);
    let notes: Vec<Warning> = told.warnings.iter().filter(is_new).cloned().collect();
    score.warnings.splice(..0, notes);
    if is_episode {
        // An alarm rests on all that its stream had seen before, of which the server knows nothing.
        *score = Score {
            p_value: told.p_value,
            log10_p: told.log10_p,
            alpha: told.alpha,
            ..with_verdict_of(told, score)
        };
    } else if score.verdict != told.verdict {
        settle(score, told);
    }
    Ok(record)
}

/// Of two verdicts that differ, the one that stops the unit counts. A bad master is stopped by passing.
fn settle(score: &mut Score, told: Score) {
    let message = format!(
        "the relay told the bench `{}`, but the server finds `{}`",
        told.verdict.name(),
        score.verdict.name()
    );
    let should_pass = score.master != Master::name_of(Some(Master::Bad));
    if score.passed == should_pass {
        *score = with_verdict_of(told, score);
    }
    score.summary = format!("{message}: {}", score.summary);
    score.warnings.push(Warning::new(WarningCode::RelayVerdictDiffers, message));
}

fn with_verdict_of(Score { verdict, summary, .. }: Score, score: &Score) -> Score {
    Score { passed: verdict == Verdict::Nominal, verdict, summary, ..score.clone() }
}
