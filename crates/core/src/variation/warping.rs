//! Finds a template's corners in a run. Curves are signals × points.

use plumbline_runs::Matrix;

use super::series::averaged;
use crate::numeric::dot;

/// The warping works on about so many points, and costs their square.
pub const COARSE_POINTS: usize = 100;
/// The most points of the run that one of the template may pass over.
const LONGEST_MOVE: usize = 4;
/// What leaving the diagonal costs, in squares. It only spreads a wait evenly where the curves are flat.
const COST_OF_STRETCHING: f64 = 1e-3;

/// Keeps a signal that matches exactly, as a set point does, from having an endless weight.
const LEAST_MISFIT: f64 = 1e-3;

/// Where each corner lies in the run, in points, ascending. `reach` is half the width of a corner.
pub fn locate(template: &Matrix, corners: &[usize], reach: usize, run: &Matrix) -> Vec<f64> {
    let coarse = (template.cols() / COARSE_POINTS).max(1);
    let path = warping_path(&coarsened(template, coarse), &coarsened(run, coarse));
    let mut earliest = f64::MIN;
    let refine = |&corner: &usize| {
        let rough = path[corner / coarse] * coarse + corner % coarse;
        earliest = earliest.max(best_match(template, corner, reach, run, rough, LONGEST_MOVE * coarse));
        earliest
    };
    corners.iter().map(refine).collect()
}

fn coarsened(curves: &Matrix, points_in_one: usize) -> Vec<Vec<f64>> {
    (0..curves.rows())
        .map(|signal| averaged(&curves.row(signal).collect::<Vec<_>>(), points_in_one))
        .collect()
}

/// The run's point for each of the template's, by dynamic time warping with open ends.
fn warping_path(template: &[Vec<f64>], run: &[Vec<f64>]) -> Vec<usize> {
    let (length, width, share) = (template[0].len(), run[0].len(), 1.0 / run.len() as f64);
    let stretching = |moved: usize| COST_OF_STRETCHING * moved.abs_diff(1).pow(2) as f64;
    // One column for each of the template's points, after one of zeros.
    let mut totals = vec![vec![0.0; width]];
    for point in 0..length {
        let (before, mut total) = (&totals[point], vec![f64::MAX; width]);
        for moved in 0..=LONGEST_MOVE.min(width - 1) {
            for (total, before) in total[moved..].iter_mut().zip(before) {
                *total = total.min(before + stretching(moved));
            }
        }
        for (template, run) in template.iter().zip(run) {
            for (total, value) in total.iter_mut().zip(run) {
                *total += share * (template[point] - value).powi(2).min(1.0);
            }
        }
        totals.push(total);
    }
    let least = |costs: &mut dyn Iterator<Item = (usize, f64)>| {
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(place, _)| place)
    };
    let mut path = vec![least(&mut totals[length].iter().copied().enumerate()); length];
    for point in (1..length).rev() {
        let (at, before) = (path[point], &totals[point]);
        let moves = 0..=LONGEST_MOVE.min(at);
        path[point - 1] = least(&mut moves.map(|moved| (at - moved, before[at - moved] + stretching(moved))));
    }
    path
}

/// The place within `search` of `rough` at which the run is most like the corner, to a fraction of a point.
fn best_match(
    template: &Matrix,
    corner: usize,
    reach: usize,
    run: &Matrix,
    rough: usize,
    search: usize,
) -> f64 {
    let held = |curves: &Matrix, signal: usize, point: isize| {
        curves[(signal, point.clamp(0, curves.cols() as isize - 1) as usize)]
    };
    let (reach, search) = (reach as isize, search as isize);
    // About its own mean, so that an offset moves no corner.
    let misfit = |shift: isize| {
        let of_signal = |signal: usize| {
            let gaps = (-reach..=reach).map(|along| {
                held(template, signal, corner as isize + along)
                    - held(run, signal, rough as isize + shift + along)
            });
            let (sum, squares) =
                gaps.fold((0.0, 0.0), |(sum, squares), gap| (sum + gap, squares + gap * gap));
            (squares - sum * sum / (2 * reach + 1) as f64).max(0.0)
        };
        (0..template.rows()).map(of_signal).collect::<Vec<f64>>()
    };
    let by_signal: Vec<Vec<f64>> = (-search..=search).map(misfit).collect();
    // A signal counts by how well it can be matched at all, so that a fault in one does not move the corner for all.
    let least = |signal: usize| by_signal.iter().map(|misfits| misfits[signal]).fold(f64::MAX, f64::min);
    let weights: Vec<f64> =
        (0..template.rows()).map(|signal| (least(signal) + LEAST_MISFIT).recip()).collect();
    let weighted =
        |(shift, misfits): (isize, &Vec<f64>)| dot(misfits, &weights) + 1e-9 * (shift * shift) as f64;
    let misfits: Vec<f64> = (-search..=search).zip(&by_signal).map(weighted).collect();
    let best = (0..misfits.len()).min_by(|&a, &b| misfits[a].total_cmp(&misfits[b])).unwrap_or(0);
    let fraction = match (best.checked_sub(1).map(|before| misfits[before]), misfits.get(best + 1)) {
        (Some(before), Some(after)) => {
            0.5 * (before - after) / (before - 2.0 * misfits[best] + after + 1e-18)
        }
        _ => 0.0,
    };
    (rough + best) as f64 - search as f64 + fraction
}
