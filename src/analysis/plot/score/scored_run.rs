//! What the panels are drawn from.

use plumbline_core::{FixedLimit, ModelVersion, Reference};

use crate::records::Record;

pub struct ScoredRun<'a> {
    pub record: &'a Record,
    /// `None` once it is deleted.
    pub model: Option<&'a ModelVersion>,
}

impl ScoredRun<'_> {
    pub fn reference(&self) -> Option<&Reference> {
        self.model.map(|loaded| &loaded.model.reference)
    }

    pub fn counts_samples(&self) -> bool {
        let Record { layout, input, own_dt, .. } = self.record;
        layout.dt.or(*own_dt).is_none() && input.t.is_empty()
    }

    pub fn broken_limits(&self, signal: usize) -> impl Iterator<Item = &FixedLimit> {
        let name = self.record.layout.signals.name(signal);
        let limits = self.model.map_or(&[][..], ModelVersion::limits).iter();
        let broken = limits.zip(&self.record.score.measurements).filter(|(_, measured)| !measured.passed);
        broken.map(|(limit, _)| limit).filter(move |limit| limit.channel == name)
    }

    pub fn breaks_limit(&self, signal: usize) -> bool {
        self.broken_limits(signal).next().is_some()
    }

    /// The least log10 p among one signal's tests that `count` and say what they saw.
    pub fn evidence_against(&self, signal: usize, counts: impl Fn(&str) -> bool) -> Option<f64> {
        let name = self.record.layout.signals.name(signal);
        let tests =
            self.record.score.tests.iter().filter(|test| test.channel == name && counts(test.name.name()));
        tests.filter(|test| !test.summary.is_empty()).map(|test| test.log10_p).reduce(f64::min)
    }
}
