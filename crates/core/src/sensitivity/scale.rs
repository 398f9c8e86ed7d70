//! How large a channel's signal is, to set a fault beside.

use plumbline_runs::GriddedRun;

use crate::numeric::{mean, median};
use crate::variation::vibrates;

#[derive(Clone, Copy, Debug)]
pub struct ChannelScale {
    pub channel: usize,
    pub centre: f64,
    /// From the least reading of a usual run to its greatest. Where most runs are flat, it is the range.
    pub height: f64,
    /// The same over all runs.
    pub range: f64,
    /// How the runs' means vary.
    pub level_scatter: f64,
    /// By what share their standard deviations vary.
    pub swing_scatter: f64,
    /// That of a usual run.
    pub roughness: f64,
    pub vibrates: bool,
}

/// One channel of one run, in three numbers.
pub struct ChannelOutline {
    /// The mean.
    pub level: f64,
    /// The standard deviation.
    pub swing: f64,
    /// How far a reading lies from the middle of its neighbours, on average.
    pub roughness: f64,
}

impl ChannelOutline {
    pub fn of(run: &GriddedRun, channel: usize) -> Self {
        let at = |sample: usize| run.states[(channel, sample)];
        let bend = |next: usize| (at(next - 1) - at(next - 2).midpoint(at(next))).abs();
        Self {
            level: mean(run.readings(channel)),
            swing: deviation(&|| run.readings(channel)),
            roughness: mean((2..run.samples()).map(bend)),
        }
    }
}

impl ChannelScale {
    /// One for each channel that changes in these runs.
    pub fn of_channels(runs: &[GriddedRun]) -> Vec<Self> {
        let channels = runs.first().map_or(0, |run| run.states.rows());
        (0..channels).filter_map(|channel| Self::of(runs, channel)).collect()
    }

    fn of(runs: &[GriddedRun], channel: usize) -> Option<Self> {
        let all = || runs.iter().flat_map(|run| run.readings(channel));
        let range = extent(&all);
        let height = median(runs.iter().map(|run| extent(&|| run.readings(channel))));
        let outlines: Vec<ChannelOutline> = runs.iter().map(|run| ChannelOutline::of(run, channel)).collect();
        let swings = || outlines.iter().map(|outline| outline.swing);
        (range > 0.0).then(|| Self {
            channel,
            centre: mean(all()),
            height: if height > 0.0 { height } else { range },
            range,
            level_scatter: deviation(&|| outlines.iter().map(|outline| outline.level)),
            swing_scatter: deviation(&swings) / mean(swings()),
            roughness: median(outlines.iter().map(|outline| outline.roughness)),
            vibrates: vibrates(runs, channel),
        })
    }
}

fn extent<Values: Iterator<Item = f64>>(values: &impl Fn() -> Values) -> f64 {
    values().reduce(f64::max).zip(values().reduce(f64::min)).map_or(0.0, |(high, low)| high - low)
}

fn deviation<Values: Iterator<Item = f64>>(values: &impl Fn() -> Values) -> f64 {
    let centre = mean(values());
    mean(values().map(|value| (value - centre).powi(2))).sqrt()
}
