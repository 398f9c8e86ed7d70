//! Searches for every kind of fault in every channel, one good run after another.

use plumbline_runs::{GriddedRun, Signals};

use super::effort::Effort;
use super::faults::{FaultSize, PlantedFault, Planting};
use super::judge::Judge;
use super::scale::ChannelScale;
use super::search::Search;
use crate::numeric::map_in_parallel;
use crate::results::Sensitivity;

/// The largest size that is tried, in the good runs' ranges. Nobody needs a test to find such a fault.
const LARGEST_SIZE: f64 = 4.0;
/// The smallest is this share of the largest, which is about what a bench's numbers resolve.
const SMALLEST_SIZE: f64 = 1e-7;
/// As a share of the run. A shorter fault counts as found only if one of this length is found too.
const LONG_STRETCH: f64 = 0.25;

pub struct Meter {
    probes: Vec<Probe>,
    /// The runs so far.
    trials: usize,
}

struct Probe {
    scale: ChannelScale,
    fault: &'static PlantedFault,
    search: Search,
}

impl Judge<'_> {
    /// The smallest faults that it finds in these good runs, none of which it may have learnt. Judges that are given
    /// the same runs meet the same faults.
    pub(crate) fn sensitivity_on(self, runs: &[GriddedRun], signals: &Signals) -> Vec<Sensitivity> {
        let scales = ChannelScale::of_channels(runs);
        let samples = runs.iter().map(GriddedRun::samples).sum::<usize>() / runs.len().max(1);
        let effort = Effort::on_new_runs(&scales, runs.len(), samples);
        let mut meter = Meter::new(&scales, effort);
        for place in effort.places(runs.len()) {
            meter.try_run(&runs[place], self);
        }
        meter.figures(signals)
    }
}

impl Meter {
    /// It must then be given the effort's number of runs.
    pub fn new(scales: &[ChannelScale], effort: Effort) -> Self {
        let probes = |&scale| {
            PlantedFault::ALL
                .iter()
                .filter(move |fault| fault.suits(&scale))
                .map(move |fault| Probe::new(scale, fault, effort.rank))
        };
        Self { probes: scales.iter().take(effort.channels).flat_map(probes).collect(), trials: 0 }
    }

    /// The judge must not have learnt the run.
    pub fn try_run(&mut self, run: &GriddedRun, judge: Judge) {
        let trial = self.trials;
        self.trials += 1;
        // A false alarm needs no fault, so its thresholds are all 0.
        if !judge.fails(run) {
            map_in_parallel(&mut self.probes, &|probe| probe.try_run(run, trial, judge));
        }
    }

    /// Their units and summaries are still empty.
    pub fn figures(&self, signals: &Signals) -> Vec<Sensitivity> {
        self.probes.iter().map(|probe| probe.figure(signals)).collect()
    }
}

impl Probe {
    fn new(scale: ChannelScale, fault: &'static PlantedFault, rank: usize) -> Self {
        let largest = if fault.size == FaultSize::InUnit { LARGEST_SIZE * scale.range } else { 1.0 };
        Self {
            scale,
            fault,
            search: Search::new(rank, SMALLEST_SIZE * largest..=largest, (fault.guess)(&scale)),
        }
    }

    fn try_run(&mut self, run: &GriddedRun, trial: usize, judge: Judge) {
        let (ChannelScale { channel, centre, .. }, fault) = (self.scale, self.fault);
        let excess = |size| judge.excess(&fault.planted(run, &Planting { channel, centre, size, trial }));
        if fault.size != FaultSize::ShareOfRun {
            return self.search.try_run(excess);
        }
        // A model that has learnt runs without their peak passes those, although it fails a peak that is only clipped.
        let of_long_stretch = excess(LONG_STRETCH);
        self.search.try_run(|size| {
            if size < LONG_STRETCH && of_long_stretch <= 0.0 { of_long_stretch } else { excess(size) }
        });
    }

    fn figure(&self, signals: &Signals) -> Sensitivity {
        let (size, found) = self.search.result();
        Sensitivity {
            channel: signals.name(self.scale.channel).to_owned(),
            fault: self.fault.name.to_owned(),
            found,
            size: rounded(size),
            unit: String::new(),
            relative_size: rounded(if self.fault.size == FaultSize::InUnit {
                size / self.scale.height
            } else {
                size
            }),
            summary: String::new(),
        }
    }
}

/// To three digits, which is more than the search knows.
fn rounded(size: f64) -> f64 {
    format!("{size:.2e}").parse().unwrap_or(size)
}
