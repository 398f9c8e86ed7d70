//! Training runs that look unlike the rest. A set of "good" runs often holds a bad unit.

use super::battery::WeightedCheck;
use super::fit::Fit;
use super::held_out::HeldOutRun;
use crate::detector::calibration::distribution::HeldOutDistribution;
use crate::detector::calibration::join::{Weighted, simes, strongest};
use crate::detector::checks::test_name::Test;
use crate::detector::numeric::spread_indices;
use crate::detector::types::tuning::TUNING;

/// One for each check.
type Distributions = Vec<Option<HeldOutDistribution>>;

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
    pub test: Test,
    pub signal: Option<usize>,
    pub fate: Fate,
}

/// The least usual first.
pub fn find(fit: &Fit) -> Vec<Suspect> {
    let search = OutlierSearch::of(fit);
    let odd = search.odd_runs();
    let usual = search.distributions_without(&odd);
    let mut suspects: Vec<Suspect> = odd.iter().map(|&run| search.describe(run, &usual)).collect();
    suspects.retain(|suspect| suspect.ln_p < search.ln_level(TUNING.screening.suspect_level));
    suspects.sort_by(|a, b| a.ln_p.total_cmp(&b.ln_p));
    suspects
}

/// Apart from `suspects`, the run that stands out most, if it does so more than is typical of the worst.
pub fn least_usual(fit: &Fit, suspects: &[Suspect]) -> Option<Suspect> {
    let search = OutlierSearch::of(fit);
    let mut aside: Vec<&HeldOutRun> =
        fit.held_out.iter().filter(|run| suspects.iter().any(|suspect| suspect.run == run.run)).collect();
    let worst = search.worst(&aside, &search.distributions_without(&aside))?;
    aside.push(worst);
    Some(search.describe(worst, &search.distributions_without(&aside)))
        .filter(|run| run.fate == Fate::Kept && run.ln_p < search.ln_level(1.0))
}

/// The p-values of some held-out runs, each against the others, ascending. They should be uniform or larger.
pub fn held_out_p_values(fit: &Fit) -> Vec<f64> {
    let search = OutlierSearch::of(fit);
    let p_value = |run: &HeldOutRun| {
        let others = search.distributions_without(&[run]);
        let results =
            search.checks.iter().zip(others).zip(&run.values).map(|((own, others), values)| Weighted {
                ln_p: others
                    .zip(values.whole)
                    .map_or(0.0, |(others, value)| others.ln_p(value, &TUNING.tails)),
                weight: own.weight,
            });
        simes(results).exp()
    };
    let mut p_values: Vec<f64> =
        spread_indices(search.runs.len(), 100).into_iter().map(|run| p_value(&search.runs[run])).collect();
    p_values.sort_by(f64::total_cmp);
    p_values
}

struct OutlierSearch<'a> {
    checks: &'a [WeightedCheck],
    runs: &'a [HeldOutRun],
}

impl<'a> OutlierSearch<'a> {
    fn of(fit: &'a Fit) -> Self {
        Self { checks: &fit.model.checks, runs: &fit.held_out }
    }

    /// Several bad runs would hide one another, so candidates are set aside one by one, and each is
    /// judged against the runs that remain: Rosner's generalised extreme studentised deviate.
    fn odd_runs(&self) -> Vec<&'a HeldOutRun> {
        let (mut candidates, mut confirmed) = (Vec::<&HeldOutRun>::new(), 0);
        let mut rest = self.distributions_without(&candidates);
        for _ in 0..(self.runs.len() / TUNING.screening.runs_a_suspect).min(TUNING.screening.most_suspects) {
            let Some(worst) = self.worst(&candidates, &rest) else { break };
            candidates.push(worst);
            rest = self.distributions_without(&candidates);
            if self.leading(worst, &rest).1 < self.ln_level(TUNING.screening.suspect_level) {
                confirmed = candidates.len();
            }
        }
        candidates.truncate(confirmed);
        candidates
    }

    fn worst(&self, aside: &[&HeldOutRun], usual: &Distributions) -> Option<&'a HeldOutRun> {
        let ranked = self.others(aside).map(|run| (run, self.leading(run, usual).1));
        ranked.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(run, _)| run)
    }

    fn describe(&self, run: &HeldOutRun, usual: &Distributions) -> Suspect {
        let (leading, ln_p) = self.leading(run, usual);
        let failed = || {
            self.results(run, usual)
                .filter(|(_, result)| result.adjusted() < self.ln_level(TUNING.screening.suspect_level))
        };
        let mut wrong_channels: Vec<usize> = failed().filter_map(|(own, _)| own.check.signal()).collect();
        wrong_channels.sort_unstable();
        wrong_channels.dedup();
        let range = failed().map(|(own, _)| own).find(|own| own.check.is_about_range());
        let is_rare_state =
            self.runs.len() < TUNING.screening.many_runs && 4 * wrong_channels.len() <= run.squares.len();
        // This one run makes up a quarter of the signal's variance, and not just because runs are few.
        let is_far = run.furthest_square > (self.runs.len() as f64 / 4.0).max(6.0);
        let (test, signal, fate) = match range.filter(|_| is_rare_state) {
            Some(range) if is_far => (range.test(), run.furthest_signal, Fate::KeptAsExcursion),
            Some(range) => (range.test(), run.furthest_signal, Fate::KeptAsRareState),
            None => (leading.test(), leading.check.signal().or(run.furthest_signal), Fate::Kept),
        };
        Suspect { run: run.run, ln_p, test, signal, fate }
    }

    fn results(
        &self,
        run: &HeldOutRun,
        usual: &Distributions,
    ) -> impl Iterator<Item = (&'a WeightedCheck, Weighted)> {
        let results = self.checks.iter().zip(usual).zip(&run.values).map(|((own, usual), values)| {
            let ln_p = usual
                .zip(values.whole)
                .map_or(0.0, |(usual, value)| usual.ln_p_if_normal(value, &TUNING.tails));
            (own, Weighted { ln_p, weight: own.weight })
        });
        results.filter(|(own, _)| !own.is_veto())
    }

    fn leading(&self, run: &HeldOutRun, usual: &Distributions) -> (&'a WeightedCheck, f64) {
        strongest(self.results(run, usual)).unwrap_or((&self.checks[0], 0.0))
    }

    fn others(&self, aside: &[&HeldOutRun]) -> impl Iterator<Item = &'a HeldOutRun> {
        self.runs.iter().filter(|run| aside.iter().all(|other| other.run != run.run))
    }

    fn distributions_without(&self, aside: &[&HeldOutRun]) -> Distributions {
        let others: Vec<&HeldOutRun> = self.others(aside).collect();
        let fit = |(number, own): (usize, &WeightedCheck)| {
            let values: Vec<_> = others.iter().filter_map(|run| run.values[number].whole).collect();
            HeldOutDistribution::fit(own.description.tail, &values, &TUNING.tails)
        };
        self.checks.iter().enumerate().map(fit).collect()
    }

    /// A level for the whole set, shared among its runs.
    fn ln_level(&self, level: f64) -> f64 {
        (level / self.runs.len() as f64).ln()
    }
}
