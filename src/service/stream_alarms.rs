//! Keeps the alarms that a chunk raises, changes or clears, each with the samples around it.

use std::ops::Range;
use std::sync::Arc;

use plumbline_core::{Episode, ModelVersion};
use serde::Serialize;
use uuid::Uuid;

use super::streams::joined;
use super::{Error, Result, Service};
use crate::records::{self, Event, EventKind, Record, StreamStatus, StreamTerms, memory_to_score};
use crate::runtime::clock::ScoreId;
use crate::runtime::compute::ComputeSlot;
use crate::store::{Alarm, AlarmUpdate, Chunk, Extension, NewScore};

/// An alarm that is not as it was stored.
pub(super) struct Change {
    episode: Episode,
    is_new: bool,
    /// The samples to record it with, if that is due.
    to_record: Option<Range<usize>>,
}

#[derive(Serialize)]
struct Announcement<'a> {
    stream: &'a str,
    model: &'a str,
    version: i64,
    serial: &'a str,
    station: &'a str,
    #[serde(flatten)]
    alarm: Alarm,
}

impl Change {
    fn events(&self, StreamStatus { id, model, version, serial, station, .. }: &StreamStatus) -> Vec<Event> {
        let data = Announcement {
            stream: id,
            model,
            version: *version,
            serial,
            station,
            alarm: (&self.episode).into(),
        };
        let kinds = [
            self.is_new.then_some(EventKind::AlarmRaised),
            self.episode.cleared_at.map(|_| EventKind::AlarmCleared),
        ];
        kinds.into_iter().flatten().map(|kind| Event::new(kind, model, &data)).collect()
    }
}

/// `before` is the alarm that was open before a chunk. An alarm is recorded when it is raised, and again once
/// all samples around it are there.
pub(super) fn changes<'a>(
    episodes: impl Iterator<Item = &'a mut Episode>,
    before: Option<&Episode>,
    terms: &StreamTerms,
    samples: usize,
) -> Vec<Change> {
    let is_recorded = terms.is_endless() && terms.options.record != Some(false);
    let change = |episode: &mut Episode| {
        let Range { start, end } = episode.surroundings();
        let is_due =
            is_recorded && (episode.score.is_empty() || (!episode.is_record_whole && end <= samples));
        if is_due && episode.score.is_empty() {
            episode.score = Uuid::now_v7().to_string();
        }
        episode.is_record_whole = end <= samples;
        let is_new = before.is_none_or(|before| before.number != episode.number);
        let to_record = is_due.then_some(start..end.min(samples));
        (before != Some(episode)).then(|| Change { episode: episode.clone(), is_new, to_record })
    };
    episodes.filter_map(change).collect()
}

impl Service {
    /// Adds the alarms to what a chunk will store.
    pub(super) async fn with_alarms(
        &self,
        slot: &mut ComputeSlot<'_>,
        mut extension: Extension,
        changes: Vec<Change>,
        model: Arc<ModelVersion>,
    ) -> Result<Extension> {
        let ranges = || changes.iter().flat_map(|change| change.to_record.clone());
        let mut chunks = Vec::new();
        if let Some(first) = ranges().map(|range| range.start).min() {
            let options = &extension.stream.terms.options;
            slot.memory.grow(memory_to_score(&model, ranges().map(|range| range.len()), options)?)?;
            chunks =
                self.store.chunks(extension.stream.id, first, extension.chunk.first_sample as usize).await?;
            chunks.push(extension.chunk.clone());
        }
        let operations = model.model.operations(ranges().map(|range| range.len()).sum());
        let work = move || {
            extension.events =
                changes.iter().flat_map(|change| change.events(&extension.stream.status)).collect();
            extension.alarms = updates(changes, &chunks, &model, &extension.stream.terms)?;
            Ok(extension)
        };
        slot.run(operations, work).await?
    }
}

fn updates(
    changes: Vec<Change>,
    chunks: &[Chunk],
    model: &ModelVersion,
    terms: &StreamTerms,
) -> Result<Vec<AlarmUpdate>> {
    let (offset, samples) =
        (chunks.first().map_or(0, |chunk| chunk.first_sample as usize), joined(chunks, terms.dt(model))?);
    let record = |episode: &Episode, range: Range<usize>| {
        let (id, first) = (episode.score.parse().map_err(Error::internal)?, range.start.max(offset));
        let around = records::part(&samples, first - offset, range.end.max(first) - offset);
        let record = Record::of_episode(episode, id, (first, around), model, terms);
        Ok::<_, Error>(NewScore::new(ScoreId { id, order_id: None }, record, &[]))
    };
    let update = |Change { episode, to_record, .. }| {
        let score = to_record.map(|range| record(&episode, range)).transpose()?;
        Ok(AlarmUpdate { alarm: (&episode).into(), score })
    };
    changes.into_iter().map(update).collect()
}
