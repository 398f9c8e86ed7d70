//! Two versions' verdicts on the same recorded runs → whether to switch.

use chrono::{DateTime, Utc};
use serde::Serialize;
use statrs::distribution::{Binomial, DiscreteCDF};
use utoipa::ToSchema;
use uuid::Uuid;

use super::challenge::Challenge;
use super::sensitivity::{ComparedSensitivity, SensitivityComparison};
use super::unchecked::{CHANCE, are_played_down, exceed_alpha};
use crate::store::{Mark, ScorePoint};

/// A version that was calibrated on a smaller share of the other's runs proves less.
const ENOUGH_RUNS: f64 = 0.9;
const NO_BAD_RUN: &str = "; there is no bad run to go by, so nothing shows which real faults either catches";

/// What one version says of one run.
#[derive(Clone, Copy)]
pub struct ReplayedVerdict {
    pub log10_p: f64,
    pub passed: bool,
    /// The version learnt from this run, and this is no held-out value. It can count against it, but not for it.
    pub is_biased: bool,
    /// The version learnt from this run, whether or not this is a held-out value.
    pub is_learnt: bool,
}

pub struct ReplayedRun {
    pub score: ScorePoint,
    /// Whether it stands for the line. The others were fetched for their marks.
    pub is_sampled: bool,
    /// Of each version, in the order in which they were given.
    pub verdicts: Vec<ReplayedVerdict>,
}

impl ReplayedRun {
    pub fn has_mark(&self, mark: Mark) -> bool {
        self.score.mark == mark.name()
    }

    /// Whether the first two versions can be compared on it.
    fn is_fair(&self) -> bool {
        let flatters =
            |verdict: &ReplayedVerdict| verdict.is_biased && !(self.has_mark(Mark::Bad) && verdict.passed);
        !self.verdicts[..2].iter().any(flatters)
    }
}

#[derive(Clone, Copy)]
pub struct Contender {
    pub version: i64,
    pub alpha: f64,
    /// The good runs that it learnt from.
    pub runs: usize,
    /// Runs that were recorded later are new to it.
    pub learnt_until: DateTime<Utc>,
}

/// What is known besides the recorded runs' verdicts.
#[derive(Default)]
pub struct Findings {
    pub challenge: Challenge,
    /// Scores that were marked bad, until a key that is no admin's changed that.
    pub disputed: Vec<Uuid>,
    /// How the line has wandered.
    pub wear: Option<String>,
    pub sensitivity: SensitivityComparison,
}

#[derive(Serialize, ToSchema)]
pub struct Comparison {
    model: String,
    version: i64,
    with: i64,
    /// Whether to switch from `with` to `version`.
    pub better: bool,
    #[schema(
        example = "switch to version 2: it catches 6 of 6 runs marked bad, against 4, and fails 1.0% of the others, against 2.3%"
    )]
    pub summary: String,
    /// That of `version`, then that of `with`.
    versions: Vec<Tally>,
    /// The smallest faults that each finds.
    sensitivity: Vec<ComparedSensitivity>,
    /// What those were measured on.
    sensitivity_note: String,
    /// The runs whose verdict differs, newest first.
    changed: Vec<ComparedRun>,
    /// All that were replayed, newest first.
    runs: Vec<ComparedRun>,
    /// Why not to switch, as the end of a sentence.
    #[serde(skip)]
    pub objection: Option<String>,
    /// Whether that objection is that bad units may pass, and not just that nothing is gained.
    #[serde(skip)]
    pub is_unsafe: bool,
}

/// Both are counted on the same runs. A training run counts with its held-out p-value, or not at all.
#[derive(Serialize, ToSchema)]
struct Tally {
    version: i64,
    alpha: f64,
    training_runs: usize,
    marked_bad: usize,
    marked_bad_caught: usize,
    /// The bad runs of the challenge, which no version has learnt.
    challenge: usize,
    challenge_caught: usize,
    marked_good: usize,
    marked_good_failed: usize,
    /// A sample of all recorded runs since the older version, whatever their marks.
    runs: usize,
    failed: usize,
    failed_share: f64,
}

#[derive(Clone, Serialize, ToSchema)]
struct ComparedRun {
    /// The score's.
    id: String,
    serial: String,
    station: String,
    mark: String,
    passed: bool,
    log10_p: f64,
    /// The same for the version `with`.
    with_passed: bool,
    with_log10_p: f64,
}

/// Some runs, and how many of them each version fails.
#[derive(Clone, Copy)]
struct Failures {
    runs: usize,
    failed: [usize; 2],
}

impl Failures {
    fn among(runs: &[&ReplayedRun], counts: impl Fn(&ReplayedRun) -> bool) -> Self {
        let counted = || runs.iter().filter(|run| counts(run));
        let failed = [0, 1].map(|side| counted().filter(|run| !run.verdicts[side].passed).count());
        Self { runs: counted().count(), failed }
    }

    fn share(self, side: usize) -> f64 {
        self.failed[side] as f64 / self.runs.max(1) as f64
    }

    fn in_words(self) -> String {
        format!(
            "{:.1}% of {} runs not marked bad, against {:.1}%",
            100.0 * self.share(0),
            self.runs,
            100.0 * self.share(1)
        )
    }
}

/// What the verdict rests on.
struct Evidence<'a> {
    contenders: [Contender; 2],
    findings: &'a Findings,
    /// Of the runs that are new to the second version and not marked bad: how many, and those that its tests fail
    /// and nobody has marked, each with its log10 p under both.
    new_runs: usize,
    unchecked_failures: Vec<[f64; 2]>,
    bad: Failures,
    good: Failures,
    all: Failures,
    not_bad: Failures,
    /// Runs marked bad that only the second version catches.
    lost: usize,
}

impl Comparison {
    /// Of the first two verdicts of each run.
    pub fn new(
        model: &str,
        contenders: [Contender; 2],
        replayed: &[ReplayedRun],
        findings: &Findings,
    ) -> Self {
        let mut fair: Vec<&ReplayedRun> = replayed.iter().filter(|run| run.is_fair()).collect();
        fair.sort_by_key(|run| std::cmp::Reverse(run.score.id));
        let is_lost =
            |run: &&ReplayedRun| run.has_mark(Mark::Bad) && run.verdicts[0].passed && !run.verdicts[1].passed;
        let is_new = |run: &&ReplayedRun| {
            run.is_sampled && !run.has_mark(Mark::Bad) && run.score.created_at() >= contenders[1].learnt_until
        };
        let is_unchecked_failure = |run: &&ReplayedRun| {
            run.score.mark.is_empty() && run.verdicts[1].log10_p < contenders[1].alpha.log10()
        };
        let evidence = Evidence {
            contenders,
            findings,
            new_runs: replayed.iter().filter(is_new).count(),
            unchecked_failures: replayed
                .iter()
                .filter(is_new)
                .filter(is_unchecked_failure)
                .map(|run| [0, 1].map(|side| run.verdicts[side].log10_p))
                .collect(),
            bad: Failures::among(&fair, |run| run.has_mark(Mark::Bad)),
            good: Failures::among(&fair, |run| run.has_mark(Mark::Good)),
            all: Failures::among(&fair, |run| run.is_sampled),
            not_bad: Failures::among(&fair, |run| run.is_sampled && !run.has_mark(Mark::Bad)),
            lost: replayed.iter().filter(is_lost).count(),
        };
        let [version, with] = contenders.map(|contender| contender.version);
        let risk = evidence.risk();
        let (is_unsafe, objection) = (risk.is_some(), risk.or_else(|| evidence.lack_of_merit()));
        let caveat = if evidence.has_bad_runs() { "" } else { NO_BAD_RUN };
        let runs: Vec<ComparedRun> = fair.into_iter().map(ComparedRun::of).collect();
        Self {
            model: model.to_owned(),
            version,
            with,
            better: objection.is_none(),
            summary: match &objection {
                Some(objection) => format!("stay with version {with}: {objection}{caveat}"),
                None => format!("switch to version {version}: {}{caveat}", evidence.merits()),
            },
            versions: vec![evidence.tally(0), evidence.tally(1)],
            sensitivity: findings.sensitivity.figures.clone(),
            sensitivity_note: findings.sensitivity.note.clone(),
            changed: runs.iter().filter(|run| run.passed != run.with_passed).cloned().collect(),
            runs,
            objection,
            is_unsafe,
        }
    }
}

impl Evidence<'_> {
    fn has_bad_runs(&self) -> bool {
        self.bad.runs > 0 || self.lost > 0 || !self.findings.challenge.runs.is_empty()
    }

    /// Why bad units may pass after a switch.
    fn risk(&self) -> Option<String> {
        let ([candidate, other], Findings { challenge, disputed, .. }) = (self.contenders, self.findings);
        Some(if let Some(first) = disputed.first() {
            format!(
                "{} runs were marked bad, and a key that is no admin's has changed that; an admin must mark them \
                 again, beginning with score {first}",
                disputed.len()
            )
        } else if self.lost > 0 {
            format!(
                "version {} would pass {} of the runs marked bad that are now caught",
                candidate.version, self.lost
            )
        } else if let Some(objection) = challenge.objection() {
            objection
        } else if exceed_alpha(self.unchecked_failures.len(), self.new_runs, other.alpha, other.runs) {
            let wear = self.findings.wear.as_ref().map_or(String::new(), |wear| format!("; also, {wear}"));
            format!(
                "version {} fails {} of {} runs that nobody has marked, far more than alpha explains, so they may be \
                 bad units; mark them and retrain{wear}",
                other.version,
                self.unchecked_failures.len(),
                self.new_runs
            )
        } else {
            return None;
        })
    }

    fn lack_of_merit(&self) -> Option<String> {
        let (version, other) = (self.contenders[0].version, self.contenders[1]);
        let loss = self.findings.sensitivity.loss(&format!("version {version}"), other.version);
        Some(if let Some(loss) = loss {
            loss
        } else if let Some(wear) = &self.findings.wear {
            wear.clone()
        } else if self.not_bad.runs == 0 {
            "there is no recorded run that both can judge and neither has learnt; score some more".to_owned()
        } else if version == other.version {
            "it is compared with itself; name another version in `with`".to_owned()
        } else if are_played_down(&self.unchecked_failures, self.new_runs, other.alpha) {
            format!(
                "version {} fails {} of {} runs that nobody has marked, and version {version} finds them less unusual, \
                 so it may miss bad units; mark them and retrain",
                other.version,
                self.unchecked_failures.len(),
                self.new_runs
            )
        } else if !self.false_alarms_hold() {
            format!("version {version} would fail {}", self.not_bad.in_words())
        } else if !self.has_gain() {
            format!("version {version} does no better on the recorded runs")
        } else {
            return None;
        })
    }

    fn false_alarms_hold(&self) -> bool {
        let Failures { runs, failed: [failed, _] } = self.not_bad;
        let allowed = Binomial::new(self.contenders[0].alpha.max(self.not_bad.share(1)), runs as u64);
        failed == 0 || allowed.is_ok_and(|allowed| allowed.sf(failed as u64 - 1) > CHANCE)
    }

    /// Where the verdicts are no different, the version that knows the line better is the better one.
    fn has_gain(&self) -> bool {
        let [candidate, other] = self.contenders;
        let is_fresher =
            candidate.version > other.version && candidate.runs as f64 >= ENOUGH_RUNS * other.runs as f64;
        if !self.has_bad_runs() {
            // Failing fewer units is also what a blind version does, or one with a smaller alpha.
            return is_fresher && candidate.alpha >= other.alpha;
        }
        let caught = |side: usize| self.bad.failed[side] + self.findings.challenge.caught_by(side);
        caught(0) > caught(1) || self.good.failed[0] < self.good.failed[1] || is_fresher
    }

    fn merits(&self) -> String {
        let ([candidate, other], Failures { runs, failed: [caught, caught_before] }) =
            (self.contenders, self.bad);
        let of_bad = match runs {
            0 => String::new(),
            _ => format!("catches {caught} of {runs} runs marked bad, against {caught_before}; it "),
        };
        let challenge = &self.findings.challenge;
        let of_challenge = match challenge.runs.len() {
            0 => String::new(),
            runs => format!(
                "catches {} of the challenge's {runs} runs, against {}; it ",
                challenge.caught_by(0),
                challenge.caught_by(1)
            ),
        };
        format!(
            "it {of_bad}{of_challenge}fails {}; and it has learnt from {} runs, against {}",
            self.not_bad.in_words(),
            candidate.runs,
            other.runs
        )
    }

    fn tally(&self, side: usize) -> Tally {
        let Contender { version, alpha, runs, .. } = self.contenders[side];
        Tally {
            version,
            alpha,
            training_runs: runs,
            marked_bad: self.bad.runs,
            marked_bad_caught: self.bad.failed[side],
            challenge: self.findings.challenge.runs.len(),
            challenge_caught: self.findings.challenge.caught_by(side),
            marked_good: self.good.runs,
            marked_good_failed: self.good.failed[side],
            runs: self.all.runs,
            failed: self.all.failed[side],
            failed_share: self.all.share(side),
        }
    }
}

impl ComparedRun {
    fn of(ReplayedRun { score, verdicts, .. }: &ReplayedRun) -> Self {
        Self {
            id: score.id.to_string(),
            serial: score.serial.clone(),
            station: score.station.clone(),
            mark: score.mark.clone(),
            passed: verdicts[0].passed,
            log10_p: verdicts[0].log10_p,
            with_passed: verdicts[1].passed,
            with_log10_p: verdicts[1].log10_p,
        }
    }
}
