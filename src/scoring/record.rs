//! A score with everything that is kept of it.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::catalog::LoadedModel;
use super::options::{ScoreOptions, StepOptions};
use super::score::Score;
use super::step_list::{Clock, StepList};
use crate::detector::{StatedNoise, Steps};
use crate::ingest::{Error, Layout, RawRun};
use crate::packed::pack;
use crate::store::{NewScore, ScoreEntry};

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub score: Score,
    pub steps: Steps,
    pub clock: Clock,
    /// As first asked for, so that a repeated request gets the same answer.
    pub step_options: StepOptions,
    pub input: RawRun,
    /// The input's names, which must outlive the model.
    pub layout: Layout,
    pub noise: Option<StatedNoise>,
    pub own_dt: Option<f64>,
    /// Tells a repeated request from another that reuses its `request_id`. Empty without one.
    pub fingerprint: String,
}

/// A run's answer as JSON, and the row to commit before it is sent.
pub struct Scored {
    pub json: Vec<u8>,
    pub row: Option<NewScore>,
    pub verdict: &'static str,
    pub request_id: String,
    pub fingerprint: String,
}

impl Record {
    pub fn json(&self, options: StepOptions) -> Vec<u8> {
        StepList { steps: &self.steps, clock: self.clock, options }.after(&self.score)
    }

    /// Covers what decides the verdict or names the unit, as parsed, so spelling does not matter.
    pub(super) fn fingerprint(run: &RawRun, options: &ScoreOptions) -> String {
        if options.request_id.is_none() {
            return String::new();
        }
        let ScoreOptions { version, alpha, noise, serial, station, labels, dt, .. } = options;
        let labels: Vec<_> = labels.iter().flatten().collect();
        let content = (
            &run.states,
            &run.inputs,
            &run.t,
            version.unwrap_or(0),
            alpha,
            noise,
            serial,
            station,
            labels,
            dt,
        );
        // Skips the format version, which may change while requests are being repeated.
        format!("{:x}", Sha256::digest(&pack(&content)[1..]))
    }

    fn into_row(self, id: Uuid) -> NewScore {
        let record = pack(&self);
        let Score { model, version, passed, verdict, p_value, log10_p, alpha, summary, .. } = self.score;
        let Score { likely_fault, run, serial, station, request_id, key_name, labels, created_at, .. } =
            self.score;
        let verdict = verdict.name().to_owned();
        let entry = ScoreEntry {
            id,
            model,
            version,
            passed,
            verdict,
            p_value,
            log10_p,
            alpha,
            summary,
            likely_fault,
            mark: String::new(),
            fault: String::new(),
            run,
            serial,
            station,
            request_id,
            key_name,
            labels,
            created_at,
        };
        NewScore { entry, record }
    }
}

impl LoadedModel {
    pub fn score(&self, run: RawRun, options: ScoreOptions) -> Result<Scored, Error> {
        let (id, is_kept) = (Uuid::now_v7(), options.record != Some(false));
        let record = self.judge(id, run, options)?;
        Ok(Scored {
            json: record.json(record.step_options),
            verdict: record.score.verdict.name(),
            request_id: record.score.request_id.clone(),
            fingerprint: record.fingerprint.clone(),
            row: is_kept.then(|| record.into_row(id)),
        })
    }
}
