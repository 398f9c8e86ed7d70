//! A stream's memory: its last few hundred samples on the model's grid, and the detector's watch.

use super::coverage::{Arrival, Coverage};
use super::episode::{BLIND, Episode, Episodes, sentence};
use super::status::{Status, Terms};
use crate::clock;
use crate::detector::{Matrix, Observation, Run, Standing, Steps, Watch, Watched};
use crate::ingest::{Error, Layout, RawRun};
use crate::scoring::{Clock, LoadedModel, StepList, log10};
use crate::warning::Warning;

/// The sample rate is checked on each full group of this many stamps, and on the first few.
const RATE_STAMPS: usize = 64;

pub struct Live {
    pub recent: Run,
    /// The number in the stream of each recent sample.
    pub numbers: Vec<usize>,
    pub watch: Watch,
    /// `None` before the first chunk.
    pub has_times: Option<bool>,
    pub origin: Option<f64>,
    /// How far the grid has followed the stamps, in intervals.
    pub phase: f64,
    pub stamps: Vec<f64>,
    /// Samples that lacked a value or repeated a time.
    pub skipped: usize,
    pub coverage: Coverage,
    pub episodes: Episodes,
}

/// What one chunk brought.
pub struct Progress {
    pub steps: Steps,
    /// For each sample, in multiples of the limit. NaN where nothing was judged.
    pub evidence: Vec<f32>,
    /// The episodes that it ended.
    pub ended: Vec<Episode>,
}

impl Live {
    pub fn new(layout: &Layout) -> Self {
        let none = |names: &[String]| Matrix::zeros(names.len(), 0);
        Self {
            recent: Run::regular("", none(&layout.signals.channels), none(&layout.signals.inputs)),
            numbers: Vec::new(),
            watch: Watch::default(),
            has_times: None,
            origin: None,
            phase: 0.0,
            stamps: Vec::new(),
            skipped: 0,
            coverage: Coverage::default(),
            episodes: Episodes::default(),
        }
    }

    /// Takes the samples that follow `status.samples`.
    pub fn advance(
        &mut self,
        model: &LoadedModel,
        terms: &Terms,
        chunk: &RawRun,
        status: &mut Status,
    ) -> Result<Progress, Error> {
        let (monitor, first, waited) = (terms.monitor(model), status.samples, status.seconds_since_update());
        if chunk.samples() > 0 {
            self.watch.has_paused |= chunk.t.is_empty() && status.rhythm.has_paused_after(waited);
            status
                .rhythm
                .note(waited, chunk.samples() as f64 * model.layout.dt.or(terms.options.dt).unwrap_or(0.0));
        }
        let mut standings = self.remember(chunk, first, model, terms)?;
        let watched = monitor.watch(&mut self.watch, &self.recent);
        let watched = watched.map_err(|error| Error::new(error.code(), error.to_string()))?;
        let mut evidence = vec![f32::NAN; chunk.samples()];
        for &Observation { tick, evidence: own, standing } in &watched.observations {
            let number = self.numbers[self.recent.ticks.partition_point(|&other| other < tick)].max(first);
            evidence.get_mut(number - first).into_iter().for_each(|slot| *slot = own as f32);
            standings.push((number, standing));
        }
        standings.sort_by_key(|(number, _)| *number);
        status.samples += chunk.samples();
        let ended = self.report_alarms(&standings, &watched, model, terms, status);
        self.report(chunk, status);

        self.recent = self.recent.between(monitor.first_tick_needed(&self.watch), usize::MAX);
        self.numbers.drain(..self.numbers.len() - self.recent.samples());
        Ok(Progress { steps: watched.steps, evidence, ended })
    }

    /// Puts a chunk on the grid. `first` is the number in the stream of its first sample.
    ///
    /// Returns the samples at which the stream is blind: an alarm at the first, which the others keep open.
    fn remember(
        &mut self,
        chunk: &RawRun,
        first: usize,
        model: &LoadedModel,
        terms: &Terms,
    ) -> Result<Vec<(usize, Standing)>, Error> {
        let has_times = !chunk.t.is_empty();
        if chunk.samples() > 0 && *self.has_times.get_or_insert(has_times) != has_times {
            return Err(Error::invalid_field("send `t` with every chunk of a stream, or with none"));
        }
        let (structure, mut blind) = (terms.monitor(model).structure(), Vec::new());
        for (sample, number) in (first..first + chunk.samples()).enumerate() {
            let tick = match chunk.t.get(sample) {
                Some(&t) => self.tick_at(t, number, &model.layout)?,
                None => Some(number),
            };
            let samples = self.take(chunk, sample, number, tick);
            let ends_step = self.numbers.last() == Some(&number) && structure.ends_step(&self.recent);
            let arrival = Arrival { samples, judged: if ends_step { structure.stride } else { 0 } };
            let so_far = (!terms.is_endless()).then(|| tick.unwrap_or(0).max(number));
            if self.coverage.note(arrival, structure.context(), so_far) {
                blind.push((number, Standing::Alarm(BLIND)));
            } else if self.coverage.is_blind {
                blind.push((number, Standing::Uneasy));
            }
        }
        Ok(blind)
    }

    /// Keeps a sample if it is usable. Returns how many samples it stands for, those of a gap included.
    fn take(&mut self, chunk: &RawRun, sample: usize, number: usize, tick: Option<usize>) -> usize {
        let last = self.recent.ticks.last().copied().zip(self.numbers.last().copied());
        let is_later = |tick: &usize| last.is_none_or(|(last, _)| *tick > last);
        let Some(tick) = tick.filter(is_later).filter(|_| chunk.is_complete(sample)) else {
            self.skipped += 1;
            return 1;
        };
        self.recent.states.push_col(chunk.states.col(sample).iter().copied());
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
                "time_runs_backwards",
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

    /// A run that ends keeps its first alarm, and endless monitoring shows its latest. Returns those that ended.
    fn report_alarms(
        &mut self,
        standings: &[(usize, Standing)],
        watched: &Watched,
        model: &LoadedModel,
        terms: &Terms,
        status: &mut Status,
    ) -> Vec<Episode> {
        let (counts_every_alarm, mut ended) = (terms.monitor(model).counts_every_alarm(), Vec::new());
        for &(number, standing) in standings {
            if status.alarm && !terms.is_endless() {
                break;
            }
            ended.extend(self.episodes.note(number, standing, watched, &model.layout));
            let (Standing::Alarm(cause), Some(episode)) = (standing, &self.episodes.open) else { continue };
            let (alarms, alarm_at, summary) = if counts_every_alarm {
                (status.alarms + 1, number, sentence(cause, number, &model.layout))
            } else {
                (episode.number, episode.raised_at, episode.summary.clone())
            };
            (status.alarm, status.alarms, status.alarm_at, status.summary) =
                (true, alarms, alarm_at as i64, summary);
        }
        status.alarming = if terms.is_endless() { self.episodes.open.is_some() } else { status.alarm };
        ended
    }

    fn report(&self, chunk: &RawRun, status: &mut Status) {
        for note in &chunk.notes {
            if status.warnings.iter().all(|warning| warning.code != note.code) {
                status.warnings.push(note.clone());
            }
        }
        (status.p_value, status.log10_p) = (self.watch.ln_p.exp(), log10(self.watch.ln_p));
        status.updated_at = clock::now();
        status.warnings.retain(|warning| warning.code != "samples_skipped");
        if self.skipped > 0 {
            let message = format!(
                "{} of {} samples lack a value or repeat a time, and are not judged",
                self.skipped, status.samples
            );
            status.warnings.push(Warning::new("samples_skipped", message));
        }
    }

    pub fn answer(&self, layout: &Layout, terms: &Terms, status: &Status, steps: &Steps) -> Vec<u8> {
        let clock = Clock { start: self.origin.unwrap_or(0.0), dt: layout.dt.unwrap_or(1.0) };
        StepList { steps, clock, options: terms.options.step_options() }.after(status)
    }
}
