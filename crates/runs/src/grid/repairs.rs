//! The warnings about runs' time stamps and missing values.

use crate::codes::WarningCode;
use crate::measured::MeasuredRun;
use crate::text::name_list;
use crate::warning::Warning;

/// From this many missing samples in a row, a gap gets a warning of its own.
pub const LONG_GAP: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Repair {
    MissingValues,
    RepeatedStamps,
    Jitter,
    ShortGaps,
    LongGaps,
    Decimated,
    Interpolated,
    RateUnchecked,
}

/// Collects what putting runs on the grid had to do about gaps, jitter and sample rates.
#[derive(Default)]
pub struct Repairs(Vec<RepairCount>);

struct RepairCount {
    repair: Repair,
    count: usize,
    /// The ids of the runs that needed it.
    runs: Vec<String>,
}

impl Repairs {
    pub(super) fn note(&mut self, repair: Repair, count: usize, run: &MeasuredRun) {
        if count == 0 {
            return;
        }
        let place = self.0.iter().position(|entry| entry.repair == repair).unwrap_or_else(|| {
            self.0.push(RepairCount { repair, count: 0, runs: Vec::new() });
            self.0.len() - 1
        });
        self.0[place].count += count;
        if !run.id.is_empty() {
            self.0[place].runs.push(run.id.clone());
        }
    }

    /// One warning for each kind of repair, which names the runs that needed it.
    pub fn warnings(&self) -> Vec<Warning> {
        self.0.iter().map(RepairCount::warning).collect()
    }
}

impl RepairCount {
    fn warning(&self) -> Warning {
        let (code, message) = self.repair.describe(self.count);
        let place = match self.runs.len() {
            0 => String::new(),
            1 => format!(" (in run {})", name_list(&self.runs)),
            _ => format!(" (in runs {})", name_list(&self.runs)),
        };
        Warning::new(code, message + &place)
    }
}

impl Repair {
    /// A warning's code and message.
    fn describe(self, count: usize) -> (WarningCode, String) {
        match self {
            Self::MissingValues => (
                WarningCode::MissingValues,
                format!("samples that lack a value, whose steps are skipped: {count}"),
            ),
            Self::RepeatedStamps => (
                WarningCode::RepeatedTimeStamps,
                format!("samples dropped because the next has the same time stamp: {count}"),
            ),
            Self::Jitter => (
                WarningCode::TimeJitter,
                format!("unevenly stamped samples, moved onto a regular grid: {count}"),
            ),
            Self::ShortGaps => (
                WarningCode::ShortGaps,
                format!("samples missing in short gaps, whose steps are skipped: {count}"),
            ),
            Self::LongGaps => (
                WarningCode::LongGap,
                format!("gaps of {LONG_GAP} samples or more, where nothing is known of the machine: {count}"),
            ),
            Self::Decimated => (
                WarningCode::Resampled,
                "samples came at a multiple of the expected rate, and those between grid points were dropped"
                    .to_owned(),
            ),
            Self::Interpolated => (
                WarningCode::Resampled,
                "the sample rate is a few percent off, so the samples were interpolated onto the grid"
                    .to_owned(),
            ),
            Self::RateUnchecked => (
                WarningCode::SampleRateUnchecked,
                "the training data had no times, so the sample rate cannot be compared with it".to_owned(),
            ),
        }
    }
}
