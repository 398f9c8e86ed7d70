//! Training runs that look unlike the rest. A set of "good" runs often holds a bad unit.

use super::battery::Check;
use super::calibration::nulls;
use super::held_out::{HeldOut, HeldOutRun};
use super::null::Null;
use super::statistics::Kind;

/// One run in this many can be a suspect, up to a fixed number.
const RUNS_A_SUSPECT: usize = 6;
const MOST_SUSPECTS: usize = 20;
/// About how often a set of good runs yields a suspect.
const SUSPECT_LEVEL: f64 = 0.05;
/// From this many runs on, a single one is too rare to stand for an operating point.
pub const MANY_RUNS: usize = 50;

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Kept,
    /// It moves as it should but in another place, so it more likely shows a rare operating point
    /// than a fault.
    KeptAsRareState,
    /// The same, but so far off that the signal that strayed is known to be erratic.
    KeptAsExcursion,
    Excluded,
}

#[derive(Clone, Copy)]
pub struct Suspect {
    pub run: usize,
    /// Against the runs that are not suspect.
    pub ln_p: f64,
    /// The check that it fails most clearly, and the signal to blame.
    pub kind: Kind,
    pub signal: Option<usize>,
    pub fate: Fate,
}

/// The least usual first.
pub fn find(checks: &[Check], held_out: &HeldOut) -> Vec<Suspect> {
    let jury = Jury { checks, held_out };
    let odd = jury.odd_runs();
    let usual = jury.nulls_without(&odd);
    let mut suspects: Vec<Suspect> = odd.iter().map(|&run| jury.describe(run, &usual)).collect();
    suspects.retain(|suspect| suspect.ln_p < jury.ln_level(SUSPECT_LEVEL));
    suspects.sort_by(|a, b| a.ln_p.total_cmp(&b.ln_p));
    suspects
}

/// Apart from `suspects`, the run that stands out most, if it does so more than is typical of the worst.
pub fn least_usual(checks: &[Check], held_out: &HeldOut, suspects: &[Suspect]) -> Option<Suspect> {
    let jury = Jury { checks, held_out };
    let mut aside: Vec<&HeldOutRun> =
        held_out.runs.iter().filter(|run| suspects.iter().any(|suspect| suspect.run == run.run)).collect();
    let worst = jury.worst(&aside, &jury.nulls_without(&aside))?;
    aside.push(worst);
    Some(jury.describe(worst, &jury.nulls_without(&aside)))
        .filter(|run| run.fate == Fate::Kept && run.ln_p < jury.ln_level(1.0))
}

struct Jury<'a> {
    checks: &'a [Check],
    held_out: &'a HeldOut,
}

impl<'a> Jury<'a> {
    /// Several bad runs would hide one another, so candidates are set aside one by one, and each is
    /// judged against the runs that remain: Rosner's generalised extreme studentised deviate.
    fn odd_runs(&self) -> Vec<&'a HeldOutRun> {
        let (mut candidates, mut confirmed) = (Vec::<&HeldOutRun>::new(), 0);
        let mut rest = self.nulls_without(&candidates);
        for _ in 0..(self.held_out.runs.len() / RUNS_A_SUSPECT).min(MOST_SUSPECTS) {
            let Some(worst) = self.worst(&candidates, &rest) else { break };
            candidates.push(worst);
            rest = self.nulls_without(&candidates);
            if self.leading(worst, &rest).1 < self.ln_level(SUSPECT_LEVEL) {
                confirmed = candidates.len();
            }
        }
        candidates.truncate(confirmed);
        candidates
    }

    fn worst(&self, aside: &[&HeldOutRun], nulls: &[Option<Null>]) -> Option<&'a HeldOutRun> {
        let ranked = self.others(aside).map(|run| (run, self.leading(run, nulls).1));
        ranked.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(run, _)| run)
    }

    fn describe(&self, run: &HeldOutRun, usual: &[Option<Null>]) -> Suspect {
        let (leading, ln_p) = self.leading(run, usual);
        let failed = || self.results(run, usual).filter(|(_, ln_p)| *ln_p < self.ln_level(SUSPECT_LEVEL));
        let mut wrong_channels: Vec<usize> = failed().filter_map(|(check, _)| check.channel).collect();
        wrong_channels.sort_unstable();
        wrong_channels.dedup();
        let is_rare_state = failed().any(|(check, _)| check.kind == Kind::Range)
            && self.held_out.runs.len() < MANY_RUNS
            && 4 * wrong_channels.len() <= run.squares.len();
        // This one run makes up a quarter of the signal's variance, and not just because runs are few.
        let is_far = run.furthest_square > (self.held_out.runs.len() as f64 / 4.0).max(6.0);
        let (kind, signal, fate) = match is_rare_state {
            true if is_far => (Kind::Range, run.furthest_signal, Fate::KeptAsExcursion),
            true => (Kind::Range, run.furthest_signal, Fate::KeptAsRareState),
            false => (leading.kind, leading.channel.or(run.furthest_signal), Fate::Kept),
        };
        Suspect { run: run.run, ln_p, kind, signal, fate }
    }

    /// Each check with its ln(p / share) on the whole run.
    fn results(&self, run: &HeldOutRun, nulls: &[Option<Null>]) -> impl Iterator<Item = (&'a Check, f64)> {
        let values = nulls.iter().zip(&run.values[self.held_out.prefixes.len()]);
        let ln_ps = values
            .map(|(null, value)| null.zip(*value).map_or(0.0, |(null, value)| null.ln_p_if_normal(value)));
        self.checks.iter().zip(ln_ps).map(|(check, ln_p)| (check, ln_p - check.share.ln()))
    }

    fn leading(&self, run: &HeldOutRun, nulls: &[Option<Null>]) -> (&'a Check, f64) {
        self.results(run, nulls).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((&self.checks[0], 0.0))
    }

    fn others(&self, aside: &[&HeldOutRun]) -> impl Iterator<Item = &'a HeldOutRun> {
        self.held_out.runs.iter().filter(|run| aside.iter().all(|other| other.run != run.run))
    }

    fn nulls_without(&self, aside: &[&HeldOutRun]) -> Vec<Option<Null>> {
        nulls(self.checks, &self.others(aside).collect::<Vec<_>>(), self.held_out.prefixes.len())
    }

    /// A level for the whole set, shared among its runs.
    fn ln_level(&self, level: f64) -> f64 {
        (level / self.held_out.runs.len() as f64).ln()
    }
}
