//! The warnings about runs' time stamps and missing values.

use super::raw_run::RawRun;
use crate::warning::{Warning, name_list};

/// From this many missing samples in a row, a gap gets a warning of its own.
pub const LONG_GAP: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Repair {
    MissingValues,
    RepeatedStamps,
    Jitter,
    ShortGaps,
    LongGaps,
    Resampled,
    RateUnchecked,
}

/// What was done to the runs' time stamps, with one warning a kind however many runs there are.
#[derive(Default)]
pub struct Repairs(Vec<(Repair, usize, Vec<String>)>);

impl Repairs {
    pub(super) fn note(&mut self, repair: Repair, count: usize, run: &RawRun) {
        if count == 0 {
            return;
        }
        let place = self.0.iter().position(|(kind, ..)| *kind == repair).unwrap_or_else(|| {
            self.0.push((repair, 0, Vec::new()));
            self.0.len() - 1
        });
        self.0[place].1 += count;
        self.0[place].2.extend((!run.id.is_empty()).then(|| run.id.clone()));
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let warning = |(repair, count, runs): &(Repair, usize, Vec<String>)| {
            let (code, message) = match repair {
                Repair::MissingValues => ("missing_values", format!("samples that lack a value, whose steps are skipped: {count}")),
                Repair::RepeatedStamps => ("repeated_time_stamps", format!("samples dropped because the next has the same time stamp: {count}")),
                Repair::Jitter => ("time_jitter", format!("unevenly stamped samples, moved onto a regular grid: {count}")),
                Repair::ShortGaps => ("short_gaps", format!("samples missing in short gaps, whose steps are skipped: {count}")),
                Repair::LongGaps => ("long_gap", format!("gaps of {LONG_GAP} samples or more, where nothing is known of the machine: {count}")),
                Repair::Resampled => ("resampled", "samples came at a multiple of the expected rate, and those between grid points were dropped".to_owned()),
                Repair::RateUnchecked => ("sample_rate_unchecked", "the training data had no times, so the sample rate cannot be compared with it".to_owned()),
            };
            let place = if runs.is_empty() {
                String::new()
            } else {
                format!(" (in {} {})", if runs.len() > 1 { "runs" } else { "run" }, name_list(runs))
            };
            Warning::new(code, message + &place)
        };
        self.0.iter().map(warning).collect()
    }
}
