//! What the panels are drawn from.

use plumbline_core::{ModelVersion, Reference};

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

    /// The least log10 p among one signal's tests that `count` and say what they saw.
    pub fn evidence_against(&self, signal: usize, counts: impl Fn(&str) -> bool) -> Option<f64> {
        let name = self.record.layout.signals.name(signal);
        let tests =
            self.record.score.tests.iter().filter(|test| test.channel == name && counts(test.name.name()));
        tests.filter(|test| !test.summary.is_empty()).map(|test| test.log10_p).reduce(f64::min)
    }
}
