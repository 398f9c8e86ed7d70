//! Judges a run step by step while it is being recorded.

use serde::{Deserialize, Serialize};

use super::assessment::Test;
use super::auto::Gauges;
use super::error::{Error, Result};
use super::evidence::{Evidence, ln_add, ln_mean, weight_from};
use super::noise::StatedNoise;
use super::run::Run;
use super::steps::Steps;
use super::{Learnt, Model};

/// Steps are whitened a segment at a time, given the segments just before. That bounds the cost and
/// the state, and makes z depend on the samples alone, not on how they arrived.
const SEGMENT_STEPS: usize = 128;
const CONTEXT_SEGMENTS: usize = 2;
/// For a model that has no usual run length.
const PLAIN_EPOCH: usize = 100;
/// The share of alpha for a run's usual length. The rest is spread over what may follow.
const FIRST_EPOCH_SHARE: f64 = 0.75;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Promise {
    /// The chance that a good run alarms at any point.
    Alpha(f64),
    /// The least mean number of samples between false alarms.
    SamplesBetween(f64),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Alarm {
    /// The place on the grid of the sample that raised it.
    pub tick: usize,
    pub test: Test,
    pub signal: Option<usize>,
}

/// The strongest evidence at one step, as a p-value that allows for the other checks.
#[derive(Clone, Copy)]
pub struct Sign {
    pub ln_p: f64,
    pub test: Test,
    pub signal: Option<usize>,
}

/// All that is remembered of the steps so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Watch {
    /// Steps that start before this place on the grid have been judged.
    next_tick: usize,
    steps: usize,
    /// For each channel, where the noise is taken as known.
    evidence: Vec<Evidence>,
    gauges: Gauges,
    /// The least so far. In endless monitoring, the present one.
    pub ln_p: f64,
    /// The first. In endless monitoring, the latest.
    pub alarm: Option<Alarm>,
    pub alarms: usize,
}

impl Model {
    /// The level below which a watch's p-value raises the alarm.
    pub fn level(&self, promise: Promise) -> f64 {
        match promise {
            Promise::Alpha(alpha) => alpha,
            // An alarm may come early within its epoch, so one epoch is added.
            Promise::SamplesBetween(samples) => {
                let epoch = (self.epoch() * self.lags_and_stride().1) as f64;
                epoch / (samples + epoch)
            }
        }
    }

    /// Samples before this place on the grid will not be needed again.
    pub fn first_tick_needed(&self, watch: &Watch) -> usize {
        self.context_start(watch.next_tick / self.segment_ticks())
    }

    /// Judges the steps of `run` that `watch` has not seen, and returns them.
    pub fn watch(
        &self,
        watch: &mut Watch,
        run: &Run,
        noise: Option<&StatedNoise>,
        promise: Promise,
    ) -> Result<Steps> {
        let (stride, length) = (self.lags_and_stride().1, self.segment_ticks());
        let mut judged = Steps::none(self.signals.channels.len(), stride);
        let mut segments: Vec<usize> =
            run.ticks.iter().filter(|&&tick| tick >= watch.next_tick).map(|tick| tick / length).collect();
        segments.dedup();
        for segment in segments {
            let window = run.between(self.context_start(segment), (segment + 1) * length);
            let Some(steps) = self.residuals(&window, noise, 1.0)? else { continue };
            let readings = match &self.learnt {
                Learnt::Chi2(_) => None,
                Learnt::Auto(model) => Some((model, model.readings(&window, &steps, noise)?)),
            };
            for step in steps.ticks.partition_point(|&tick| tick < watch.next_tick)..steps.count() {
                let (epoch, theory_share) =
                    (self.epoch(), readings.as_ref().map_or(1.0, |(model, _)| model.theory_share()));
                if watch.steps.is_multiple_of(epoch) {
                    watch.gauges = Gauges::default();
                }
                let calibrated = readings.as_ref().map(|(model, readings)| {
                    let sign = model.sign(&mut watch.gauges, readings, step);
                    Sign { ln_p: sign.ln_p - epoch_share(watch.steps / epoch, promise).ln(), ..sign }
                });
                let theoretical =
                    (theory_share > 0.0).then(|| watch.weigh(&steps, step, promise, (epoch, theory_share)));
                let sign = calibrated.into_iter().chain(theoretical).min_by(|a, b| a.ln_p.total_cmp(&b.ln_p));
                let sign = sign.filter(|sign| !sign.ln_p.is_nan()).ok_or(Error::Numerical)?;
                watch.note(sign, steps.ticks[step] + stride, self.level(promise), promise);
                judged.push(&steps, step);
                watch.next_tick = steps.ticks[step] + 1;
            }
        }
        // Steps that gaps have made impossible are passed too.
        watch.next_tick =
            run.ticks.last().map_or(0, |last| (last + 1).saturating_sub(stride)).max(watch.next_tick);
        Ok(judged)
    }

    fn epoch(&self) -> usize {
        match &self.learnt {
            Learnt::Chi2(_) => PLAIN_EPOCH,
            Learnt::Auto(model) => model.epoch(),
        }
    }

    fn segment_ticks(&self) -> usize {
        SEGMENT_STEPS * self.lags_and_stride().1
    }

    fn context_start(&self, segment: usize) -> usize {
        let (lags, stride) = self.lags_and_stride();
        (segment.saturating_sub(CONTEXT_SEGMENTS) * self.segment_ticks()).saturating_sub(lags * stride)
    }
}

fn epoch_share(epoch: usize, promise: Promise) -> f64 {
    match (promise, epoch as f64) {
        (Promise::SamplesBetween(_), _) => 1.0,
        (_, 0.0) => FIRST_EPOCH_SHARE,
        (_, later) => (1.0 - FIRST_EPOCH_SHARE) / (later * (later + 1.0)),
    }
}

impl Watch {
    /// Ville's bound for a run, and Shiryaev and Roberts's for an epoch of endless monitoring.
    fn weigh(&mut self, steps: &Steps, step: usize, promise: Promise, (epoch, share): (usize, f64)) -> Sign {
        let (weight, unspent) = match promise {
            Promise::Alpha(_) => {
                (weight_from(self.steps) - weight_from(self.steps + 1), weight_from(self.steps + 1))
            }
            Promise::SamplesBetween(_) => (1.0 / epoch as f64, 0.0),
        };
        self.evidence.resize(steps.z.rows(), Evidence::default());
        for (channel, evidence) in self.evidence.iter_mut().enumerate() {
            evidence.add(steps.z[(channel, step)], steps.predicted[(channel, step)], weight.ln());
        }
        let channels: Vec<f64> = self.evidence.iter().map(Evidence::ln_mean).collect();
        Sign {
            ln_p: -ln_add(ln_mean(channels.iter().copied()), unspent.ln()) - share.ln(),
            test: Test::Dynamics,
            signal: (0..channels.len()).max_by(|&a, &b| channels[a].total_cmp(&channels[b])),
        }
    }

    fn note(&mut self, sign: Sign, tick: usize, level: f64, promise: Promise) {
        let is_endless = matches!(promise, Promise::SamplesBetween(_));
        self.ln_p = sign.ln_p.clamp(-1e300, if is_endless { 0.0 } else { self.ln_p });
        self.steps += 1;
        if self.ln_p.exp() < level && (is_endless || self.alarm.is_none()) {
            self.alarm = Some(Alarm { tick, test: sign.test, signal: sign.signal });
            self.alarms += 1;
            if is_endless {
                (self.steps, self.evidence) = (0, Vec::new());
            }
        }
    }
}
