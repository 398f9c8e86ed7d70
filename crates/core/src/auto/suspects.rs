//! Training runs that look unlike the rest. A set of "good" runs often holds a bad unit.

use super::battery::WeightedCheck;
use super::fit::Fit;
use super::held_out::HeldOutRun;
use crate::calibration::{HeldOutDistribution, Weighted, share_out, strongest};
use crate::checks::{Statistic, Weight};
use crate::types::{TailTuning, Test, Tuning};

#[derive(Clone, Copy)]
pub struct Suspect {
    pub run: usize,
    /// Against the runs that are not suspect.
    pub ln_p: f64,
    /// The check that it fails most clearly, and the signal to blame.
    pub test: Test,
    pub signal: Option<usize>,
}

/// Up to `most` runs, the least usual first. A set of good runs yields one about `level` times.
///
/// Several bad runs would hide one another, so candidates are set aside one by one, and each is
/// judged against the runs that remain: Rosner's generalised extreme studentised deviate.
pub fn find(fit: &Fit, most: usize, level: f64, tuning: &Tuning) -> Vec<Suspect> {
    let (statistics, runs) = (ScreeningStatistic::all(fit), &fit.held_out);
    let ln_level = (level / runs.len() as f64).ln();
    let (mut aside, mut confirmed) = (Vec::new(), 0);
    let mut rest = Others::without(&statistics, &aside, &tuning.tails);
    while aside.len() < most && runs.len() >= tuning.screening.fewest_runs {
        let ranked = (0..runs.len())
            .filter(|place| !aside.contains(place))
            .map(|place| (place, rest.leading(place).1));
        let Some((worst, _)) = ranked.min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        aside.push(worst);
        rest = Others::without(&statistics, &aside, &tuning.tails);
        if rest.leading(worst).1 < ln_level {
            confirmed = aside.len();
        }
    }
    aside.truncate(confirmed);

    let usual = Others::without(&statistics, &aside, &tuning.tails);
    let describe = |&place: &usize| {
        let (check, ln_p) = usual.leading(place);
        let check = check.filter(|_| ln_p < ln_level)?;
        Some(Suspect { run: runs[place].run, ln_p, test: check.test(), signal: check.usage.signal })
    };
    let mut suspects: Vec<Suspect> = aside.iter().filter_map(describe).collect();
    suspects.sort_by(|a, b| a.ln_p.total_cmp(&b.ln_p));
    suspects
}

/// One way in which a check measures the held-out runs.
struct ScreeningStatistic<'a> {
    check: &'a WeightedCheck,
    weight: Weight,
    values: Vec<Option<Statistic>>,
}

impl<'a> ScreeningStatistic<'a> {
    fn all(fit: &'a Fit) -> Vec<Self> {
        let mut statistics = Vec::new();
        for (number, check) in fit.model.checks.iter().enumerate().filter(|(_, check)| !check.is_veto()) {
            let values_of = |run: &'a HeldOutRun| &run.values[number];
            let whole: Vec<_> = fit.held_out.iter().map(|run| values_of(run).whole).collect();
            let robust: Vec<_> = fit.held_out.iter().map(|run| values_of(run).robust).collect();
            let measured = [whole, robust].into_iter().filter(|values| values.iter().any(Option::is_some));
            statistics.extend(measured.map(|values| Self { check, weight: check.weight, values }));
        }
        share_out(statistics.iter_mut().map(|statistic| &mut statistic.weight), 1.0);
        statistics
    }
}

/// Each statistic's distribution among some of the runs.
struct Others<'a> {
    distributions: Vec<(&'a ScreeningStatistic<'a>, Option<HeldOutDistribution>)>,
    tuning: &'a TailTuning,
}

impl<'a> Others<'a> {
    fn without(statistics: &'a [ScreeningStatistic], aside: &[usize], tuning: &'a TailTuning) -> Self {
        let fit = |statistic: &'a ScreeningStatistic| {
            let places = (0..statistic.values.len()).filter(|place| !aside.contains(place));
            let values: Vec<Statistic> = places.filter_map(|place| statistic.values[place]).collect();
            (statistic, HeldOutDistribution::fit(statistic.check.kind.tail, &values, tuning))
        };
        Self { distributions: statistics.iter().map(fit).collect(), tuning }
    }

    /// The check in which a run stands out most, and the ln p that allows for the others.
    fn leading(&self, place: usize) -> (Option<&'a WeightedCheck>, f64) {
        let results = self.distributions.iter().map(|(statistic, usual)| {
            let known = usual.zip(statistic.values[place]);
            let ln_p = known.map_or(0.0, |(usual, value)| usual.ln_p_if_normal(value, self.tuning));
            (Some(statistic.check), Weighted { ln_p, weight: statistic.weight })
        });
        strongest(results).unwrap_or((None, 0.0))
    }
}
