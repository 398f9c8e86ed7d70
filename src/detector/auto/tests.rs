//! Gradients, held-out models and calibration, by their properties.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::calibration::combined;
use super::noise_shape::{Miss, misfit};
use super::null::Null;
use super::prior::Subset;
use super::statistics::{Kind, Value, burst_ln_p, energy};
use super::*;
use crate::detector::numeric::Matrix;
use crate::detector::numeric::linalg::product;
use crate::detector::numeric::optimise::assert_gradient;
use crate::simulate::{self, Random, System, normal};

const PLAIN: Structure = Structure { lags: 0, stride: 1, clock: false };

fn normals(rows: usize, cols: usize, random: &mut Random) -> Matrix {
    Matrix::from_fn(rows, cols, |_, _| normal(random))
}

fn learnt(seed: u64, shape: Shape) -> (Dynamics, Training) {
    let runs = System::Pendulum.training_runs(&mut simulate::seeded(seed));
    let noise = Some(Noise::of_process(&[0.01, 0.01]));
    let (settings, control) = (&Settings::default(), &Control::default());
    let task = Task {
        runs: &runs,
        settings,
        control,
        noise,
        shape: Some(shape),
        periods: vec![None; 2],
        has_whole_runs: true,
    };
    learn::dynamics(&task, PLAIN).unwrap()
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
        let subset = Subset { features: &features, targets: &targets, shape: Some(shape), noise: (0.0, 9.0) };
        assert_gradient(&at, |at| subset.cost(&product(features.t(), features.view()), 0.5, at).unwrap());
    }

    #[test]
    fn the_noise_fit_has_the_right_gradient(seed: u64, at in prop::collection::vec(-1.0..1.0f64, 4)) {
        let random = &mut simulate::seeded(seed);
        let misses: Vec<Miss> = (0..40).map(|run| Miss { residual: normal(random), model_variance: 0.1, run }).collect();
        let smooth = normals(3, 40, random);
        assert_gradient(&at, |at| misfit(&misses, &smooth, 0.01, at));
    }

    #[test]
    fn the_prediction_has_the_right_gradient(seed: u64, shape in shapes(), at in prop::collection::vec(-2.0..2.0f64, 2)) {
        let (dynamics, training) = learnt(seed, shape);
        let (regression, posterior) = (&dynamics.regressions[1], training.evidence[1].posterior().unwrap());
        assert_gradient(&at, |at| {
            let point = Matrix::from_columns(2, 1, at.to_vec());
            let change = regression.target.scale * posterior.predict(&regression.functions(&point).values)[0];
            (change, regression.gradient(&posterior, &point).data().to_vec())
        });
    }

    #[test]
    fn holding_out_the_first_run_equals_learning_from_the_others(seed: u64) {
        let (dynamics, training) = learnt(seed, Shape::SquaredExponential);
        let (regression, design, control) = (&dynamics.regressions[1], &training.design, &Control::default());
        let mut subtracted = training.evidence[1].clone();
        regression.add_to(&mut subtracted, design, &dynamics.smooth, 0..14, -1.0, control).unwrap();
        let others = Design { features: design.features.col_range(14..140), changes: design.changes.col_range(14..140) };
        let afresh = regression.evidence(&others, &dynamics.smooth, control).unwrap();

        let values = regression.functions(&design.features).values;
        let [subtracted, afresh] = [subtracted, afresh].map(|evidence| evidence.posterior().unwrap().predict(&values));
        prop_assert!(subtracted.iter().zip(afresh).all(|(a, b)| (a - b).abs() < 1e-8));
    }
}

/// How often `trial`'s ln p falls below each of 1% and 5%.
fn rejection_rates(mut trial: impl FnMut(&mut Random) -> f64) -> [f64; 2] {
    let random = &mut simulate::seeded(0);
    let ln_ps: Vec<f64> = (0..20_000).map(|_| trial(random)).collect();
    [0.01f64, 0.05].map(|alpha| ln_ps.iter().filter(|&&ln_p| ln_p < alpha.ln()).count() as f64 / 20_000.0)
}

#[test]
fn a_null_holds_its_level_for_light_and_heavy_tails() {
    let light: fn(&mut Random) -> f64 = |random| (0.4 * normal(random)).exp();
    let heavy: fn(&mut Random) -> f64 = |random| (0.4 * normal(random) * normal(random)).exp();
    for (runs, size) in [(20, light), (100, light), (100, heavy), (1000, heavy)] {
        let [at_one, at_five] = rejection_rates(|random| {
            let mut value = || Value { size: size(random), spread: 0.0 };
            let seen: Vec<Value> = (0..runs).map(|_| value()).collect();
            Null::fit(Kind::Energy, &seen).unwrap().ln_p(value())
        });
        assert!(at_one < 0.015 && (0.02..0.06).contains(&at_five), "{runs} runs: {at_one}, {at_five}");
    }
}

#[test]
fn combining_independent_tests_is_exact() {
    let [at_one, at_five] = rejection_rates(|random| {
        combined(
            [0.6, 0.3, 0.1]
                .into_iter()
                .map(|share| (crate::detector::numeric::tail::normal(normal(random)), share)),
        )
    });
    assert!((at_one - 0.01).abs() < 0.003 && (at_five - 0.05).abs() < 0.006, "{at_one}, {at_five}");
}

#[test]
fn the_burst_test_pays_for_its_search_and_finds_what_energy_misses() {
    let squares = |random: &mut Random| (0..200).map(|_| normal(random).powi(2)).collect::<Vec<_>>();
    let [at_one, at_five] = rejection_rates(|random| burst_ln_p(&squares(random)));
    assert!(at_one < 0.012 && (0.01..0.055).contains(&at_five), "{at_one}, {at_five}");

    let mut knocked = vec![0.9; 200];
    knocked[77..81].fill(11.0);
    assert!(burst_ln_p(&knocked) < 0.001f64.ln() && energy(&knocked).size < 1.11);
}
