//! Runs that lack some values, or have a sample more or less.

use serde_json::{Value, json};

use crate::auto::{altered, rejected};
use crate::support::machine::Machine;
use crate::support::{TestApp, column, list};

const SAMPLES: usize = 64;

/// A valve's cycle, which repeats so closely that a straight line across one of its steps is far from any good run.
fn cycle(noise: &mut Machine, samples: usize) -> Value {
    let mut pressure = 0.0;
    let state = |sample: usize| {
        let command = [0.0, 5.0, 2.0, 8.0][sample.div_ceil(16) % 4];
        pressure += 0.6 * (command - pressure);
        [pressure + 0.01 * noise.normal(), (sample as f64 / 9.0).sin() + 0.01 * noise.normal()]
    };
    json!({"states": (0..samples).map(state).collect::<Vec<_>>()})
}

fn app_with_valve() -> (TestApp, Machine) {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    let runs: Vec<Value> = (0..40).map(|_| cycle(&mut noise, SAMPLES)).collect();
    app.train("valve", &json!({"trajectories": runs}), json!({}));
    (app, noise)
}

fn without(run: &Value, channel: usize, is_missing: impl Fn(usize) -> bool) -> Value {
    altered(run, channel, |sample, value| if is_missing(sample) { f64::NAN } else { value })
}

#[test]
fn a_good_run_that_lacks_some_values_passes() {
    let (app, mut noise) = app_with_valve();
    for missing in [0..1, 14..20, SAMPLES - 1..SAMPLES] {
        for channel in 0..2 {
            let holed = |_| without(&cycle(&mut noise, SAMPLES), channel, |sample| missing.contains(&sample));
            let failed = rejected(&app, "valve", (0..40).map(holed).collect(), 0.01);
            assert!(failed <= 2, "{failed} of 40 fail without {missing:?} of channel {channel}");
        }
    }
}

#[test]
fn a_good_run_with_a_sample_more_or_less_passes() {
    let (app, mut noise) = app_with_valve();
    for samples in [SAMPLES - 1, SAMPLES + 1] {
        let failed = rejected(&app, "valve", (0..40).map(|_| cycle(&mut noise, samples)).collect(), 0.01);
        assert!(failed <= 2, "{failed} of 40 fail with {samples} samples");
    }
}

#[test]
fn a_fault_does_not_pass_where_another_signal_lacks_its_values() {
    let (app, mut noise) = app_with_valve();
    for place in [24..25, 38..44] {
        let hidden = |_| {
            let dent = |sample, value| if place.contains(&sample) { value + 0.5 } else { value };
            without(&altered(&cycle(&mut noise, SAMPLES), 0, dent), 1, |sample| place.contains(&sample))
        };
        let batch = json!({"trajectories": (0..20).map(hidden).collect::<Vec<_>>()});
        let answer = app.post("/v1/models/valve/score-batch", &batch).json(200);
        assert_eq!(column(&answer["results"], "passed"), json!(vec![false; 20]), "{place:?}");
        assert!(list(&answer["results"]).iter().any(|score| score["verdict"] == "anomalous"));
    }
}

#[test]
fn a_partial_run_is_not_held_to_the_length_of_the_few_longer_good_runs() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    // A step counter has no noise, so its spectrum repeats exactly among runs of one length.
    let mut counted = |samples: usize| {
        altered(&cycle(&mut noise, samples), 1, |sample, _| f64::from(sample + 45 >= samples.max(110)))
    };
    let runs: Vec<Value> = (0..60).map(|run| counted(if run < 5 { 111 } else { 110 })).collect();
    app.train("valve", &json!({"trajectories": runs}), json!({}));
    for samples in [88, 110] {
        let batch =
            json!({"trajectories": (0..20).map(|_| counted(samples)).collect::<Vec<_>>(), "partial": true});
        let answer = app.post("/v1/models/valve/score-batch", &batch).json(200);
        let passed = list(&answer["results"]).iter().filter(|score| score["passed"] == true).count();
        assert!(passed >= 19, "{passed} of 20 pass after {samples} samples");
    }
}
