//! What operators found when they looked at a unit, and learning from it.

use std::collections::HashSet;

use plumbline_core::{rate_bound, stored};
use plumbline_ingest::memory::Reservation;
use plumbline_runs::{Layout, check_name, check_text};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::access::Caller;
use super::datasets::DatasetView;
use super::records::no_score;
use super::upload::admit;
use super::{Error, Result, Service, ServiceCode};
use crate::records::Record;
use crate::store::{Feedback, Mark, MarkCounts, ScoreFilter, ScoreKinds, Upload};

const MOST_MARKED_RUNS: i64 = 10_000;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FeedbackRequest {
    /// Left out or empty, it takes an earlier mark away.
    pub mark: Option<Mark>,
    /// What was wrong with a bad unit.
    #[schema(example = "worn-seal")]
    pub fault: Option<String>,
    pub note: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct FeedbackSummary {
    version: i64,
    alpha: f64,
    /// The share of all runs not marked bad that failed and were marked good. With no unmarked
    /// failures, it is the false-alarm rate that `alpha` promises.
    confirmed_false_alarm_rate: f64,
    /// The false-alarm rate that its runs on the line prove with 95% confidence. Unmarked failures count as false.
    false_alarm_bound: f64,
    #[serde(flatten)]
    counts: MarkCounts,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct MarkedRuns {
    #[schema(example = "pump")]
    pub model: String,
    pub mark: Mark,
    /// Only the bad runs with this fault.
    pub fault: Option<String>,
}

impl Service {
    pub async fn feedback(&self, id: &str) -> Result<Feedback> {
        self.store.feedback(self.own_score_id(id).await?).await?.ok_or_else(|| no_score(id))
    }

    pub async fn mark(&self, id: &str, request: FeedbackRequest, caller: &Caller) -> Result<Feedback> {
        let FeedbackRequest { mark, fault, note } = request;
        fault.iter().try_for_each(|fault| check_name("fault", fault))?;
        note.iter().try_for_each(|note| check_text("`note`", note))?;
        if fault.is_some() && mark != Some(Mark::Bad) {
            return Err(Error::invalid_field("`fault` goes only with `\"mark\": \"bad\"`"));
        }
        let feedback = Feedback {
            mark: mark.map_or("", Mark::name).into(),
            fault: fault.unwrap_or_default(),
            note: note.unwrap_or_default(),
            disputed: false,
            marked_by: caller.name.clone(),
        };
        let uuid = self.own_score_id(id).await?;
        let (entry, earlier) = (self.store.score_entry(uuid).await?, self.feedback(id).await?);
        if let Some(entry) = entry.filter(|_| !earlier.mark.is_empty()) {
            self.check_owner(&entry.model, "mark", &earlier.marked_by, caller).await?;
        }
        let disputed = self.store.set_feedback(uuid, [&earlier, &feedback], caller.role).await?;
        Ok(Feedback { disputed: disputed.ok_or_else(|| no_score(id))?, ..feedback })
    }

    pub async fn feedback_summary(&self, name: &str, version: Option<u32>) -> Result<FeedbackSummary> {
        let version = self.version_or_active(name, version).await?;
        let alpha = self.version(name, version).await?.recipe.alpha;
        let counts = self.store.mark_counts(name, version).await?;
        let confirmed_false_alarm_rate =
            counts.confirmed_false_alarms as f64 / (counts.runs - counts.confirmed_bad).max(1) as f64;
        let failures = counts.confirmed_false_alarms + counts.unmarked_failures;
        let false_alarm_bound = rate_bound(failures as f64, (counts.runs - counts.confirmed_bad) as f64);
        Ok(FeedbackSummary { version, alpha, confirmed_false_alarm_rate, false_alarm_bound, counts })
    }

    /// Skips the runs that the dataset has already, and makes it if need be.
    pub async fn add_marked_runs(&self, name: &str, wanted: MarkedRuns) -> Result<DatasetView> {
        check_name("name", name)?;
        check_name("model", &wanted.model)?;
        wanted.fault.iter().try_for_each(|fault| check_name("fault", fault))?;
        let dataset = self.store.dataset(name).await?;
        let taken: HashSet<String> = match &dataset {
            Some(dataset) => self.store.run_entries(dataset).await?.into_iter().map(|run| run.id).collect(),
            None => HashSet::new(),
        };
        let memory = self.compute.memory.reservation();
        let records = self.marked_records(wanted, &taken, &memory).await?;

        let layout = dataset.as_ref().map(|dataset| dataset.layout.clone());
        let mut slot = self.compute.slot_with(records.iter().map(Vec::len).sum(), memory);
        if let Some((layout, upload)) =
            slot.run(usize::MAX, move || upload_of(&records, layout, taken)).await??
        {
            match dataset {
                Some(dataset) => self.store_more_runs(&dataset, upload).await?,
                None => self.store_dataset(name, &layout, &upload).await?,
            }
        }
        self.dataset_view(name).await
    }

    /// Oldest first, and about as many as one upload may hold. The rest come with the next call.
    async fn marked_records(
        &self,
        wanted: MarkedRuns,
        taken: &HashSet<String>,
        memory: &Reservation,
    ) -> Result<Vec<Vec<u8>>> {
        let filter = ScoreFilter {
            model: Some(wanted.model),
            mark: Some(wanted.mark),
            fault: wanted.fault,
            kinds: ScoreKinds::Learnable,
            ..ScoreFilter::default()
        };
        let marked = self.store.scores(&filter, MOST_MARKED_RUNS).await?;
        if marked.is_empty() {
            return Err(Error::invalid(
                ServiceCode::NoMarkedRuns,
                "no score of that model has this mark; set one with PUT /v1/scores/{id}/feedback",
            ));
        }
        let (mut records, mut bytes) = (Vec::new(), 0);
        for score in marked.iter().rev().filter(|score| !taken.contains(&score.id.to_string())) {
            if bytes < self.limits.body_bytes
                && let Some(record) = self.load_record(score.id, memory).await?
            {
                bytes += record.len();
                records.push(record);
            }
        }
        Ok(records)
    }
}

/// `None` without records. A new dataset takes the layout of the latest.
fn upload_of(
    records: &[Vec<u8>],
    layout: Option<Layout>,
    taken: HashSet<String>,
) -> Result<Option<(Layout, Upload)>> {
    let mut records =
        records.iter().map(|bytes| Ok(stored::from_bytes(bytes)?)).collect::<Result<Vec<Record>>>()?;
    records.retain(|record| !record.has_lost_samples);
    let Some(latest) = records.last() else { return Ok(None) };
    let layout = layout.unwrap_or_else(|| latest.layout.clone());
    let runs = records.into_iter().map(|record| Ok(record.into_run(&layout)?)).collect::<Result<_>>()?;
    let upload = admit(&layout, runs, taken, Vec::new())?;
    Ok(Some((layout, upload)))
}
