//! Runs that start late or wait.

use super::benches::{Bench, Run, press_force, share_failed, train};
use crate::support::{TestApp, number, text};

fn late(bench: &mut Bench, samples: f64) -> Run {
    let gain = bench.normal(1.0, 0.01);
    Run::of(
        "force",
        bench.measured(press_force((0..200).map(|sample| (f64::from(sample) - samples) / 200.0)), gain),
    )
}

#[test]
fn without_jitter_in_training_one_sample_is_free_and_more_are_blamed_on_the_timing() {
    let (app, mut bench) = (TestApp::start(), Bench::new(1));
    train(&app, "press", &bench.runs(30, |bench| late(bench, 0.0)));
    for samples in [-1.0, 1.0] {
        assert!(
            share_failed(&app, "press", &bench.runs(20, |bench| late(bench, samples))) <= 0.1,
            "{samples}"
        );
    }
    let score = app.score("press", &late(&mut bench, 6.0).json());
    assert!(
        text(&score["summary"]).starts_with("the first bend of the cycle comes after"),
        "{}",
        score["summary"]
    );
    // The sample that a late run loses is not lost from sight.
    let spiked = late(&mut bench, 1.0).changed("force", |sample| if sample == 0 { 3.0 } else { 0.0 });
    assert_eq!(app.score("press", &spiked.json())["passed"], false);
}

#[test]
fn a_late_valve_fails_although_the_waits_before_and_after_it_vary() {
    let (app, mut bench) = (TestApp::start(), Bench::new(2));
    let run = |bench: &mut Bench, filling: f64| {
        let waits = [(40.0, 8.0), (filling, 1.0), (150.0, 20.0)]
            .map(|(usual, spread)| bench.normal(usual, spread) as usize);
        bench.sequence(waits, 0.0)
    };
    train(&app, "valve", &bench.runs(40, |bench| run(bench, 100.0)));
    assert!(share_failed(&app, "valve", &bench.runs(40, |bench| run(bench, 100.0))) <= 0.05);
    let score = app.score("valve", &bench.sequence([40, 115, 140], 0.0).json());
    assert!(text(&score["summary"]).starts_with("the phase from sample"), "{}", score["summary"]);
    assert!((135.0..150.0).contains(&number(&score["onset_index"])), "{}", score["onset_index"]);
}
