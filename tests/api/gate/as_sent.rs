//! Limits and the overload guard see the samples as they were sent.

use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::support::machine::Machine;
use crate::support::{TestApp, column, list, number, text, warns};

fn peak_limit(high: f64) -> Value {
    json!({"limits": [{"name": "peak", "channel": "force", "measure": "max", "high": high}]})
}

/// Rises to 10 and falls again over 3 units, with a reading every 0.01. `peak` stands between the points of a grid of 0.05.
fn forces(noise: &mut Machine, peak: Option<f64>) -> Vec<(f64, f64)> {
    let reading = |sample: i32| {
        let usual = 10.0 * (PI * f64::from(sample) / 300.0).sin() + 0.01 * noise.normal();
        (f64::from(sample) / 100.0, peak.filter(|_| (151..=153).contains(&sample)).unwrap_or(usual))
    };
    (0..=300).map(reading).collect()
}

fn over_stroke(noise: &mut Machine, peaks: &[Option<f64>]) -> String {
    let mut table = "run,stroke [mm],force [kN]\n".to_owned();
    for (run, &peak) in peaks.iter().enumerate() {
        table.extend(forces(noise, peak).iter().map(|(stroke, force)| format!("{run},{stroke},{force}\n")));
    }
    table
}

/// The current is read at every fifth sample.
fn at_two_rates(noise: &mut Machine, peaks: &[Option<f64>]) -> String {
    let mut table = "run,t,force [kN],current\n".to_owned();
    for (run, &peak) in peaks.iter().enumerate() {
        for (sample, (t, force)) in forces(noise, peak).into_iter().enumerate() {
            let current =
                if sample % 5 == 0 { (t + 0.01 * noise.normal()).to_string() } else { String::new() };
            table += &format!("{run},{t},{force},{current}\n");
        }
    }
    table
}

type Writer = fn(&mut Machine, &[Option<f64>]) -> String;
const WAYS: [(&str, &str, Writer); 2] =
    [("stroke", "time=stroke&dt=0.05&resample=true", over_stroke), ("rates", "dt=0.05", at_two_rates)];

#[test]
fn a_peak_between_the_points_of_the_grid_breaks_the_limit() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    for (name, options, table) in WAYS {
        app.post(&format!("/v1/datasets?name={name}&{options}"), &table(&mut noise, &[None; 15])).json(201);
        assert_eq!(app.train_on(name, peak_limit(10.5)).json(201)["active"], true);
        assert_eq!(app.score(name, &table(&mut noise, &[None]))["measurements"][0]["passed"], true);
        for peak in [50.0, 9.9e37] {
            let score = app.score(name, &table(&mut noise, &[Some(peak)]));
            assert_eq!(
                (&score["verdict"], &score["measurements"][0]["value"]),
                (&json!("out_of_limits"), &json!(peak))
            );
        }
        app.post(
            &format!("/v1/datasets/{name}/trajectories"),
            &table(&mut noise, &[Some(50.0)]).replace("\n0,", "\nx,"),
        )
        .json(200);
        assert_eq!(
            app.post(&format!("/v1/datasets/{name}/try-limits"), &peak_limit(10.5)).json(200)["failed"],
            1
        );
    }
    let stream = app.post("/v1/streams", &json!({"model": "rates"})).json(201);
    let path = format!("/v1/streams/{}", text(&stream["id"]));
    app.post(&format!("{path}/samples"), &at_two_rates(&mut noise, &[Some(50.0)])).json(200);
    assert_eq!(app.post(&format!("{path}/close"), "").json(200)["measurements"][0]["value"], 50.0);
}

#[test]
fn an_overload_code_between_the_points_of_the_grid_is_noticed() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    for (name, options, table) in WAYS {
        let mut peaks = [None; 15];
        peaks[3] = Some(9.9e37);
        let dataset =
            app.post(&format!("/v1/datasets?name={name}&{options}"), &table(&mut noise, &peaks)).json(201);
        assert!(warns(&dataset, "overload"));
        app.train_on(name, json!({"alpha": 1e-6})).json(201);
        let refused = app.post(&format!("/v1/models/{name}/score"), &table(&mut noise, &[Some(9.9e37)]));
        refused.assert_problem(422, "overload", "`force`");
    }
}

#[test]
fn an_overload_code_is_caught_before_any_conversion() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    // Stamps that are late by a part of the interval make resampling mix the code with its neighbours.
    let mut table = |runs: std::ops::Range<usize>, unit: &str, gain: f64, lateness: f64, has_code: bool| {
        let mut table = format!("run,t,pressure [{unit}]\n");
        for (run, sample) in runs.flat_map(|run| (0..80).map(move |sample| (run, sample))) {
            let t = (f64::from(sample) + if sample == 0 { 0.0 } else { lateness }) / 100.0;
            let pressure = gain * (2.0 + (5.0 * t).sin() + 0.01 * noise.normal());
            table += &format!("{run},{t},{}\n", if has_code && sample == 40 { 9.9e37 } else { pressure });
        }
        table
    };
    for (name, unit, gain, lateness, query) in
        [("converted", "kPa", 100.0, 0.0, ""), ("resampled", "bar", 1.0, 0.3, "resample=true")]
    {
        app.post(&format!("/v1/datasets?name={name}"), &table(0..17, "bar", 1.0, 0.0, false)).json(201);
        let more = table(17..20, unit, gain, lateness, true);
        assert!(warns(
            &app.post(&format!("/v1/datasets/{name}/trajectories?{query}"), &more).json(200),
            "overload"
        ));
        app.train_on(name, json!({})).json(201);
        assert_eq!(app.score(name, &table(0..1, "bar", 3.0, 0.0, false))["passed"], false, "{name}");
    }
}

/// A controller that leaves a gap of so many samples between its two steps.
fn screw(noise: &mut Machine, gap: usize) -> Value {
    let samples = (0..200).filter(|sample| !(120..120 + gap).contains(sample));
    let t: Vec<f64> = samples.map(|sample| sample as f64 * 0.001).collect();
    let force: Vec<f64> = t.iter().map(|t| 50.0 * t + 0.02 * noise.normal()).collect();
    json!({"columns": {"t": t, "force": force}})
}

#[test]
fn a_limit_tolerates_the_gaps_of_the_good_runs_and_no_wider_ones() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    let runs: Vec<Value> = (0..20).map(|run| screw(&mut noise, 4 + run % 9)).collect();
    let version = app.train("screws", &json!({"trajectories": runs}), peak_limit(100.0));
    assert!(version["active"] == true && !warns(&version, "good_runs_out_of_limits"));
    assert_eq!(app.post("/v1/datasets/screws/try-limits", &peak_limit(100.0)).json(200)["failed"], 0);
    let measured = [13, 30]
        .map(|gap| app.score("screws", &screw(&mut noise, gap))["measurements"][0]["measured"].take());
    assert_eq!(measured, [true, false]);
}

#[test]
fn a_version_whose_limit_most_good_runs_break_waits_for_a_person() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    let runs: Vec<Value> = (0..10).map(|_| screw(&mut noise, 0)).collect();
    let version = app.train("screws", &json!({"trajectories": runs}), peak_limit(5.0));
    assert!(version["active"] == false && warns(&version, "not_activated"), "{}", version["warnings"]);
    app.post("/v1/models/screws/score", &screw(&mut noise, 0)).assert_problem(
        409,
        "model_not_ready",
        "activate",
    );
    app.put("/v1/models/screws/active", &json!({"version": 1})).json(200);
    assert_eq!(app.score("screws", &screw(&mut noise, 0))["verdict"], "out_of_limits");
}

#[test]
fn unevenly_spaced_readings_count_for_the_stretch_around_them() {
    let (app, mut noise) = (TestApp::start(), Machine::new());
    // The force is the stroke, and the ram dwells near its start.
    let mut table = "run,stroke [mm],force\n".to_owned();
    for (run, sample) in (0..5).flat_map(|run| (0..=200).map(move |sample| (run, sample))) {
        let stroke = 4.0 * (f64::from(sample) / 200.0).powi(3);
        table += &format!("{run},{stroke},{}\n", stroke + 1e-4 * noise.normal());
    }
    app.post("/v1/datasets?name=fit&time=stroke&dt=0.05&resample=true", &table).json(201);
    let limit = |measure| json!({"name": measure, "channel": "force", "measure": measure, "from": 0.001, "to": 3.0, "low": 0});
    let limits = json!({"limits": (["mean", "final", "area"].map(limit))});
    let trial = app.post("/v1/datasets/fit/try-limits", &limits).json(200);
    let values = column(&trial["runs"][0]["measurements"], "value");
    for (value, expected) in list(&values).iter().zip([1.5, 3.0, 4.5]) {
        assert!((number(value) - expected).abs() < 0.02, "{values}");
    }
}
