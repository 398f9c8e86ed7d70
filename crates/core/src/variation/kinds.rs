//! Good runs that fall into clear kinds, as when several part numbers are not declared.

use plumbline_runs::{GriddedRun, Matrix, Result};
use serde::{Deserialize, Serialize};

use super::expectation::{Expectation, centred};
use super::series::Standardiser;
use crate::numeric::{dot, mean, spread_indices};

/// Clustering costs the cube of this.
const MOST_RUNS: usize = 200;
const MOST_CLUSTERS: usize = 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Kinds {
    signals: Vec<Standardiser>,
    /// The mean outline of each kind.
    centres: Vec<Vec<f64>>,
}

/// The places of some runs among the outlines, and their mean.
#[derive(Clone)]
struct Cluster {
    members: Vec<usize>,
    centre: Vec<f64>,
}

impl Kinds {
    /// Any two kinds are `separation` standard deviations apart. A group that screening could leave out, of which
    /// `stray_share` is the most, may as well be bad units, so it does not make kinds by itself.
    pub fn find(
        runs: &[GriddedRun],
        signals: &[Standardiser],
        separation: f64,
        stray_share: f64,
    ) -> Option<Self> {
        let chosen = spread_indices(runs.len(), MOST_RUNS);
        let outlines: Vec<Vec<f64>> = chosen.iter().map(|&run| outline(signals, &runs[run])).collect();
        let single =
            |(run, outline): (usize, &Vec<f64>)| Cluster { members: vec![run], centre: outline.clone() };
        let mut clusters: Vec<Cluster> = outlines.iter().enumerate().map(single).collect();
        let mut distances =
            Matrix::from_fn(clusters.len(), clusters.len(), |a, b| clusters[a].cost(&clusters[b]));
        let (mut open, strays): (Vec<usize>, _) =
            ((0..clusters.len()).collect(), stray_share * chosen.len() as f64);
        while open.len() > 1 {
            let kinds: Vec<&Cluster> = open
                .iter()
                .map(|&place| &clusters[place])
                .filter(|cluster| cluster.members.len() > 1)
                .collect();
            let largest = kinds.iter().map(|kind| kind.members.len()).max().unwrap_or(0);
            let in_kinds: usize = kinds.iter().map(|kind| kind.members.len()).sum();
            if open.len() <= MOST_CLUSTERS.min(chosen.len() / 4)
                && (chosen.len() - in_kinds) as f64 <= strays
                && (in_kinds - largest) as f64 > 2.0 * strays
                && are_apart(&kinds, &outlines, separation)
            {
                let centres = kinds.iter().map(|kind| kind.centre.clone()).collect();
                return Some(Self { signals: signals.to_vec(), centres });
            }
            merge_nearest(&mut clusters, &mut open, &mut distances);
        }
        None
    }

    pub fn count(&self) -> usize {
        self.centres.len()
    }

    /// The number of the kind that is nearest.
    pub fn of(&self, run: &GriddedRun) -> usize {
        self.nearest(&outline(&self.signals, run))
    }

    /// Whether the runs' conditions, with these terms, tell the kind of all but `stray_share` of them.
    pub fn follow_from(&self, runs: &[GriddedRun], terms: &Matrix, stray_share: f64) -> Result<bool> {
        let outlines: Vec<Vec<f64>> = runs.iter().map(|run| outline(&self.signals, run)).collect();
        let all = Matrix::from_columns(outlines[0].len(), runs.len(), outlines.concat());
        let (expectation, (means, _)) = (Expectation::fit(terms, &all)?, centred(&all));
        let is_surprise = |&run: &usize| {
            self.nearest(&expectation.expected(terms.col(run), &means)) != self.nearest(&outlines[run])
        };
        Ok((0..runs.len()).filter(is_surprise).count() as f64 <= stray_share * runs.len() as f64)
    }

    fn nearest(&self, outline: &[f64]) -> usize {
        let distances = self.centres.iter().map(|centre| squared_distance(centre, outline)).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(kind, _)| kind)
    }
}

impl Cluster {
    /// Ward's criterion: what a merger would add to the summed squares.
    fn cost(&self, other: &Self) -> f64 {
        let (own, others) = (self.members.len() as f64, other.members.len() as f64);
        own * others / (own + others) * squared_distance(&self.centre, &other.centre)
    }
}

fn merge_nearest(clusters: &mut [Cluster], open: &mut Vec<usize>, distances: &mut Matrix) {
    let pairs = open.iter().enumerate().flat_map(|(place, &a)| open[..place].iter().map(move |&b| (b, a)));
    let Some((kept, gone)) = pairs.min_by(|&a, &b| distances[a].total_cmp(&distances[b])) else { return };
    let Cluster { members, centre } = clusters[gone].clone();
    let share = members.len() as f64 / (members.len() + clusters[kept].members.len()) as f64;
    clusters[kept].members.extend(members);
    clusters[kept].centre.iter_mut().zip(centre).for_each(|(own, other)| *own += share * (other - *own));
    open.retain(|&place| place != gone);
    for &other in open.iter() {
        distances[(kept.min(other), kept.max(other))] = clusters[kept].cost(&clusters[other]);
    }
}

/// Along the line between each two centres. A few runs lie close by chance, so the scatter of all kinds counts too,
/// and a small kind must lie further off.
fn are_apart(kinds: &[&Cluster], outlines: &[Vec<f64>], separation: f64) -> bool {
    let is_apart = |first: &Cluster, second: &Cluster| {
        let line: Vec<f64> = first.centre.iter().zip(&second.centre).map(|(a, b)| a - b).collect();
        let variance = |kinds: &[&Cluster]| {
            let squares = kinds.iter().flat_map(|kind| {
                kind.members
                    .iter()
                    .map(|&run| (dot(&outlines[run], &line) - dot(&kind.centre, &line)).powi(2))
            });
            squares.sum::<f64>() / kinds.iter().map(|kind| kind.members.len() - 1).sum::<usize>() as f64
        };
        let fewest = first.members.len().min(second.members.len()) as f64;
        dot(&line, &line)
            > separation * (1.0 + 2.0 / fewest) * variance(&[first, second]).max(variance(kinds)).sqrt()
    };
    kinds.iter().enumerate().all(|(place, first)| kinds[..place].iter().all(|second| is_apart(first, second)))
}

/// Each signal's mean, log spread and extremes, and the run's log length.
fn outline(signals: &[Standardiser], run: &GriddedRun) -> Vec<f64> {
    let of_signal = |signal: &Standardiser| {
        let series = signal.series(run, 0..run.samples());
        let (values, centre) = (series.iter().copied(), mean(series.iter().copied()));
        let spread = mean(values.clone().map(|value| (value - centre).powi(2))).sqrt();
        [
            centre,
            (spread + 0.1).ln(),
            values.clone().fold(f64::MAX, f64::min),
            values.fold(f64::MIN, f64::max),
        ]
    };
    signals.iter().flat_map(of_signal).chain([(run.span() as f64).ln()]).collect()
}

fn squared_distance(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).powi(2)).sum()
}
