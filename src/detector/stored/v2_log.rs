//! Conversions of what format 2 holds of a log.

use super::v2;
use crate::detector::log::baseline::Baseline;
use crate::detector::log::follower::Follower;
use crate::detector::log::frame::Frame;
use crate::detector::log::limits::{Candidate, Limits};
use crate::detector::log::linear::Linear;
use crate::detector::log::statistics::Statistics;
use crate::detector::model::trained::EndlessRule;
use crate::detector::types::tuning::LogWatchTuning;
use crate::packed::{self, Freeze, Thaw, Unusable};

reads_and_writes! { enum v2::EndlessRule => EndlessRule { EveryAlarm, Episodes, Log(baseline) } }
reads_and_writes! { v2::Baseline => Baseline { frames, memory, linear, extremes, limits, tuning } }
reads_and_writes! { v2::Frame => Frame { mean, scale, wanders, most_pull, reach, is_switch } }
reads_and_writes! {
    v2::Linear => Linear {
        centres, weights, innovation_variances, innovation_whitener, level_whitener, relations
    }
}
reads_and_writes! { v2::Limits => Limits { samples, usual, candidates } }
reads_and_writes! { v2::Candidate => Candidate { limit, alarms, alarming_samples } }
reads_and_writes! {
    v2::LogWatchTuning => LogWatchTuning {
        window, clearing_share, calm_samples, rate_share, most_time_alarming, highest_limit,
        alarms_to_learn_from, margin
    }
}
reads_and_writes! {
    v2::Follower => Follower {
        samples, in_a_row, averaged, averages, latest, repeats, deviations, innovations, relations,
        surprises
    }
}

impl Thaw<Statistics> for packed::Matrix {
    fn thaw(self) -> Result<Statistics, Unusable> {
        self.thaw().map(Statistics)
    }
}

impl Freeze<Statistics> for packed::Matrix {
    fn freeze(statistics: Statistics) -> Self {
        Self::freeze(statistics.0)
    }
}
