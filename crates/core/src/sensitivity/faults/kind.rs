//! What a kind of fault consists of.

use plumbline_runs::{GriddedRun, Matrix};

use crate::sensitivity::scale::ChannelScale;

/// Fractions of its multiples fill the range from 0 to 1 evenly, however few there are.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// A kind of fault that can be added to one channel of a good run.
#[derive(Debug)]
pub struct PlantedFault {
    /// What reports call it.
    pub name: &'static str,
    /// How a sentence names it, before "of" and its size.
    pub(crate) phrase: &'static str,
    pub(crate) size: FaultSize,
    /// Whether a model must see it to be of any use. Nearly every model sees noise on a smooth curve.
    pub(crate) is_of_shape: bool,
    /// Whether it is planted only in channels that vibrate.
    pub(crate) needs_vibration: bool,
    /// A size to start the search from. It moves only the time that the search takes.
    pub(crate) guess: fn(&ChannelScale) -> f64,
    /// Changes a channel's readings, which are at these places on the grid.
    pub(super) apply: fn(readings: &mut [f64], ticks: &[usize], planting: &Planting),
}

/// What a kind's size is given in. A share goes up to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FaultSize {
    InUnit,
    ShareOfSwing,
    ShareOfRun,
}

/// Where a fault goes, and how large it is.
#[derive(Clone, Copy, Debug)]
pub struct Planting {
    /// The channel's number.
    pub channel: usize,
    /// The channel's mean in good runs.
    pub centre: f64,
    /// As a report gives it.
    pub size: f64,
    /// Settles the fault's sign, its place and its noise. Consecutive trials differ in all three.
    pub trial: usize,
}

impl PlantedFault {
    pub(crate) fn suits(&self, scale: &ChannelScale) -> bool {
        scale.vibrates || !self.needs_vibration
    }

    /// A copy of the run with this fault in it.
    pub fn planted(&self, run: &GriddedRun, planting: &Planting) -> GriddedRun {
        let mut readings: Vec<f64> = run.readings(planting.channel).collect();
        (self.apply)(&mut readings, &run.ticks, planting);
        let mut states = Matrix::clone(&run.states);
        for (sample, reading) in readings.into_iter().enumerate() {
            states[(planting.channel, sample)] = reading;
        }
        run.with_samples(states, run.inputs.clone(), run.ticks.clone())
    }
}

impl Planting {
    pub(super) fn signed_size(&self) -> f64 {
        if self.trial.is_multiple_of(2) { -self.size } else { self.size }
    }

    /// From 0 to 1.
    pub(super) fn place(&self) -> f64 {
        (0.5 + self.trial as f64 * GOLDEN_RATIO).fract()
    }
}
