//! Either samples were taken unevenly, or only stamped so. In the first case interpolating onto the grid
//! makes the signals much smoother, and only then is it done.

use crate::gridded::GriddedRun;
use crate::matrix::Matrix;

/// The grid's own drift is the stamps' mean lead over this many samples either way.
const DRIFT_REACH: usize = 256;
/// Interpolation must cut some channel's roughness to this share.
const SMOOTHER: f64 = 0.5;

/// `times` are those of the run's samples, in intervals.
pub fn remove_jitter(run: &mut GriddedRun, times: &[f64]) {
    let stamps = Stamps::new(&run.ticks, times);
    let states = stamps.interpolated(&run.states);
    let is_smoother = |row| stamps.roughness(&states, row) < SMOOTHER * stamps.roughness(&run.states, row);
    if (0..states.rows()).any(is_smoother) {
        run.inputs = stamps.interpolated(&run.inputs);
        run.states = states.into();
    }
}

struct Stamps<'a> {
    ticks: &'a [usize],
    times: &'a [f64],
    /// Running sums of how far the times are ahead of their ticks.
    leads: Vec<f64>,
}

impl<'a> Stamps<'a> {
    fn new(ticks: &'a [usize], times: &'a [f64]) -> Self {
        let mut leads = vec![0.0];
        for (time, &tick) in times.iter().zip(ticks) {
            leads.push(leads[leads.len() - 1] + time - tick as f64);
        }
        Self { ticks, times, leads }
    }

    /// Whether four samples from this one on have no gap between them.
    fn is_unbroken(&self, first: usize) -> bool {
        self.ticks.get(first + 3).is_some_and(|&last| last == self.ticks[first] + 3)
    }

    /// When a sample should have been taken.
    fn grid_time(&self, sample: usize) -> f64 {
        let near = sample.saturating_sub(DRIFT_REACH)..self.ticks.len().min(sample + DRIFT_REACH);
        self.ticks[sample] as f64 + (self.leads[near.end] - self.leads[near.start]) / near.len() as f64
    }

    /// Lagrange's weights for the cubic through four samples.
    fn weights(&self, first: usize, time: f64) -> [f64; 4] {
        let times = &self.times[first..first + 4];
        std::array::from_fn(|node| {
            let others = (0..4).filter(|&other| other != node);
            others.map(|other| (time - times[other]) / (times[node] - times[other])).product()
        })
    }

    /// A sample that is not among four in a row stays as it is.
    fn interpolated(&self, signals: &Matrix) -> Matrix {
        let mut moved = signals.clone();
        for sample in 0..self.ticks.len() {
            let mut most_central = [1, 2, 0, 3].into_iter().filter_map(|back| sample.checked_sub(back));
            let Some(first) = most_central.find(|&first| self.is_unbroken(first)) else { continue };
            let weights = self.weights(first, self.grid_time(sample));
            for row in 0..signals.rows() {
                let base = signals[(row, sample)];
                moved[(row, sample)] +=
                    (0..4).map(|i| weights[i] * (signals[(row, first + i)] - base)).sum::<f64>();
            }
        }
        moved
    }

    /// The sum of a signal's squared third differences.
    fn roughness(&self, signals: &Matrix, row: usize) -> f64 {
        let third = |i: usize| {
            signals[(row, i + 3)] - signals[(row, i)] - 3.0 * (signals[(row, i + 2)] - signals[(row, i + 1)])
        };
        (0..self.ticks.len()).filter(|&first| self.is_unbroken(first)).map(|first| third(first).powi(2)).sum()
    }
}
