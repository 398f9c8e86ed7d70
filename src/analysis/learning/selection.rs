//! Chooses recorded runs to train on.

use std::collections::HashSet;

use plumbline_core::spread_indices;

use crate::store::{Mark, ScorePoint};

/// Failures that were marked good are the most useful runs of all. But they are the tail, so more than one
/// in this many would teach a wider one than the line has.
const RUNS_A_FALSE_ALARM: usize = 20;

/// Up to `most` of `sample` and `false_alarms`, oldest first. Failures are chosen like any other run, since
/// learning only from runs that passed would cut off the tail.
///
/// `spent_serials` are of units that are learnt already, or were found bad.
pub fn choose(
    sample: Vec<ScorePoint>,
    false_alarms: Vec<ScorePoint>,
    spent_serials: &HashSet<String>,
    most: usize,
) -> Vec<ScorePoint> {
    let mut chosen = one_a_unit(false_alarms, spent_serials);
    chosen.truncate(most.div_ceil(RUNS_A_FALSE_ALARM));
    let mut others = one_a_unit(sample, spent_serials);
    let is_same_unit =
        |a: &ScorePoint, b: &ScorePoint| a.id == b.id || (!a.serial.is_empty() && a.serial == b.serial);
    others.retain(|other| !chosen.iter().any(|run| is_same_unit(run, other)));

    // Evenly through this order is in proportion to each station's share, and across its time.
    others.sort_by(|a, b| (&a.station, a.id).cmp(&(&b.station, b.id)));
    let places = spread_indices(others.len(), most - chosen.len());
    chosen.extend(places.into_iter().map(|place| others[place].clone()));
    chosen.sort_by_key(|point| point.id);
    chosen
}

/// How many of the earlier version's runs stay. New runs may crowd out up to half of the places.
pub fn share_of_earlier_runs(earlier: usize, new: usize, most: usize) -> usize {
    earlier.min(most.saturating_sub(new).max(most / 2))
}

/// Each unit's run that was marked good, or else its latest, since a unit may have been repaired in between.
fn one_a_unit(mut points: Vec<ScorePoint>, spent_serials: &HashSet<String>) -> Vec<ScorePoint> {
    let is_confirmed = |point: &ScorePoint| point.mark == Mark::Good.name();
    points.sort_by_key(|point| std::cmp::Reverse((is_confirmed(point), point.id)));
    let mut serials = HashSet::new();
    points.retain(|point| {
        let is_new_unit = point.serial.is_empty()
            || (!spent_serials.contains(&point.serial) && serials.insert(point.serial.clone()));
        point.mark != Mark::Bad.name() && is_new_unit
    });
    points
}

#[cfg(test)]
mod tests {
    use uuid::Uuid;

    use super::*;

    fn point(number: u128, station: &str, mark: &str) -> ScorePoint {
        ScorePoint {
            id: Uuid::from_u128(number),
            station: station.into(),
            mark: mark.into(),
            ..ScorePoint::default()
        }
    }

    #[test]
    fn the_choice_covers_all_stations_and_times_and_few_false_alarms() {
        let sample =
            (0..5000).map(|number| point(number, if number % 10 == 0 { "rare" } else { "main" }, ""));
        let false_alarms = (5000..5300).map(|number| point(number, "main", "good"));
        let chosen = choose(sample.collect(), false_alarms.collect(), &HashSet::new(), 200);
        let count =
            |counts: &dyn Fn(&ScorePoint) -> bool| chosen.iter().filter(|point| counts(point)).count();
        assert_eq!((chosen.len(), count(&|point| point.mark == "good")), (200, 10));
        assert_eq!(count(&|point| point.station == "rare"), 19);
        for fifth in 0..5 {
            assert!((36..=40).contains(&count(&|point| point.id.as_u128() / 1000 == fifth)));
        }
    }
}
