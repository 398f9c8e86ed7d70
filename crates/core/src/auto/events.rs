//! Which finding words a failure: the earliest physical event, since what follows may only be its consequence.

use super::results::{CheckResult, Results};
use crate::checks::{Deviation, Extent, Subject, Symptom};
use crate::numeric::mean;
use crate::types::Test;

/// The chance that a good run shows a clear event.
const CHANCE_OF_EVENT: f64 = 0.02;
/// An event has begun where its check has this share of its evidence, so that a gross one is not dated by its faint edge.
const SHARE_AT_ONSET: f64 = 0.3;
/// Events that begin within this share of the run, or within so many samples, are one.
const SAME_TIME: (f64, usize) = (0.03, 6);
/// The mean square of z in a stretch of noise.
const NOISY: f64 = 3.0;
/// The checks that find events, by how exactly each tells what happened and when.
const FINDERS: [&str; 6] = ["stuck", "bump", "local", "peak", "burst", "spike"];

#[derive(Clone, Copy)]
struct Event {
    deviation: Deviation,
    /// Its check's place in `FINDERS`.
    finder: usize,
    /// Whether it is in a signal's own curve, and so cannot be the echo of another signal's fault.
    is_in_curve: bool,
}

impl Results<'_> {
    /// `None` if only the residuals can be described.
    pub fn earliest_event(&self, counts: impl Fn(&CheckResult) -> bool) -> Option<Deviation> {
        let leading = self.leading(&counts)?;
        let (strongest, timing) = (|| self.explain(leading), self.wrong_timing());
        if leading.check.is_veto() {
            return strongest();
        }
        if leading.check.is_about(Subject::Length) {
            // The curves of a run of the wrong length are wrong throughout, but its residuals are not.
            return self
                .first_of(self.events(self.clear_level(), |result| !result.check.needs_whole_run()))
                .or_else(strongest);
        }
        if let Some(finding) = self.in_vibration(leading) {
            return Some(finding);
        }
        if timing.is_some_and(|timing| matches!(timing.symptom, Symptom::Phase { explains_curves: true, .. }))
        {
            return timing;
        }
        let faint_event = || {
            let signal = strongest().map(|deviation| deviation.signal).or(leading.check.usage.signal);
            self.first_of(self.events(CHANCE_OF_EVENT.ln(), |result| result.check.usage.signal == signal))
        };
        let event = || self.first_of(self.events(self.clear_level(), &counts));
        self.wrong_gain()
            .or_else(event)
            .or(timing)
            .or_else(faint_event)
            .or_else(|| self.overall(leading))
            .or_else(strongest)
    }

    /// The ln p below which one of all the checks that find events has found one.
    fn clear_level(&self) -> f64 {
        (CHANCE_OF_EVENT / self.checks.iter().filter_map(finder).count().max(1) as f64).ln()
    }

    /// Those below this ln p. What lasts from the run's start to its end is no event.
    fn events(&self, level: f64, counts: impl Fn(&CheckResult) -> bool) -> Vec<Event> {
        let event = |result: &CheckResult| {
            let finder = finder(result)?;
            let deviation = self.first_event(result, level.min(SHARE_AT_ONSET * result.evidence.ln_p))?;
            let (deviation, is_noise) =
                self.noise_around(deviation).map_or((deviation, false), |noise| (noise, true));
            let is_throughout = self.is_off_throughout(deviation.signal)
                || (deviation.from <= self.margin()
                    && deviation.until.is_none_or(|until| 2 * until > self.span()));
            let is_in_curve = result.check.test() != Test::Burst && !is_noise;
            (!is_throughout || result.check.test() == Test::Frozen).then_some(Event {
                deviation,
                finder,
                is_in_curve,
            })
        };
        let clear = self.checks.iter().filter(|result| counts(result) && result.evidence.ln_p <= level);
        let mut events: Vec<Event> = clear.filter_map(event).collect();
        // A fault in one signal can upset the alignment, and so the curves, of another.
        let in_residuals: Vec<usize> =
            events.iter().filter(|event| !event.is_in_curve).map(|event| event.deviation.signal).collect();
        events.retain(|event| {
            FINDERS[event.finder] != "local"
                || in_residuals.is_empty()
                || in_residuals.contains(&event.deviation.signal)
        });
        events
    }

    /// The stretch of noise that an event lies well inside of, and so is only the worst part of.
    fn noise_around(&self, event: Deviation) -> Option<Deviation> {
        let residuals = &self.measured.residuals;
        let step_at = |tick: usize| {
            residuals.steps.ticks.partition_point(|&other| other < tick).min(residuals.steps.count() - 1)
        };
        let noise = Deviation::around_step(residuals, event.signal, step_at(event.from));
        let before = &residuals.normal_scores[event.signal]
            [step_at(noise.from).min(step_at(event.from))..step_at(event.from)];
        let is_noisy = mean(before.iter().map(|z| z * z)) > NOISY;
        (noise.from + self.margin() < event.from && is_noisy).then_some(noise)
    }

    /// Whether a channel's residuals are clearly too large, and nearly as much so at both ends of the run.
    fn is_off_throughout(&self, channel: usize) -> bool {
        let is_its_energy = |result: &&CheckResult| {
            result.check.test() == Test::Energy && result.check.usage.signal == Some(channel)
        };
        let scores = &self.measured.residuals.normal_scores[channel];
        let (excess, end) =
            (|scores: &[f64]| mean(scores.iter().map(|z| z * z)) - 1.0, scores.len().div_ceil(6));
        self.checks
            .iter()
            .find(is_its_energy)
            .is_some_and(|result| result.evidence.ln_p < CHANCE_OF_EVENT.ln())
            && excess(&scores[..end]).min(excess(&scores[scores.len() - end..])) > excess(scores) / 3.0
    }

    /// Of those that begin first, the most exact one in the channel that is most to blame.
    fn first_of(&self, mut events: Vec<Event>) -> Option<Deviation> {
        let first = events.iter().map(|event| event.deviation.from).min()?;
        events.retain(|event| event.deviation.from <= first + self.margin());
        let blame = |event: &Event| (!event.is_in_curve, self.channel_ln_p(event.deviation.signal));
        let blamed = events.iter().map(|event| (blame(event), event.deviation.signal));
        let (_, signal) = blamed.min_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
        events.retain(|event| event.deviation.signal == signal);
        // A step or a stretch of noise has bumps too, but is none.
        let lasts =
            |event: &Event| event.deviation.until.is_none_or(|until| until > first + 3 * self.margin());
        if events.iter().filter(|event| !event.is_in_curve).any(lasts) {
            events.retain(|event| FINDERS[event.finder] != "bump");
        }
        events.into_iter().min_by_key(|event| event.finder).map(|event| event.deviation)
    }

    /// A curve that is too high or too low as a whole is so from the start, whatever events that causes.
    fn wrong_gain(&self) -> Option<Deviation> {
        let modes = self.checks.iter().filter(|result| result.check.test() == Test::Modes);
        let strongest = modes.min_by(|a, b| a.evidence.ln_p.total_cmp(&b.evidence.ln_p))?;
        let deviation = self.explain(strongest).filter(|_| strongest.evidence.ln_p < self.clear_level())?;
        matches!(deviation.symptom, Symptom::Gain(_) | Symptom::Offset(_)).then_some(deviation)
    }

    /// What a specialist would say first, if it is clear and no other check is far clearer.
    fn in_vibration(&self, leading: &CheckResult) -> Option<Deviation> {
        let finding = |name: &str, share: f64| {
            let level = (0.25 * CHANCE_OF_EVENT).ln().min(share * leading.evidence.ln_p);
            let clear = self
                .checks
                .iter()
                .filter(|result| result.check.kind.name == name && result.evidence.ln_p <= level);
            self.explain(clear.min_by(|a, b| a.evidence.ln_p.total_cmp(&b.evidence.ln_p))?)
        };
        let beats = finding("modulation", SHARE_AT_ONSET);
        let impacts =
            beats.filter(|beats| matches!(beats.symptom, Symptom::Impacts { has_harmonics: true, .. }));
        let lone_event = || {
            let event = self.lone_event(leading)?;
            let is_brief = event.until.is_some_and(|until| 2 * (until - event.from) <= self.margin());
            let is_same = |click: &Deviation| is_brief && click.from.abs_diff(event.from) <= self.margin();
            finding("impacts", SHARE_AT_ONSET).filter(is_same).or(Some(event))
        };
        // A wrong speed upsets every other test, and one event smears the spectrum. Impacts that repeat also make
        // lines and clicks, whereas a new line merely beats with the old ones.
        finding("speed", 0.0)
            .or_else(lone_event)
            .or(impacts)
            .or_else(|| finding("lost_lines", 1.0))
            .or_else(|| finding("lines", SHARE_AT_ONSET))
            .or_else(|| finding("lost_lines", SHARE_AT_ONSET))
            .or(beats)
            .or_else(|| finding("impacts", SHARE_AT_ONSET))
    }

    /// On vibration, a clear event in a channel whose residuals show nothing like it before or after.
    fn lone_event(&self, leading: &CheckResult) -> Option<Deviation> {
        self.checks.iter().find(|result| result.check.test() == Test::Lines)?;
        let level = self.clear_level().min(SHARE_AT_ONSET * leading.evidence.ln_p);
        let event = self.first_of(self.events(level, |result| result.check.test() == Test::Burst))?;
        event.stands_alone(&self.measured.residuals, self.margin()).then_some(event)
    }

    fn wrong_timing(&self) -> Option<Deviation> {
        let is_clear = |result: &&CheckResult| {
            result.check.test() == Test::Timing && result.evidence.ln_p < (0.1 * CHANCE_OF_EVENT).ln()
        };
        self.explain(self.checks.iter().find(is_clear)?)
    }

    /// For a fault without an onset: what a check on whole runs says of the leading signal. Where the residuals are
    /// too large throughout, that is the frequency.
    fn overall(&self, leading: &CheckResult) -> Option<Deviation> {
        let signal =
            self.explain(leading).map(|deviation| deviation.signal).or(leading.check.usage.signal)?;
        let (channels, is_vague) =
            (self.measured.residuals.steps.z.rows(), leading.check.kind.extent != Extent::Overall);
        let tests = match leading.check.test() {
            _ if signal < channels && self.is_off_throughout(signal) => &[Test::Spectrum][..],
            test if is_vague || test == Test::Parameters => &[Test::Level, Test::Spectrum, Test::Modes],
            _ => &[],
        };
        let is_telling = |result: &&CheckResult| {
            tests.contains(&result.check.test())
                && result.evidence.ln_p < (SHARE_AT_ONSET * leading.evidence.ln_p).min(CHANCE_OF_EVENT.ln())
                && result.check.usage.signal == Some(signal)
        };
        self.explain(
            self.checks
                .iter()
                .filter(is_telling)
                .min_by(|a, b| a.evidence.ln_p.total_cmp(&b.evidence.ln_p))?,
        )
    }

    fn span(&self) -> usize {
        self.measured.run.run.span()
    }

    fn margin(&self) -> usize {
        ((SAME_TIME.0 * self.span() as f64) as usize).max(SAME_TIME.1)
    }
}

fn finder(result: &CheckResult) -> Option<usize> {
    FINDERS.iter().position(|name| *name == result.check.kind.name)
}
