//! A stream's memory: its last few hundred samples on the model's grid, and the monitor's state.

use std::sync::Arc;

use plumbline_runs::{
    Condition, Conditions, Error, ErrorCode, GriddedRun, Layout, Matrix, MeasuredRun, add_conditions,
};
use serde::{Deserialize, Serialize};

use super::coverage::{Arrival, Coverage};
use super::episode::{Episode, Episodes, sentence};
use crate::monitor::{AlarmLevel, Cause, Monitor, MonitorOutput, MonitorState, Observation};
use crate::types::Steps;

/// The sample rate is checked on each full group of this many stamps, and on the first few.
const RATE_STAMPS: usize = 64;

/// What is remembered of a run while it is being recorded.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LiveRun {
    pub(crate) recent: GriddedRun,
    /// The number in the stream of each recent sample.
    pub(crate) numbers: Vec<usize>,
    pub(crate) watch: MonitorState,
    /// `None` before the first chunk.
    pub(crate) has_times: Option<bool>,
    pub(crate) origin: Option<f64>,
    /// How far the grid has followed the stamps, in intervals.
    pub(crate) phase: f64,
    pub(crate) stamps: Vec<f64>,
    /// Samples that lacked a value or repeated a time.
    pub(crate) skipped: usize,
    pub(crate) coverage: Coverage,
    pub(crate) episodes: Episodes,
}

/// The next samples of a live run.
pub struct Chunk<'a> {
    /// They must have passed `MeasuredRun::check_part`.
    pub samples: &'a MeasuredRun,
    /// How many came before them.
    pub first: usize,
    /// Whether the machine has paused, although no time stamp shows it.
    pub follows_pause: bool,
}

/// A live run's alarms so far. One that ends keeps its first, and endless monitoring shows its latest.
#[derive(Default)]
pub struct AlarmHistory {
    /// More than 1 only in endless monitoring.
    pub count: usize,
    /// The sample that raised the alarm.
    pub raised_at: Option<usize>,
    /// Its reason, or empty.
    pub summary: String,
    /// Whether an alarm is open after the last sample.
    pub is_open: bool,
}

/// What one chunk brought.
pub struct Progress {
    /// Those that it completed.
    pub steps: Steps,
    /// For each sample, in multiples of the limit. NaN where nothing was judged.
    pub evidence: Vec<f32>,
    /// The episodes that it ended.
    pub ended: Vec<Episode>,
    /// Whether its time fell behind that of the chunk before, which only endless monitoring allows.
    pub has_time_jumped: bool,
}

impl LiveRun {
    /// Before the first sample.
    pub fn new(layout: &Layout) -> Self {
        let none = |names: &[String]| Matrix::zeros(names.len(), 0);
        Self {
            recent: GriddedRun::regular("", none(&layout.signals.channels), none(&layout.signals.inputs)),
            numbers: Vec::new(),
            watch: MonitorState::default(),
            has_times: None,
            origin: None,
            phase: 0.0,
            stamps: Vec::new(),
            skipped: 0,
            coverage: Coverage::default(),
            episodes: Episodes::default(),
        }
    }

    /// The conditions that hold for the whole run.
    pub fn conditions(&self) -> &Conditions {
        &self.recent.conditions
    }

    /// The first value of each condition holds. A number may drift, but another category is refused.
    pub fn state_conditions(&mut self, conditions: &Conditions) -> Result<(), Error> {
        let known = &mut self.recent.conditions;
        let has_drifted = |name: &String| matches!(known.get(name), Some(Condition::Number(_)));
        let stated: Vec<_> = conditions.clone().into_iter().filter(|(name, _)| !has_drifted(name)).collect();
        add_conditions(known, stated)
    }

    /// Judges a chunk, and brings `alarms` up to date. `layout` and `monitor` must be the same for all chunks.
    pub fn advance(
        &mut self,
        chunk: Chunk,
        layout: &Layout,
        monitor: Monitor,
        alarms: &mut AlarmHistory,
    ) -> Result<Progress, Error> {
        let Chunk { samples: chunk, first, follows_pause } = chunk;
        self.state_conditions(&chunk.conditions)?;
        self.watch.has_paused |= follows_pause;
        let has_time_jumped = monitor.is_endless() && self.follow_clock(chunk, layout);
        let mut alarm_levels = self.remember(chunk, first, layout, monitor)?;
        let output = monitor.watch(&mut self.watch, &self.recent)?;
        let mut evidence = vec![f32::NAN; chunk.samples()];
        for &Observation { tick, evidence: ratio, alarm_level } in &output.observations {
            let number = self.numbers[self.recent.ticks.partition_point(|&other| other < tick)].max(first);
            evidence.get_mut(number - first).into_iter().for_each(|slot| *slot = ratio as f32);
            alarm_levels.push((number, alarm_level));
        }
        alarm_levels.sort_by_key(|(number, _)| *number);
        let ended = self.report_alarms(&alarm_levels, &output, layout, monitor, alarms);

        self.recent = self.recent.between(monitor.first_tick_needed(&self.watch), usize::MAX);
        self.numbers.drain(..self.numbers.len() - self.recent.samples());
        Ok(Progress { steps: output.steps, evidence, ended, has_time_jumped })
    }

    /// Whether a live run of just these samples would raise an alarm. They must have passed `MeasuredRun::check_part`.
    pub fn would_alarm(samples: &MeasuredRun, layout: &Layout, monitor: Monitor) -> Result<bool, Error> {
        let (chunk, mut alarms) =
            (Chunk { samples, first: 0, follows_pause: false }, AlarmHistory::default());
        Self::new(layout).advance(chunk, layout, monitor, &mut alarms)?;
        Ok(alarms.count > 0)
    }

    /// The natural logarithm of the least p-value so far. In endless monitoring, of the present one.
    pub fn ln_p(&self) -> f64 {
        self.watch.ln_p
    }

    /// The samples that lacked a value or repeated a time.
    pub fn skipped_samples(&self) -> usize {
        self.skipped
    }

    /// The time of the grid's first place, if the samples have stamps.
    pub fn origin(&self) -> Option<f64> {
        self.origin
    }

    /// The alarm that has not ended yet.
    pub fn open_episode(&mut self) -> Option<&mut Episode> {
        self.episodes.open.as_mut()
    }

    /// If a chunk begins before the last stamp, one of the two is wrong or the clock was set. The grid then goes on
    /// from the chunk's first stamp, and this returns true.
    fn follow_clock(&mut self, chunk: &MeasuredRun, layout: &Layout) -> bool {
        let first = chunk.t.iter().find(|t| !t.is_nan());
        let Some((&first, &last)) = first.zip(self.stamps.last()).filter(|(first, last)| first < last) else {
            return false;
        };
        self.origin = self.origin.map(|origin| origin + first - last - layout.dt.unwrap_or(0.0));
        self.stamps.clear();
        true
    }

    /// Puts a chunk on the grid. `first` is the number in the stream of its first sample.
    ///
    /// Returns the samples at which the stream is blind: an alarm at the first, which the others keep open.
    fn remember(
        &mut self,
        chunk: &MeasuredRun,
        first: usize,
        layout: &Layout,
        monitor: Monitor,
    ) -> Result<Vec<(usize, AlarmLevel)>, Error> {
        let has_times = !chunk.t.is_empty();
        if chunk.samples() > 0 && *self.has_times.get_or_insert(has_times) != has_times {
            return Err(Error::invalid_field("send `t` with every chunk of a stream, or with none"));
        }
        let (structure, mut blind) = (monitor.structure(), Vec::new());
        for (sample, number) in (first..first + chunk.samples()).enumerate() {
            let tick = match chunk.t.get(sample) {
                Some(&t) => self.tick_at(t, number, layout)?,
                None => Some(number),
            };
            let samples = self.take(chunk, sample, number, tick);
            let ends_step = self.numbers.last() == Some(&number) && structure.ends_step(&self.recent);
            let arrival = Arrival { samples, judged: if ends_step { structure.stride } else { 0 } };
            let so_far = (!monitor.is_endless()).then(|| tick.unwrap_or(0).max(number));
            if self.coverage.note(arrival, structure.context(), so_far, &monitor.model.gaps) {
                blind.push((number, AlarmLevel::Alarm(Cause::Blind)));
            } else if self.coverage.is_blind {
                blind.push((number, AlarmLevel::Elevated));
            }
        }
        Ok(blind)
    }

    /// Keeps a sample if it is usable. Returns how many samples it stands for, those of a gap included.
    fn take(&mut self, chunk: &MeasuredRun, sample: usize, number: usize, tick: Option<usize>) -> usize {
        let last = self.recent.ticks.last().copied().zip(self.numbers.last().copied());
        let is_later = |tick: &usize| last.is_none_or(|(last, _)| *tick > last);
        let Some(tick) = tick.filter(is_later).filter(|_| chunk.is_complete(sample)) else {
            self.skipped += 1;
            return 1;
        };
        Arc::make_mut(&mut self.recent.states).push_col(chunk.states.col(sample).iter().copied());
        self.recent.inputs.push_col(chunk.inputs.col(sample).iter().copied());
        self.recent.ticks.push(tick);
        self.numbers.push(number);
        1 + last.map_or(0, |(last_tick, last_number)| (tick - last_tick).saturating_sub(number - last_number))
    }

    /// The grid follows the stamps slowly, as it does for a whole run, but it cannot look ahead.
    fn tick_at(&mut self, t: f64, number: usize, layout: &Layout) -> Result<Option<usize>, Error> {
        if t.is_nan() {
            return Ok(None);
        }
        if let Some(last) = self.stamps.last().filter(|last| t < **last) {
            return Err(Error::new(
                ErrorCode::TimeRunsBackwards,
                format!("time runs backwards at sample {number}, from t = {last} to {t}"),
            ));
        }
        self.stamps.push(t);
        if self.stamps.len() == RATE_STAMPS || number == RATE_STAMPS / 8 {
            layout.check_rate(&self.stamps)?;
        }
        if self.stamps.len() == RATE_STAMPS {
            self.stamps = vec![t];
        }
        let origin = *self.origin.get_or_insert(t - number as f64 * layout.dt.unwrap_or(0.0));
        let Some(position) = layout.dt.map(|dt| (t - origin) / dt - self.phase) else {
            return Ok(Some(number));
        };
        if position > 1e12 {
            return Err(Error::invalid_field(
                "`t` spans more than 1e12 sampling intervals; look for a wrong time stamp",
            ));
        }
        self.phase += (position - position.round()) / (number + 1).min(10) as f64;
        Ok(Some(position.round() as usize))
    }

    /// Returns the episodes that have ended.
    fn report_alarms(
        &mut self,
        alarm_levels: &[(usize, AlarmLevel)],
        output: &MonitorOutput,
        layout: &Layout,
        monitor: Monitor,
        alarms: &mut AlarmHistory,
    ) -> Vec<Episode> {
        let (counts_every_alarm, mut ended) = (monitor.counts_every_alarm(), Vec::new());
        for &(number, alarm_level) in alarm_levels {
            if alarms.raised_at.is_some() && !monitor.is_endless() {
                break;
            }
            ended.extend(self.episodes.note(number, alarm_level, output, layout));
            let (AlarmLevel::Alarm(cause), Some(episode)) = (alarm_level, &self.episodes.open) else {
                continue;
            };
            (alarms.count, alarms.raised_at, alarms.summary) = if counts_every_alarm {
                (alarms.count + 1, Some(number), sentence(cause, number, layout))
            } else {
                (episode.number, Some(episode.raised_at), episode.summary.clone())
            };
        }
        alarms.is_open =
            if monitor.is_endless() { self.episodes.open.is_some() } else { alarms.raised_at.is_some() };
        ended
    }
}
