//! The low-rank forms against the textbook's dense ones, and the test's own properties.

use std::f64::consts::TAU;
use std::sync::Arc;

use plumbline_runs::{GriddedRun, Matrix, Signals};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::eigendecomposition::{self, Eigendecomposition};
use super::fit;
use super::model::Chi2Model;
use super::transitions::Transitions;
use crate::numeric::linalg::{cholesky, solve_lower};
use crate::numeric::optimise::assert_gradient;
use crate::numeric::{Algebra, squared_norm};
use crate::simulate::{self, System};
use crate::types::{Covariance, Hyperparameters, Method, Noise, Settings, StatedNoise, TrainingControl};

fn trained(seed: u64) -> (Chi2Model, Signals) {
    let system = System::VanDerPol;
    let settings = Settings {
        method: Method::Chi2,
        noise: Some(StatedNoise {
            process: Some(Covariance::PerChannel(vec![0.01, 0.02])),
            observation: None,
        }),
        hyperparameters: Some(Hyperparameters { signal_std: 0.7, length_scale: 2.0 }),
        ..Settings::default()
    };
    let runs = system.training_runs(&mut simulate::seeded(seed));
    (
        Chi2Model::train(&runs, &simulate::signals(), &settings, &TrainingControl::default()).unwrap().0,
        simulate::signals(),
    )
}

fn dense_log_likelihood(data: &Transitions, length_scale: f64, signal: f64, noise: &[f64]) -> f64 {
    let mut scaled = data.points.clone();
    scaled.scale(1.0 / length_scale);
    let channel = |(channel, noise): (usize, &f64)| {
        let mut covariance = eigendecomposition::SHAPE.between(&scaled.transposed(), &scaled);
        covariance.scale(signal);
        covariance.add_to_diagonal(*noise);
        let factor = cholesky(covariance).unwrap();
        let mut targets = Matrix::from_columns(data.count(), 1, data.changes.row(channel).collect());
        solve_lower(&factor, targets.view_mut());
        let ln_determinant: f64 = (0..data.count()).map(|i| 2.0 * factor[(i, i)].ln()).sum();
        -0.5 * (squared_norm(targets.data()) + ln_determinant + data.count() as f64 * TAU.ln())
    };
    noise.iter().enumerate().map(channel).sum()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn likelihood_and_gradients_match_the_dense_form(seed: u64, ln_length in -1.0..2.5f64, ln_signal in -3.0..3.0f64) {
        let data = Transitions::of(&System::Pendulum.training_runs(&mut simulate::seeded(seed)));
        let (signal, noise) = (ln_signal.exp(), [0.01, 0.003]);
        let decomposition = Eigendecomposition::new(&data, ln_length.exp(), &TrainingControl::default()).unwrap();

        let dense = dense_log_likelihood(&data, ln_length.exp(), signal, &noise);
        prop_assert!((fit::cost(&decomposition, Some(&noise), &[ln_signal]).0 + dense).abs() < 1e-7 * dense.abs().max(1.0));
        assert_gradient(&[ln_signal], |at| fit::cost(&decomposition, Some(&noise), at));
        assert_gradient(&[ln_signal, -4.0, -5.0], |at| fit::cost(&decomposition, None, at));
        assert_gradient(&[ln_length], |at| {
            let slope = decomposition.by_length_scale(signal, &noise).unwrap();
            (dense_log_likelihood(&data, at[0].exp(), signal, &noise), vec![slope])
        });
    }

    #[test]
    fn the_filter_gives_the_dense_z_inside_and_outside_the_training_region(
        seed: u64, zoom in 0.5..3.0f64, observation in prop::sample::select(vec![0.0, 1e-3]), gap in 1..300usize,
    ) {
        let (model, signals) = trained(seed);
        let mut run = System::VanDerPol.test_run(false, 300, &mut simulate::seeded(seed));
        Arc::make_mut(&mut run.states).scale(zoom);
        run.ticks[gap..].iter_mut().for_each(|tick| *tick += 3);
        let noise = Noise::none(2).overridden(&StatedNoise {
            process: Some(Covariance::Scalar(1e-3)),
            observation: Some(Covariance::Full(vec![vec![observation, observation / 2.0], vec![observation / 2.0, observation]])),
        }).unwrap();

        let (dense, _) = model.residuals_with(&run, &signals, &noise, usize::MAX).unwrap();
        let (filtered, _) = model.residuals_with(&run, &signals, &noise, 0).unwrap();
        prop_assert_eq!(dense.count(), 299);
        for (a, b) in [(&dense.z, &filtered.z), (&dense.gp_variance, &filtered.gp_variance), (&dense.noise_variance, &filtered.noise_variance)] {
            for (a, b) in a.data().iter().zip(b.data()) {
                prop_assert!((a - b).abs() < 1e-6 * a.abs().max(1.0), "{a} against {b}");
            }
        }
    }

    #[test]
    fn z_depends_on_no_later_sample(seed: u64, kept in 2..150usize) {
        let (model, signals) = trained(seed);
        let run = System::VanDerPol.test_run(true, 150, &mut simulate::seeded(seed));
        let start = GriddedRun::regular("", run.states.col_range(0..kept), Matrix::zeros(0, kept));
        let noise = System::VanDerPol.test_noise();
        let z = |run| model.assess(run, &signals, Some(&noise), &Default::default()).unwrap().steps.z;
        for (early, whole) in z(&start).data().iter().zip(z(&run).data()) {
            prop_assert!((early - whole).abs() < 1e-6);
        }
    }
}

#[test]
fn good_runs_are_rejected_at_about_alpha() {
    let (system, mut random) = (System::Pendulum, simulate::seeded(0));
    let settings =
        Settings { method: Method::Chi2, noise: Some(system.training_noise()), ..Settings::default() };
    let mut rejected = 0;
    for _ in 0..40 {
        let runs = system.training_runs(&mut random);
        let (model, _) =
            Chi2Model::train(&runs, &simulate::signals(), &settings, &TrainingControl::default()).unwrap();
        for _ in 0..50 {
            let run = system.test_run(false, 20, &mut random);
            let assessment = model
                .assess(&run, &simulate::signals(), Some(&system.test_noise()), &Default::default())
                .unwrap();
            rejected += usize::from(assessment.ln_p < 0.2f64.ln());
        }
    }
    assert!((300..550).contains(&rejected), "{rejected} of 2000 at 20%");
}
