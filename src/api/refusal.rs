//! Finds out whose run a refused request held, so that the refusal can be recorded.

use std::collections::BTreeMap;

use axum::body::Bytes;
use plumbline_ingest::{UnpackedBody, read_json_in_part};

use super::extract::{parse_query, query_pairs};
use super::prelude::*;
use crate::records::{RunOrigin, split_label};
use crate::service::{Error, RefusalNotice, ServiceCode};

/// For a bench that has tested a unit, but has no run to send.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct MissingRun {
    /// Why the bench has no run, such as a file that it cannot read. The answer is a 422, and the unit is recorded as
    /// refused with this reason.
    no_run: Option<String>,
}

/// What is known so far of a request to score.
pub struct Submission {
    model: String,
    pub key_name: String,
    query: Option<String>,
    /// Kept until the request's options are known.
    body: Option<Bytes>,
    origin: Option<RunOrigin>,
}

impl Submission {
    pub fn new(model: &str, caller: Caller, query: Option<String>) -> Self {
        Self { model: model.to_owned(), key_name: caller.name, query, body: None, origin: None }
    }

    /// Fails with the bench's own reason, if it says that it has no run.
    pub fn require_run(&self) -> Result<()> {
        let mut pairs = self.query_pairs();
        pairs.retain(|(name, _)| name == "no_run");
        match parse_query::<MissingRun>(pairs)?.no_run {
            Some(reason) => Err(Error::invalid(ServiceCode::NoRun, reason).into()),
            None => Ok(()),
        }
    }

    pub fn keep_body(&mut self, body: Bytes) {
        self.body = Some(body);
    }

    pub fn set_origin(&mut self, origin: RunOrigin) {
        (self.body, self.origin) = (None, Some(origin));
    }

    /// Passes the outcome on, once a refusal is recorded.
    pub async fn conclude<T>(self, app: &App, outcome: Result<T>) -> Result<T> {
        if let Err(problem) = &outcome
            && is_final(problem)
        {
            // Boxed, or every request would carry its state.
            Box::pin(self.record(app, problem.code, problem.detail.clone())).await;
        }
        outcome
    }

    fn query_pairs(&self) -> Vec<(String, String)> {
        query_pairs(self.query.as_deref().unwrap_or_default()).unwrap_or_default()
    }

    async fn record(self, app: &App, code: &'static str, detail: String) {
        let origin = match self.origin {
            Some(origin) => origin,
            None => {
                origin_in(self.query_pairs()).or(origin_in_body(app, self.body.unwrap_or_default()).await)
            }
        };
        let notice = RefusalNotice { origin, run: String::new(), code, detail };
        app.service.record_refusals(&self.model, &self.key_name, vec![notice]).await;
    }
}

/// Any other asks the client to send the run again.
pub fn is_final(problem: &Problem) -> bool {
    !matches!(problem.status(), StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE)
}

/// Each is read by itself, since any may be the cause of the refusal.
fn origin_in(pairs: Vec<(String, String)>) -> RunOrigin {
    let labels = pairs.iter().filter(|(name, _)| name == "label");
    let labels: BTreeMap<String, String> = labels.filter_map(|(_, label)| split_label(label).ok()).collect();
    let labelled = RunOrigin { labels: (!labels.is_empty()).then_some(labels), ..RunOrigin::default() };
    pairs.into_iter().filter_map(|pair| parse_query(vec![pair]).ok()).fold(labelled, RunOrigin::or)
}

async fn origin_in_body(app: &App, body: Bytes) -> RunOrigin {
    let (mut slot, limits) = (app.service.compute.slot(body.len()), app.service.limits);
    let memory = slot.memory.clone();
    let read = move || {
        let UnpackedBody { files, fields } = UnpackedBody::open(body, &limits, &memory).ok()?;
        let json = files.first().filter(|file| memory.grow(3 * file.bytes().len()).is_ok());
        let in_json = json.and_then(|file| read_json_in_part(file.bytes()).ok());
        Some(origin_in(fields).or(in_json.unwrap_or_default()))
    };
    slot.run(usize::MAX, read).await.ok().flatten().unwrap_or_default()
}
