//! A failure is worded by its earliest event, at its true time, and the per-step band means what it says.

use rand::prelude::*;
use serde_json::{Value, json};

use super::benches::{Bench, Run, scores, train};
use crate::support::{TestApp, list, number, text, with};

/// A press whose trigger varies, with its motor's current.
fn press(bench: &mut Bench) -> Run {
    let run = bench.trigger(false);
    let current = run.signals["force"].iter().map(|force| bench.normal(2.0 + 0.3 * force, 0.05)).collect();
    run.with("current", current)
}

#[test]
fn a_step_a_dent_and_a_burst_of_noise_get_their_channel_and_their_onset() {
    let (app, mut bench) = (TestApp::start(), Bench::new(1));
    train(&app, "press", &bench.runs(40, press));
    let (mut runs, mut truths) = (Vec::new(), Vec::new());
    for trial in 0..60 {
        let (channel, onset) = (["force", "current"][trial % 2], bench.0.random_range(80..320));
        let fault = |bench: &mut Bench, since: f64| match trial % 3 {
            0 => -0.8 * f64::from(since >= 0.0),
            1 => -0.8 * (-(since / 4.8).powi(2)).exp(),
            _ => bench.normal(0.0, 0.3) * f64::from((0.0..40.0).contains(&since)),
        };
        runs.push(
            press(&mut bench).changed(channel, |sample| fault(&mut bench, sample as f64 - f64::from(onset))),
        );
        truths.push((channel, f64::from(onset)));
    }
    let scores = scores(&app, "press", &runs);
    let failed: Vec<_> = scores.iter().zip(&truths).filter(|(score, _)| score["passed"] == false).collect();
    let is_wrong = |(score, (channel, onset)): &&(&Value, &(&str, f64))| {
        !text(&score["summary"]).starts_with(channel) || (number(&score["onset_index"]) - onset).abs() > 12.0
    };
    let wrong: Vec<_> =
        failed.iter().filter(is_wrong).map(|(score, truth)| (&score["summary"], truth)).collect();
    assert!(failed.len() >= 54 && 10 * wrong.len() <= failed.len(), "{} failed; {wrong:?}", failed.len());
}

#[test]
fn an_early_spike_leads_although_the_run_then_stops_and_a_gain_has_no_onset() {
    let (app, mut bench) = (TestApp::start(), Bench::new(2));
    train(&app, "press", &bench.runs(30, |bench| bench.stroke(10.0)));
    let mut spiked = bench.stroke(10.0).changed("force", |sample| if sample == 70 { 3.0 } else { 0.0 });
    spiked.signals.get_mut("force").unwrap().truncate(130);
    let score = app.score("press", &spiked.json());
    assert!((68.0..=71.0).contains(&number(&score["onset_index"])), "{}", score["summary"]);

    let score = app.score("press", &bench.stroke(10.7).json());
    assert_eq!(
        (&score["passed"], number(&score["onset_index"])),
        (&false.into(), -1.0),
        "{}",
        score["summary"]
    );
}

#[test]
fn a_quiet_phase_has_a_band_of_its_own() {
    let (app, mut bench) = (TestApp::start(), Bench::new(3));
    let run = |bench: &mut Bench| {
        let (peak, breakaway) = (bench.normal(8.0, 2.0), bench.normal(12.0, 2.0));
        let torque = |sample: u8| {
            let (time, noise) = (f64::from(sample), if sample < 30 { 0.5 } else { 0.005 });
            bench.normal(peak * (-((time - breakaway) / 3.0).powi(2)).exp(), noise)
        };
        Run::of("torque", (0..200).map(torque).collect())
    };
    train(&app, "nutrunner", &bench.runs(40, run));
    let steps: Vec<Value> = bench
        .runs(10, run)
        .iter()
        .flat_map(|run| list(&app.score("nutrunner", &run.json())["steps"]).to_vec())
        .collect();
    let median = |value: &dyn Fn(&Value) -> f64| {
        let mut values: Vec<f64> = steps.iter().map(value).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    };
    let size = |step: &Value| number(&step["z"][0]).abs();
    assert!((0.45..0.9).contains(&median(&size)), "{}", median(&size));
    assert!(10 * steps.iter().filter(|step| size(step) > 2.0).count() < steps.len());
    assert!(median(&|step| number(&step["gp_std"][0]) / number(&step["noise_std"][0])) < 1.0);
}

#[test]
fn a_run_with_a_noise_of_its_own_is_worded_without_the_tests_that_it_switches_off() {
    let (app, mut bench) = (TestApp::start(), Bench::new(4));
    let runs: Vec<Value> = bench.runs(12, |bench| bench.stroke(10.0)).iter().map(Run::json).collect();
    app.train("press", &json!({"trajectories": runs}), json!({"noise": {"process": 0.01}}));
    for peak in [10.0, 10.5, 11.0, 12.0, 20.0] {
        let score =
            app.score("press", &with(&bench.stroke(peak).json(), json!({"noise": {"process": 0.002}})));
        assert!(
            !text(&score["summary"]).is_empty()
                && list(&score["skipped_tests"]).iter().any(|test| test["name"] == "modes")
        );
    }
}
