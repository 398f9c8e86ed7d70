//! Conversions of a live run's watch.

use super::v1;
use crate::detector::auto::live::Tracker;
use crate::detector::checks::check::LiveState;
use crate::detector::checks::likelihood_ratios::LikelihoodRatios;
use crate::detector::checks::test_name::Test;
use crate::detector::monitor::watch::{Alarm, Watch};
use crate::packed::{Freeze, Thaw, Unusable};

reads_and_writes! {
    v1::Watch => Watch { next_tick, steps, ratios was evidence, trackers was gauges, ln_p, alarm, alarms }
    lacks { follower: None, has_paused: false }
}
reads_and_writes! { v1::Alarm => Alarm { tick, test, signal } }

impl Thaw<LikelihoodRatios> for [f64; 8] {
    fn thaw(self) -> Result<LikelihoodRatios, Unusable> {
        Ok(LikelihoodRatios(self))
    }
}

impl Freeze<LikelihoodRatios> for [f64; 8] {
    fn freeze(ratios: LikelihoodRatios) -> Self {
        ratios.0
    }
}

impl Thaw<Tracker> for v1::Gauge {
    fn thaw(self) -> Result<Tracker, Unusable> {
        let state = LiveState { ratios: self.evidence.thaw()?, level: self.level };
        Ok(Tracker { state, largest: self.largest, ln_p: self.ln_p })
    }
}

impl Freeze<Tracker> for v1::Gauge {
    fn freeze(Tracker { state, largest, ln_p }: Tracker) -> Self {
        Self { evidence: state.ratios.0, level: state.level, largest, ln_p }
    }
}

impl Thaw<Test> for String {
    fn thaw(self) -> Result<Test, Unusable> {
        Test::named(&self).ok_or_else(|| Unusable::Newer(format!("the test {self:.100?}")))
    }
}

impl Freeze<Test> for String {
    fn freeze(test: Test) -> Self {
        test.name().to_owned()
    }
}
