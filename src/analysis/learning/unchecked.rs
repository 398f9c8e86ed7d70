//! Failures that nobody has checked. Alpha explains a few mild ones, and the others may be bad units.

use statrs::function::beta::ln_beta;
use statrs::function::factorial::ln_binomial;

use crate::store::ScorePoint;

/// More failures than expected are put down to chance unless they are rarer than this.
pub(super) const CHANCE: f64 = 0.05;
/// At most this many times the failures that alpha expects are learnt, since their number varies.
const MOST_EXCESS: f64 = 2.0;

/// Whether a version fails more of some runs than alpha explains. Its own rate rests on the luck of its training
/// runs, so the count follows a beta-binomial distribution whose mean is alpha.
pub fn exceed_alpha(failures: usize, runs: usize, alpha: f64, training_runs: usize) -> bool {
    let (failing, passing) = (alpha * (training_runs + 1) as f64, (1.0 - alpha) * (training_runs + 1) as f64);
    let chance_of = |count: usize| {
        let ways = ln_binomial(runs as u64, count as u64);
        (ways + ln_beta(count as f64 + failing, (runs - count) as f64 + passing) - ln_beta(failing, passing))
            .exp()
    };
    // A single failure is never more than alpha explains, however few the runs.
    failures > 1 && (failures..=runs).map(chance_of).sum::<f64>() < CHANCE
}

/// Whether a candidate takes a version's unchecked failures more lightly, while they are more than alpha expects of
/// so many runs. A few bad units and an unlucky version look alike, and only a person can tell which it is.
///
/// Each failure has its log10 p under the candidate and under that version.
pub fn are_played_down(failures: &[[f64; 2]], runs: usize, alpha: f64) -> bool {
    let mild = |log10_p: f64| log10_p.max((CHANCE * alpha).log10());
    let relief: f64 = failures.iter().map(|&[candidate, other]| mild(candidate) - mild(other)).sum();
    failures.len() as f64 > (alpha * runs as f64).max(1.0) && relief > 0.0
}

pub fn is_unchecked_failure(point: &ScorePoint, alpha: f64) -> bool {
    point.mark.is_empty() && point.log10_p < alpha.log10()
}

/// Takes out the unchecked failures that alpha does not explain, and returns them: the gross ones, and all but the
/// mildest of the rest. Few of a version's false alarms lie below the share `CHANCE` of alpha.
pub fn take_unexplained(chosen: &mut Vec<ScorePoint>, alpha: f64) -> Vec<ScorePoint> {
    let explained = (MOST_EXCESS * alpha * chosen.len() as f64).ceil() as usize;
    let mut failures: Vec<ScorePoint> =
        chosen.extract_if(.., |point| is_unchecked_failure(point, alpha)).collect();
    failures.sort_by(|a, b| b.log10_p.total_cmp(&a.log10_p));
    let mild =
        failures.iter().take(explained).take_while(|point| point.log10_p >= (CHANCE * alpha).log10()).count();
    chosen.extend(failures.drain(..mild));
    failures
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_with_few_training_runs_is_allowed_more_failures() {
        let allowed =
            |training_runs| (0..100).rfind(|&failures| !exceed_alpha(failures, 100, 0.01, training_runs));
        assert_eq!([20, 100, 100_000].map(allowed), [Some(6), Some(4), Some(3)]);
    }

    #[test]
    fn only_mild_failures_beyond_alphas_share_can_be_played_down() {
        let (softer, sharper, gross) = ([-2.1, -2.4], [-2.6, -2.2], [-5.0, -9.0]);
        assert!(
            are_played_down(&[softer, softer], 100, 0.01) && !are_played_down(&[softer, softer], 200, 0.01)
        );
        assert!(
            !are_played_down(&[softer, sharper], 100, 0.01) && !are_played_down(&[gross, gross], 100, 0.01)
        );
    }

    #[test]
    fn only_the_mildest_unchecked_failures_stay() {
        let point =
            |log10_p: f64, mark: &str| ScorePoint { log10_p, mark: mark.into(), ..ScorePoint::default() };
        let mut chosen = vec![point(-0.3, ""); 95];
        chosen.extend([
            point(-2.9, ""),
            point(-2.1, ""),
            point(-9.0, "good"),
            point(-2.2, ""),
            point(-9.0, ""),
        ]);
        let left_out: Vec<f64> =
            take_unexplained(&mut chosen, 0.01).iter().map(|point| point.log10_p).collect();
        assert_eq!((left_out, chosen.len()), (vec![-2.9, -9.0], 98));
    }
}
