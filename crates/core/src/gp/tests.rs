//! Gradients, held-out models and whitening, by their properties.

use plumbline_runs::Matrix;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::block::Whitening;
use super::dynamics::{Dynamics, TrainingSteps};
use super::features::Structure;
use super::kernel_fit::KernelFit;
use super::noise_fit::{LeaveOneOut, misfit};
use super::residuals::Projection;
use super::training_set::TrainingSet;
use crate::numeric::kernel::Shape;
use crate::numeric::linalg::product;
use crate::numeric::optimise::assert_gradient;
use crate::numeric::{Algebra, mean};
use crate::simulate::{self, Random, System, Trial, normal};
use crate::types::{Noise, Settings, TrainingControl};

const PLAIN: Structure = Structure { lags: 0, stride: 1, clock: false };

fn normals(rows: usize, cols: usize, random: &mut Random) -> Matrix {
    Matrix::from_fn(rows, cols, |_, _| normal(random))
}

fn learnt(seed: u64, shape: Shape) -> (Dynamics, TrainingSteps) {
    let runs = System::Pendulum.training_runs(&mut simulate::seeded(seed));
    let noise = Some(Noise::of_process(&[0.01, 0.01]));
    let (settings, control) = (&Settings::default(), &TrainingControl::default());
    let set = TrainingSet {
        speed: None,
        vibrating: Vec::new(),
        conditions: Vec::new(),
        totalisers: Vec::new(),
        runs: &runs,
        settings,
        tuning: &Default::default(),
        control,
        noise,
        shape: Some(shape),
        periods: vec![None; 2],
        has_whole_runs: true,
    };
    Dynamics::learn(&set, PLAIN, false).unwrap()
}

fn shapes() -> impl Strategy<Value = Shape> {
    prop::sample::select(vec![Shape::SquaredExponential, Shape::Matern52])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn the_kernel_fit_has_the_right_gradient(seed: u64, shape in shapes(), at in prop::collection::vec(-2.0..1.0f64, 6)) {
        let features = normals(3, 30, &mut simulate::seeded(seed));
        let targets: Vec<f64> = features.row(0).map(f64::sin).collect();
        let subset = KernelFit { features: &features, targets: &targets, shape: Some(shape), noise: (0.0, 9.0), tuning: &Default::default() };
        assert_gradient(&at, |at| subset.cost(&product(features.t(), features.view()), 0.5, at).unwrap());
    }

    #[test]
    fn the_noise_fit_has_the_right_gradient(seed: u64, at in prop::collection::vec(-1.0..1.0f64, 4)) {
        let random = &mut simulate::seeded(seed);
        let residuals: Vec<LeaveOneOut> = (0..40).map(|_| LeaveOneOut { residual: normal(random), model_variance: 0.1 }).collect();
        let smooth = normals(3, 40, random);
        assert_gradient(&at, |at| misfit(&residuals, &smooth, 0.01, at, &Default::default()));
    }

    #[test]
    fn the_prediction_has_the_right_gradient(seed: u64, shape in shapes(), at in prop::collection::vec(-2.0..2.0f64, 2)) {
        let (dynamics, training) = learnt(seed, shape);
        let (regression, posterior) = (&dynamics.regressions[1], training.equations[1].posterior().unwrap());
        assert_gradient(&at, |at| {
            let point = Matrix::from_columns(2, 1, at.to_vec());
            let change = regression.target.scale * posterior.predict(&regression.functions(&point).values)[0];
            (change, regression.gradient(&posterior, &point).data().to_vec())
        });
    }

    #[test]
    fn holding_out_the_first_run_equals_learning_from_the_others(seed: u64) {
        let (dynamics, training) = learnt(seed, Shape::SquaredExponential);
        let (regression, design, control) = (&dynamics.regressions[1], &training.design, &TrainingControl::default());
        let subtracted = training.posteriors_without(&dynamics, &[0], control).unwrap().remove(1);
        let others = design.select(&(14..140).collect::<Vec<_>>());
        let afresh = regression.equations(&others, &dynamics.smooth, control).unwrap().posterior().unwrap();

        let values = regression.functions(&design.features).values;
        let [subtracted, afresh] = [subtracted, afresh].map(|posterior| posterior.predict(&values));
        prop_assert!(subtracted.iter().zip(afresh).all(|(a, b)| (a - b).abs() < 1e-8));
    }
}

#[test]
fn whitening_blocks_apart_is_exact_at_first_and_close_afterwards_whatever_the_stretches() {
    let (mut dynamics, training) = learnt(0, Shape::SquaredExponential);
    let posteriors: Vec<_> =
        training.equations.iter().map(|equations| equations.posterior().unwrap()).collect();
    // Long enough for more than one pass.
    let trial = Trial {
        faulty: false,
        extra_damping: 0.0,
        start: [1.0, 0.0],
        steps: 2500,
        process_variance: 0.01,
        observation_variance: 0.0,
    };
    let run = System::Pendulum.run(trial, &mut simulate::seeded(1));
    let stepped = dynamics.features.stepped(&run);
    let mut whiten = |is_apart: bool, ends: &[usize]| {
        dynamics.whitens_blocks_apart = is_apart;
        let whitening = Whitening {
            dynamics: &dynamics,
            posteriors: &posteriors,
            noise: None,
            noise_scale: 1.0,
            run: &stepped,
        };
        let stretches: Vec<_> = ends.windows(2).map(|pair| pair[0]..pair[1]).collect();
        let mut sums = whitening.empty_projections();
        let residuals = whitening.in_stretches(&stretches, |_, _, projections| {
            Projection::add_each(&mut sums, projections);
            Ok(())
        });
        (residuals.unwrap().steps.z.into_data(), sums.remove(1).moments.into_data())
    };
    let (exact, _) = whiten(false, &[0, 2500]);
    let (z, moments) = whiten(true, &[0, 2500]);
    let (z_in_stretches, moments_in_stretches) = whiten(true, &[0, 1, 1, 64, 100, 2048, 2049, 2500]);

    assert_eq!(z, z_in_stretches);
    assert!(moments.iter().zip(moments_in_stretches).all(|(a, b)| (a - b).abs() < 1e-8));
    assert_eq!(z[..2 * 64], exact[..2 * 64]);
    let squared_gap = mean(z.iter().zip(&exact).map(|(a, b)| (a - b).powi(2)));
    assert!(squared_gap > 0.0 && squared_gap < 0.05, "{squared_gap}");
}
