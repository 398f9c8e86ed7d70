//! Gives each stamped sample the nearest grid point. Of several on one point, the last is kept.

use std::f64::consts::TAU;

use super::jitter::remove_jitter;
use super::repairs::{LONG_GAP, Repair, Repairs};
use super::usable::{UsableSamples, gaps};
use crate::codes::ErrorCode;
use crate::error::{Error, Result};
use crate::gridded::GriddedRun;
use crate::interval::rounding;

/// Stamps further than this share of an interval from the grid count as jitter.
const JITTER_THRESHOLD: f64 = 0.02;
/// Stamps further than this hardly belong to it.
const STRAY_THRESHOLD: f64 = 0.15;
/// The grid's phase starts from this many stamps, and then moves by this share of each one's offset.
const PHASE_SAMPLES: usize = 16;
const PHASE_GAIN: f64 = 0.1;

pub fn snap(usable: &UsableSamples, dt: f64, repairs: &mut Repairs) -> Result<GriddedRun> {
    let (measured, origin) = (usable.measured, usable.measured.start());
    let positions: Vec<f64> =
        usable.samples.iter().map(|&sample| (measured.t[sample] - origin) / dt).collect();
    if positions.last().is_some_and(|last| *last > 1e12) {
        return Err(Error::invalid_field(
            "`t` spans more than 1e12 sampling intervals; look for a wrong time stamp",
        ));
    }
    let snapped = Snapped::of(&positions);
    let repeats = positions.len() - snapped.kept.len();
    snapped.check_regular(repeats)?;

    let jittered = snapped.further_than(JITTER_THRESHOLD + rounding(&measured.t) / dt);
    let in_short_gaps: usize = gaps(&snapped.ticks).filter(|&gap| gap < LONG_GAP).sum();
    repairs.note(Repair::RepeatedStamps, repeats, measured);
    repairs.note(Repair::ShortGaps, in_short_gaps.saturating_sub(usable.missing()), measured);
    repairs.note(Repair::LongGaps, usable.long_gaps(&snapped.ticks), measured);
    repairs.note(Repair::Jitter, jittered, measured);

    let samples: Vec<usize> = snapped.kept.iter().map(|&place| usable.samples[place]).collect();
    let mut run = usable.run(&samples, snapped.ticks);
    if jittered > 0 {
        let times: Vec<f64> = snapped.kept.iter().map(|&place| positions[place]).collect();
        remove_jitter(&mut run, &times);
    }
    Ok(run)
}

/// One entry for each grid point that has a sample.
#[derive(Default)]
struct Snapped {
    /// The sample's place among the positions.
    kept: Vec<usize>,
    ticks: Vec<usize>,
    /// From the grid point, in intervals.
    offsets: Vec<f64>,
}

impl Snapped {
    /// `positions` are times in intervals. The grid follows them slowly, so that neither jitter nor a drifting
    /// clock opens false gaps.
    fn of(positions: &[f64]) -> Self {
        let (mut snapped, mut phase) = (Self::default(), first_phase(positions));
        for (place, position) in positions.iter().enumerate() {
            let last = snapped.ticks.last().copied();
            let tick = (position - phase).round().max(last.unwrap_or(0) as f64);
            let offset = position - phase - tick;
            phase += PHASE_GAIN * offset;
            if last == Some(tick as usize) {
                snapped.kept.pop();
                snapped.ticks.pop();
                snapped.offsets.pop();
            }
            snapped.kept.push(place);
            snapped.ticks.push(tick as usize);
            snapped.offsets.push(offset);
        }
        // Samples without values at the start keep their places.
        let start = snapped.ticks[0].saturating_sub(positions[0].round() as usize);
        snapped.ticks.iter_mut().for_each(|tick| *tick -= start);
        snapped
    }

    fn further_than(&self, threshold: f64) -> usize {
        self.offsets.iter().filter(|offset| offset.abs() > threshold).count()
    }

    /// There is no grid if a third of the stamps stray from it, and a quarter repeat or follow a gap.
    fn check_regular(&self, repeats: usize) -> Result<()> {
        let (kept, breaks) = (self.kept.len(), gaps(&self.ticks).filter(|&gap| gap > 0).count());
        if 3 * self.further_than(STRAY_THRESHOLD) > kept && 4 * (repeats + breaks) > kept + repeats {
            let detail = "its time stamps are too uneven for any regular grid; add `resample=true` and `dt=`, or `time=none` and \
                          `dt=` if the samples were taken evenly and only stamped late";
            return Err(Error::new(ErrorCode::TimeUneven, detail));
        }
        Ok(())
    }
}

/// The circular mean of the first positions' fractions.
fn first_phase(positions: &[f64]) -> f64 {
    let angles = positions.iter().take(PHASE_SAMPLES).map(|position| (TAU * position).sin_cos());
    let (sine, cosine) = angles.fold((0.0, 0.0), |sums, (sine, cosine)| (sums.0 + sine, sums.1 + cosine));
    if sine.abs() < 1e-6 { 0.0 } else { sine.atan2(cosine) / TAU }
}
