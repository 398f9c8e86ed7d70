//! A version's smallest faults, in the user's units.

use plumbline_runs::{GriddedRun, Layout};

use super::numbers::{significant, with_unit};
use super::version::ModelVersion;
use crate::results::{Report, Sensitivity};
use crate::sensitivity::{FaultSize, Judge, PlantedFault};

impl ModelVersion {
    /// The natural logarithm of the p-value of a run that is on its grid, unless that cannot be judged.
    pub fn ln_p(&self, run: &GriddedRun) -> Option<f64> {
        self.model.assess(run, None, false).ok().map(|assessment| assessment.ln_p)
    }

    /// The smallest faults that it finds in these good runs, none of which it may have learnt. Versions that are given
    /// the same runs meet the same faults.
    pub fn sensitivity_on(&self, runs: &[GriddedRun]) -> Vec<Sensitivity> {
        let judge = Judge { alpha: self.alpha, ln_p: &|run| self.ln_p(run) };
        let mut figures = judge.sensitivity_on(runs, &self.layout.signals);
        figures.iter_mut().for_each(|figure| figure.word(&self.layout));
        figures
    }
}

impl Report {
    /// Gives each figure of sensitivity its unit and its summary.
    pub fn word_sensitivity(&mut self, layout: &Layout) {
        let paired = self
            .paired_sensitivity
            .iter_mut()
            .flat_map(|paired| paired.own.iter_mut().chain(&mut paired.parent));
        self.sensitivity.iter_mut().chain(paired).for_each(|figure| figure.word(layout));
    }
}

impl Sensitivity {
    /// As in "a dent of 0.21 kN", or "not even a gain of 100%".
    pub fn fault_in_words(&self) -> String {
        let phrase = PlantedFault::named(&self.fault).map_or(&*self.fault, |kind| kind.phrase);
        format!("{}{phrase} of {}", if self.found { "" } else { "not even " }, self.size_in_words())
    }

    fn size_in_words(&self) -> String {
        let percent = significant(100.0 * self.size, 2);
        match self.kind_of_size() {
            FaultSize::InUnit => with_unit(significant(self.size, 2), &self.unit),
            FaultSize::ShareOfSwing => format!("{percent}%"),
            FaultSize::ShareOfRun => format!("{percent}% of the run"),
        }
    }

    fn kind_of_size(&self) -> FaultSize {
        PlantedFault::named(&self.fault).map_or(FaultSize::InUnit, |kind| kind.size)
    }

    fn word(&mut self, layout: &Layout) {
        let channel = layout.signals.channels.iter().position(|name| *name == self.channel);
        self.unit = channel
            .filter(|_| self.kind_of_size() == FaultSize::InUnit)
            .map_or("", |channel| layout.unit(channel))
            .to_owned();
        self.summary = format!("{}: {}", self.channel, self.fault_in_words());
    }
}
