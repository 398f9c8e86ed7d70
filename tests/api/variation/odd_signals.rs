//! Angles that wrap, totalisers, and signals that happened to be constant.

use rand::prelude::*;

use super::benches::{Bench, Run, share_failed, train};
use crate::support::{TestApp, warns};

#[test]
fn an_angle_that_wraps_hides_neither_a_slow_run_nor_a_stall() {
    let (app, mut bench) = (TestApp::start(), Bench::new(1));
    let run = |bench: &mut Bench, pace: fn(usize) -> f64| {
        let (mut angle, speed): (f64, _) = (bench.0.random_range(0.0..360.0), bench.normal(11.0, 0.1));
        let reading = |sample: usize| {
            angle += pace(sample) * speed;
            bench.normal(angle, 0.3).rem_euclid(360.0)
        };
        Run::of("angle", (0..150).map(reading).collect())
    };
    assert!(warns(&train(&app, "shaft", &bench.runs(30, |bench| run(bench, |_| 1.0))), "wrapped_angle"));
    assert!(share_failed(&app, "shaft", &bench.runs(40, |bench| run(bench, |_| 1.0))) <= 0.05);
    assert!(share_failed(&app, "shaft", &bench.runs(10, |bench| run(bench, |_| 0.9))) >= 0.9);
    let stalls = bench.runs(10, |bench| run(bench, |sample| f64::from(!(70..74).contains(&sample))));
    assert_eq!(share_failed(&app, "shaft", &stalls), 1.0);
}

#[test]
fn a_totaliser_is_judged_by_what_it_counts_within_a_run() {
    let (app, mut bench, mut total) = (TestApp::start(), Bench::new(2), 5000.0);
    let mut run = |bench: &mut Bench, use_a_sample: f64| {
        let rate = use_a_sample * bench.normal(1.0, 0.02);
        let count = |_| {
            total += rate * bench.0.random_range(0.8..1.2);
            total
        };
        let energy = (0..200).map(count).collect();
        bench.stroke(10.0).with("energy", energy)
    };
    assert!(warns(&train(&app, "press", &bench.runs(30, |bench| run(bench, 0.1))), "totaliser"));
    assert!(share_failed(&app, "press", &bench.runs(100, |bench| run(bench, 0.1))) <= 0.04);
    assert_eq!(share_failed(&app, "press", &bench.runs(10, |bench| run(bench, 0.13))), 1.0);
}

#[test]
fn a_signal_that_was_constant_in_a_few_runs_fails_by_the_size_of_its_change() {
    let (app, mut bench) = (TestApp::start(), Bench::new(3));
    let run = |bench: &mut Bench, supply: f64| bench.stroke(10.0).with("supply", vec![supply; 200]);
    train(&app, "press", &bench.runs(20, |bench| run(bench, 24.0)));
    assert!(share_failed(&app, "press", &bench.runs(10, |bench| run(bench, 24.01))) <= 0.1);
    assert_eq!(share_failed(&app, "press", &bench.runs(10, |bench| run(bench, 23.0))), 1.0);
}
