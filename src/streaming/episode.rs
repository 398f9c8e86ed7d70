//! Turns the evidence at each sample into alarms with a start and an end. One disturbance is one alarm.

use std::ops::Range;

use crate::detector::{Cause, Standing, Watched};
use crate::ingest::Layout;
use crate::scoring::significant;

pub const BLIND: Cause =
    Cause { signal: None, symptom: "too many samples are missing to judge the run", distance: None };

/// The samples that an alarm's record holds before it was raised, and at most after.
const SAMPLES_BEFORE: usize = 100;
const SAMPLES_AFTER: usize = 200;

/// Samples are numbered as in the stream.
#[derive(Clone, PartialEq)]
pub struct Episode {
    /// From 1.
    pub number: usize,
    /// Where the evidence began to rise.
    pub onset: usize,
    pub raised_at: usize,
    pub cleared_at: Option<usize>,
    /// Empty if no signal leads.
    pub channel: String,
    pub summary: String,
    /// Empty until it is recorded.
    pub score: String,
    /// Whether its record will not grow any more.
    pub is_record_whole: bool,
}

impl Episode {
    /// The samples that belong in its record, even those still to come.
    pub fn surroundings(&self) -> Range<usize> {
        let end = self.cleared_at.unwrap_or(usize::MAX).min(self.raised_at + SAMPLES_AFTER) + 1;
        self.raised_at.saturating_sub(SAMPLES_BEFORE)..end
    }
}

#[derive(Clone, Default)]
pub struct Episodes {
    pub count: usize,
    pub open: Option<Episode>,
    /// Calm observations in a row.
    pub calm: usize,
    /// The first sample since the last calm one.
    pub uneasy_since: Option<usize>,
}

impl Episodes {
    /// Takes what was observed at the sample `number`, and returns the episode that it ends.
    pub fn note(
        &mut self,
        number: usize,
        standing: Standing,
        rule: &Watched,
        layout: &Layout,
    ) -> Option<Episode> {
        if matches!(standing, Standing::Calm) {
            (self.calm, self.uneasy_since) = (self.calm + 1, None);
            let ended = self.open.take_if(|_| self.calm >= rule.calm_to_clear)?;
            return Some(Episode { cleared_at: Some(number), ..ended });
        }
        self.calm = 0;
        let onset = *self.uneasy_since.get_or_insert(number);
        let Standing::Alarm(cause) = standing else { return None };
        self.count += usize::from(self.open.is_none());
        let episode = self.open.get_or_insert_with(|| Episode {
            number: self.count,
            onset,
            raised_at: number,
            cleared_at: None,
            channel: String::new(),
            summary: String::new(),
            score: String::new(),
            is_record_whole: false,
        });
        if number <= episode.raised_at + rule.samples_to_settle {
            episode.channel = cause.signal.map_or("", |signal| layout.signals.name(signal)).to_owned();
            episode.summary = sentence(cause, episode.raised_at, layout);
        }
        None
    }
}

pub fn sentence(Cause { signal, symptom, distance }: Cause, number: usize, layout: &Layout) -> String {
    if symptom == BLIND.symptom {
        return format!("{symptom} at sample {number}");
    }
    let subject = signal.map_or("the run", |signal| layout.signals.name(signal));
    let by = |(signal, distance)| format!("{} {}", significant(distance, 2), layout.unit(signal));
    let distance = signal.zip(distance).map_or(String::new(), |own| format!(", by {},", by(own).trim_end()));
    format!("{subject} {symptom}{distance} at sample {number}")
}
