//! Verdicts on bad runs that no version has learnt.

use plumbline_core::ChallengeResult;
use plumbline_runs::name_list;

const MISSES_LISTED: usize = 100;

#[derive(Default)]
pub struct Challenge {
    pub runs: Vec<ChallengedRun>,
}

pub struct ChallengedRun {
    pub id: String,
    /// With the candidate, and then with the version that it would replace if there is one.
    pub passed: Vec<bool>,
}

impl Challenge {
    pub fn caught_by(&self, side: usize) -> usize {
        self.runs.iter().filter(|run| !run.passed[side]).count()
    }

    /// The candidate's.
    pub fn result(&self) -> ChallengeResult {
        let missed =
            self.runs.iter().filter(|run| run.passed[0]).take(MISSES_LISTED).map(|run| run.id.clone());
        ChallengeResult { runs: self.runs.len(), caught: self.caught_by(0), missed: missed.collect() }
    }

    /// Why not to switch to the candidate, as the end of a sentence.
    pub fn objection(&self) -> Option<String> {
        let lost: Vec<&String> =
            self.runs.iter().filter(|run| run.passed == [true, false]).map(|run| &run.id).collect();
        let count = lost.len();
        (count > 0).then(|| {
            format!("it would pass {count} of the challenge's runs that are now caught: {}", name_list(lost))
        })
    }
}
