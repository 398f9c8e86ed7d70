//! Where a failed run went wrong: in which channel, from when, and in what way.

use std::ops::Range;

use super::assessment::Assessment;
use super::numeric::{blocks, mean};
use super::steps::Steps;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symptom {
    Faster,
    Slower,
    DriftsUp,
    DriftsDown,
    Erratic,
    Jolt,
    AboveCurve,
    BelowCurve,
    Frozen,
    Still,
    LeavesValue,
    OutOfRange,
}

#[derive(Clone, Copy, Debug)]
pub struct Deviation {
    /// Numbered as in `Signals::name`.
    pub signal: usize,
    pub symptom: Symptom,
    /// Places on the run's grid.
    pub from: usize,
    /// `None` when it lasts to the end of the run.
    pub until: Option<usize>,
}

impl Assessment {
    /// The strongest deviation. It means something only for a run that failed.
    pub fn deviation(&self, is_out_of_range: bool) -> Deviation {
        if let Some(known) = self.excursion.filter(|_| is_out_of_range).or(self.pattern) {
            return known;
        }
        let channels = 0..self.channel_ln_p.len();
        let channel =
            channels.min_by(|&a, &b| self.channel_ln_p[a].total_cmp(&self.channel_ln_p[b])).unwrap_or(0);
        let z: Vec<f64> = self.steps.z.row(channel).collect();
        let stretch = deviating_stretch(&z);
        Deviation::over(&self.steps, channel, symptom(&self.steps, channel, stretch.clone()), stretch)
    }
}

impl Deviation {
    fn over(steps: &Steps, channel: usize, symptom: Symptom, stretch: Range<usize>) -> Self {
        let until = (stretch.end < steps.count()).then(|| steps.ticks[stretch.end - 1] + steps.stride);
        Self { signal: channel, symptom, from: steps.ticks[stretch.start], until }
    }
}

/// Running sums of z and z², which give any stretch's likelihood ratio at once.
struct Sums(Vec<(f64, f64)>);

impl Sums {
    fn of(z: &[f64]) -> Self {
        let running = z.iter().scan((0.0, 0.0), |sums, z| {
            *sums = (sums.0 + z, sums.1 + z * z);
            Some(*sums)
        });
        Self([(0.0, 0.0)].into_iter().chain(running).collect())
    }

    /// The log likelihood ratio of the best shifted and widened normal against the standard one.
    fn gain(&self, stretch: &Range<usize>) -> f64 {
        let (start, end, count) = (self.0[stretch.start], self.0[stretch.end], stretch.len() as f64);
        let (shift, square) = ((end.0 - start.0) / count, (end.1 - start.1) / count);
        let variance = (square - shift * shift).max(1.0);
        0.5 * count * (square - variance.ln() - (square - shift * shift) / variance)
    }
}

/// The stretch of `z` least like standard normal noise.
pub(super) fn deviating_stretch(z: &[f64]) -> Range<usize> {
    // Capped, so that the start of a fault is not outshone by its worst part.
    let capped: Vec<f64> = z.iter().map(|z| z.clamp(-10.0, 10.0)).collect();
    let (sums, count) = (Sums::of(&capped), z.len());
    let best = |stretches: &mut dyn Iterator<Item = Range<usize>>| {
        let gains = stretches.map(|stretch| (sums.gain(&stretch), stretch));
        gains.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0..count, |(_, stretch)| stretch)
    };
    let lasting = best(&mut (0..count).map(|start| start..count));
    let widths = (0..usize::BITS).map(|power| 1 << power).take_while(|&width| width <= count);
    let mut passing = best(&mut widths.flat_map(|width| blocks(count, width)));
    passing = best(&mut (0..passing.end).map(|start| start..passing.end));
    passing = best(&mut (passing.start + 1..=count).map(|end| passing.start..end));
    // An end is one more thing fitted, so it has to earn its place.
    if sums.gain(&passing) > sums.gain(&lasting) + 2.0 + (count as f64).ln() { passing } else { lasting }
}

fn symptom(steps: &Steps, channel: usize, stretch: Range<usize>) -> Symptom {
    if stretch.len() <= 3 && steps.count() > 6 {
        return Symptom::Jolt;
    }
    let std = |step| (steps.gp_variance[(channel, step)] + steps.noise_variance[(channel, step)]).sqrt();
    let correlation = |pattern: &dyn Fn(usize) -> f64| {
        let scaled = stretch
            .clone()
            .map(|step| (steps.residual(channel, step) / std(step), pattern(step) / std(step)));
        let squares = mean(scaled.clone().map(|(r, _)| r * r)) * mean(scaled.clone().map(|(_, p)| p * p));
        mean(scaled.map(|(r, p)| r * p)) / squares.sqrt().max(f64::MIN_POSITIVE)
    };
    let pace = correlation(&|step| steps.predicted[(channel, step)]);
    let drift = correlation(&|_| 1.0);
    match pace.abs().max(drift.abs()) {
        ..0.4 => Symptom::Erratic,
        _ if pace >= drift.abs() => Symptom::Faster,
        _ if -pace >= drift.abs() => Symptom::Slower,
        _ if drift > 0.0 => Symptom::DriftsUp,
        _ => Symptom::DriftsDown,
    }
}
