//! Bounded minimisation with L-BFGS-B.

use std::cell::RefCell;

use basin::{
    BoxBounds, ConstraintDescription, ConstraintSet, Constraints, CostFunction, Executor, FirstOrderState,
    Gradient, Lbfgsb,
};

#[derive(Clone, Debug)]
pub struct Minimum {
    pub at: Vec<f64>,
    pub cost: f64,
}

#[derive(Clone, Copy)]
pub struct Effort {
    pub iterations: u64,
    pub gradient_tolerance: f64,
}

/// The best point seen, or `None` if even the start could not be evaluated.
///
/// `objective` gives the cost and its gradient. When it gives `None` the search ends there.
pub fn minimise(
    start: &[f64],
    bounds: &[(f64, f64)],
    effort: Effort,
    objective: impl FnMut(&[f64]) -> Option<(f64, Vec<f64>)>,
) -> Option<Minimum> {
    let best = RefCell::new(None);
    let (lower, upper) = bounds.iter().copied().unzip();
    let start: Vec<f64> = start.iter().zip(bounds).map(|(x, (low, high))| x.clamp(*low, *high)).collect();
    let problem = Problem { objective: RefCell::new(objective), best: &best, lower, upper };
    let solver = Lbfgsb::new()
        .with_absolute_projected_gradient_tolerance(effort.gradient_tolerance)
        .with_relative_cost_reduction_tolerance(1e-12);
    // However the search ends, `best` holds its result.
    let _ = Executor::new(problem, solver, FirstOrderState::new(start)).max_iter(effort.iterations).run();
    best.into_inner()
}

struct Problem<'a, F> {
    objective: RefCell<F>,
    best: &'a RefCell<Option<Minimum>>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

#[derive(Debug, thiserror::Error)]
#[error("the objective could not be evaluated")]
struct Undefined;

impl<F> Constraints for Problem<'_, F> {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(&self.lower), Some(&self.upper)))
    }
}

impl<F: FnMut(&[f64]) -> Option<(f64, Vec<f64>)>> CostFunction for Problem<'_, F> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Undefined;

    fn cost(&self, at: &Vec<f64>) -> Result<f64, Undefined> {
        Ok(self.cost_and_gradient(at)?.0)
    }
}

impl<F: FnMut(&[f64]) -> Option<(f64, Vec<f64>)>> Gradient for Problem<'_, F> {
    type Gradient = Vec<f64>;

    fn gradient(&self, at: &Vec<f64>) -> Result<Vec<f64>, Undefined> {
        Ok(self.cost_and_gradient(at)?.1)
    }

    fn cost_and_gradient(&self, at: &Vec<f64>) -> Result<(f64, Vec<f64>), Undefined> {
        let (cost, gradient) = (self.objective.borrow_mut())(at)
            .filter(|(cost, gradient)| cost.is_finite() && gradient.iter().all(|g| g.is_finite()))
            .ok_or(Undefined)?;
        let mut best = self.best.borrow_mut();
        if best.as_ref().is_none_or(|best| cost < best.cost) {
            *best = Some(Minimum { at: at.clone(), cost });
        }
        Ok((cost, gradient))
    }
}

/// Checks an analytic gradient against central differences.
#[cfg(test)]
pub fn assert_gradient(at: &[f64], objective: impl Fn(&[f64]) -> (f64, Vec<f64>)) {
    for (i, analytic) in objective(at).1.into_iter().enumerate() {
        let shifted = |step: f64| {
            let mut moved = at.to_vec();
            moved[i] += step;
            objective(&moved).0
        };
        let numeric = (shifted(1e-4) - shifted(-1e-4)) / 2e-4;
        let error = (analytic - numeric).abs() / numeric.abs().max(1.0);
        assert!(error < 1e-4, "parameter {i}: analytic {analytic}, numeric {numeric}");
    }
}
