//! Turns the evidence at each sample into alarms with a start and an end. One disturbance is one alarm.

use std::ops::Range;

use plumbline_runs::Layout;
use serde::{Deserialize, Serialize};

use crate::log::{CalmStreak, LogCause};
use crate::monitor::{AlarmLevel, Cause, MonitorOutput};
use crate::types::Test;
use crate::verdict::significant;

/// The samples that an alarm's record holds before it was raised, and at most after.
const SAMPLES_BEFORE: usize = 100;
const SAMPLES_AFTER: usize = 200;

/// One alarm, from its start to its end. Samples are numbered as in the stream.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Episode {
    /// Its number among the stream's alarms, from 1.
    pub number: usize,
    /// Where the evidence began to rise.
    pub onset: usize,
    /// The sample that raised the alarm.
    pub raised_at: usize,
    /// The sample at which the alarm ended, or `None` while it is open.
    pub cleared_at: Option<usize>,
    /// The signal that is most to blame, or empty if none is.
    pub channel: String,
    /// One sentence that says what was wrong.
    pub summary: String,
    /// The id of the score that records it, or empty until there is one.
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

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Episodes {
    pub count: usize,
    pub open: Option<Episode>,
    pub calm: CalmStreak,
    /// The first sample since the last calm one.
    #[serde(alias = "uneasy_since")]
    pub elevated_since: Option<usize>,
}

impl Episodes {
    /// Takes what was observed at the sample `number`, and returns the episode that it ends.
    pub fn note(
        &mut self,
        number: usize,
        alarm_level: AlarmLevel,
        rule: &MonitorOutput,
        layout: &Layout,
    ) -> Option<Episode> {
        let is_calm = matches!(alarm_level, AlarmLevel::Calm);
        let ends_alarm = self.calm.ends_alarm(is_calm, rule.calm_to_clear);
        if is_calm {
            self.elevated_since = None;
            let ended = self.open.take_if(|_| ends_alarm)?;
            return Some(Episode { cleared_at: Some(number), ..ended });
        }
        let onset = *self.elevated_since.get_or_insert(number);
        let AlarmLevel::Alarm(cause) = alarm_level else { return None };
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
            episode.channel = signal_of(cause).map_or("", |signal| layout.signals.name(signal)).to_owned();
            episode.summary = sentence(cause, episode.raised_at, layout);
        }
        None
    }
}

fn signal_of(cause: Cause) -> Option<usize> {
    match cause {
        Cause::Test(_, signal) => signal,
        Cause::Log(cause) => Some(cause.signal),
        Cause::Blind => None,
    }
}

pub fn sentence(cause: Cause, number: usize, layout: &Layout) -> String {
    let subject = signal_of(cause).map_or("the run", |signal| layout.signals.name(signal));
    let finding = match cause {
        Cause::Blind => "too many samples are missing to judge the run".to_owned(),
        Cause::Test(test, _) => format!("{subject} {}", symptom(test)),
        Cause::Log(LogCause { symptom, distance: None, .. }) => format!("{subject} {symptom}"),
        Cause::Log(LogCause { signal, symptom, distance: Some(distance) }) => {
            let distance = format!("{} {}", significant(distance, 2), layout.unit(signal));
            format!("{subject} {symptom}, by {},", distance.trim_end())
        }
    };
    format!("{finding} at sample {number}")
}

fn symptom(test: Test) -> &'static str {
    match test {
        Test::Range => "reaches a state that no good run did",
        Test::Profile => "is off its usual curve",
        Test::Frozen => "is frozen at one reading",
        Test::Constant => "is off the value that it kept in all good runs",
        _ => "moves unlike in good runs",
    }
}
