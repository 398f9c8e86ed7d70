//! Which features each channel's regression takes, where there are too many for all to take all.

use plumbline_runs::Matrix;

use crate::numeric::linalg::product;
use crate::numeric::{Algebra, dot};

/// Bounds a channel's cost, so that training grows in proportion to the channels.
pub const MOST_FEATURES: usize = 48;

pub struct Relevance<'a> {
    /// features × steps
    features: &'a Matrix,
    /// Their summed products.
    gram: Matrix,
}

impl<'a> Relevance<'a> {
    /// `None` if there are few enough.
    pub fn of(features: &'a Matrix) -> Option<Self> {
        (features.rows() > MOST_FEATURES)
            .then(|| Self { features, gram: product(features.view(), features.t()) })
    }

    /// Ascending. Those that are `wanted` come first, and then by forward selection those that explain most of the rest.
    pub fn choose(&self, targets: &[f64], mut wanted: impl Iterator<Item = usize>) -> Vec<usize> {
        let count = self.gram.rows();
        let targets = Matrix::from_columns(targets.len(), 1, targets.to_vec());
        // What the chosen ones leave of each feature's product with the targets, and of its square.
        let mut moments = product(self.features.view(), targets.view()).into_data();
        let mut squares: Vec<f64> = (0..count).map(|feature| self.gram[(feature, feature)]).collect();
        let (mut chosen, mut factor) = (Vec::new(), vec![Vec::new(); count]);
        while chosen.len() < MOST_FEATURES {
            let is_new = |&feature: &usize| squares[feature] > 1e-9 * self.gram[(feature, feature)];
            let gain = |feature: usize| moments[feature].powi(2) / squares[feature];
            let best = || (0..count).filter(is_new).max_by(|&a, &b| gain(a).total_cmp(&gain(b)));
            let Some(next) = wanted.find(is_new).or_else(best) else { break };
            let (pivot, row) = (squares[next].sqrt(), factor[next].clone());
            let along = moments[next] / pivot;
            for feature in 0..count {
                let loading = (self.gram[(feature, next)] - dot(&factor[feature], &row)) / pivot;
                factor[feature].push(loading);
                squares[feature] -= loading * loading;
                moments[feature] -= loading * along;
            }
            chosen.push(next);
        }
        chosen.sort_unstable();
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::{normal, seeded};

    #[test]
    fn a_cause_is_chosen_even_if_it_shows_only_beside_another() {
        let random = &mut seeded(0);
        let mut features = Matrix::from_fn(120, 600, |_, _| normal(random));
        (0..600).for_each(|step| features[(7, step)] = features[(90, step)] + 0.1 * features[(7, step)]);
        let targets: Vec<f64> =
            (0..600).map(|step| features[(7, step)] - features[(90, step)] + features[(50, step)]).collect();
        let chosen = Relevance::of(&features).unwrap().choose(&targets, [90, 3].into_iter());
        assert!(
            chosen.len() == MOST_FEATURES && [3, 7, 50, 90].iter().all(|feature| chosen.contains(feature)),
            "{chosen:?}"
        );
    }
}
