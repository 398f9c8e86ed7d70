//! Finds out whether neighbours in the upload are more alike than any two runs.
//!
//! They then are pieces of a few recordings, or of a drift, and vouch for one another when held out.

use plumbline_runs::{Matrix, Result};

use super::level::Level;
use super::scaling::{Scaling, ScalingRule};
use super::shape::Shape;
use super::spectrum::Spectrum;
use super::vectors::Vectors;
use super::view::View;
use crate::checks::context::Training;
use crate::checks::good_vectors::GoodVectors;
use crate::numeric::linalg::product;
use crate::numeric::{Algebra, mean};
use crate::types::FEW_RUNS;

/// The first runs of the upload in which likeness of neighbours is looked for. It costs their square.
const MOST_COMPARED: usize = 200;

/// How many runs on each side to hold out with a run: half as many as are more alike than chance.
pub fn alike_within(training: &Training) -> Result<usize> {
    let tuning = training.set.tuning.held_out;
    let count = training.set.runs.len().min(MOST_COMPARED);
    if count < FEW_RUNS {
        return Ok(0);
    }
    let mut distances = Matrix::zeros(count, count);
    add_distances::<Level>(&mut distances, training)?;
    add_distances::<Spectrum>(&mut distances, training)?;
    add_distances::<Shape>(&mut distances, training)?;

    // In a random order, a neighbour's rank is uniform.
    let evidence = (0.5 - mean_rank(&distances, 1)) * (12.0 * (count - 1) as f64).sqrt();
    if evidence < tuning.evidence_of_likeness {
        return Ok(0);
    }
    Ok((1..=count / 3).take_while(|&lag| mean_rank(&distances, lag) < 0.5).count().div_ceil(2))
}

/// Adds one view's distances between the first runs, as multiples of their mean.
fn add_distances<V: View>(sum: &mut Matrix, training: &Training) -> Result<()> {
    let Some(vectors) = Vectors::<V>::plan(training) else { return Ok(()) };
    let runs: Vec<usize> = (0..sum.cols()).collect();
    let (_, known) =
        GoodVectors::new(training, &runs, |run| vectors.of_run(&training.set.runs[run])).adjusted()?;
    let scaled = Scaling::fit(&known, ScalingRule::of(&training.set.tuning.whole_run)).apply_to_all(&known);
    let gram = product(scaled.t(), scaled.view());
    let distance = |a, b| (gram[(a, a)] + gram[(b, b)] - 2.0 * gram[(a, b)]).max(0.0).sqrt();
    let mut distances = Matrix::from_fn(sum.rows(), sum.cols(), distance);
    distances.scale(1.0 / mean(distances.data().iter().copied()).max(1e-9));
    sum.add(&distances);
    Ok(())
}

/// The share of the other runs that are nearer to a run than the one `lag` places from it.
fn mean_rank(distances: &Matrix, lag: usize) -> f64 {
    let count = distances.cols();
    let rank = |run: usize, other: usize| {
        let others = (0..count).filter(|&third| third != run).map(|third| distances[(third, run)]);
        let limit = distances[(other, run)];
        mean(others.map(|distance| if distance == limit { 0.5 } else { f64::from(distance < limit) }))
    };
    mean((lag..count).flat_map(|run| [rank(run, run - lag), rank(run - lag, run)]))
}
