use serde_json::{Value, json};

use crate::support::machine::{DT, app_with_model};
use crate::support::{TestApp, column, list, number, warns, with};

/// The samples of `run` listed in `kept`, stamped with their own times.
fn pick(run: &Value, kept: impl IntoIterator<Item = usize>) -> Value {
    let kept: Vec<usize> = kept.into_iter().collect();
    let rows = |field: &str| kept.iter().map(|&sample| run[field][sample].clone()).collect::<Value>();
    json!({"states": rows("states"), "inputs": rows("inputs"), "t": kept.iter().map(|&k| k as f64 * DT).collect::<Value>()})
}

#[test]
fn repeated_and_jittered_stamps_change_nothing_but_the_warnings() {
    let (app, mut machine) = app_with_model();
    let run = machine.good(200);
    let clean = app.score("spring", &pick(&run, 0..200));
    assert!(!warns(&clean, "time_jitter"));

    let repeated = app.score("spring", &pick(&run, (0..=20).chain(20..200)));
    assert!(warns(&repeated, "repeated_time_stamps"));
    let stamps: Value =
        (0..200).map(|k| 3.88e9 + DT * (f64::from(k) + 0.3 * machine.normal().tanh())).collect();
    let jittered = app.score("spring", &with(&run, json!({"t": stamps})));
    assert!(warns(&jittered, "time_jitter"));
    assert_eq!([&repeated["log10_p"], &jittered["log10_p"]], [&clean["log10_p"]; 2]);
}

#[test]
fn samples_taken_unevenly_are_interpolated() {
    let app = TestApp::start();
    let wave =
        |t: &[f64]| json!({"t": t, "states": t.iter().map(|t| [t.cos(), t.sin()]).collect::<Vec<_>>()});
    let even: Vec<f64> = (0..100).map(|k| 0.1 * f64::from(k)).collect();
    app.train(
        "m",
        &json!({"trajectories": [wave(&even)]}),
        json!({"method": "chi2", "noise": {"observation": 1e-6}}),
    );
    let uneven: Vec<f64> = even.iter().map(|t| t + 0.02 * (977.0 * t).sin()).collect();
    assert_eq!(app.score("m", &wave(&uneven))["passed"], true);
    assert_eq!(app.score("m", &with(&wave(&uneven), json!({"t": even})))["passed"], false);
}

#[test]
fn no_step_crosses_a_gap() {
    let (app, mut machine) = app_with_model();
    let run = machine.good(60);
    let score = app.score("spring", &pick(&run, (0..4).chain(5..8).chain(19..60)));
    assert_eq!(column(&score["steps"], "index"), json!((0..3).chain(5..7).chain(19..59).collect::<Vec<_>>()));
    assert!(warns(&score, "short_gaps") && warns(&score, "long_gap"));
    assert_eq!(score["passed"], true);
    assert!((number(&list(&score["steps"])[5]["t"]) - 3.8).abs() < 1e-9);
}

#[test]
fn another_rate_is_resampled_or_refused() {
    let (app, mut machine) = app_with_model();
    let run = machine.good(30);
    let at_interval = |run: &Value, dt: f64| {
        with(
            run,
            json!({"id": "odd", "t": (0..list(&run["states"]).len()).map(|k| k as f64 * dt).collect::<Value>()}),
        )
    };
    let doubled = app.score("spring", &at_interval(&pick(&run, (0..60).map(|k| k / 2)), DT / 2.0));
    assert!(warns(&doubled, "resampled"));
    assert_eq!(doubled["log10_p"], app.score("spring", &run)["log10_p"]);

    for dt in [2.0 * DT, 1.08 * DT, 0.7 * DT] {
        app.post("/v1/models/spring/score", &at_interval(&run, dt)).assert_problem(
            422,
            "sample_rate_mismatch",
            "`odd`",
        );
        app.post("/v1/models/spring/score", &with(&run, json!({"dt": dt}))).assert_problem(
            422,
            "sample_rate_mismatch",
            "0.2",
        );
        let more = json!({"trajectories": [at_interval(&run, dt)]});
        app.post("/v1/datasets/spring/trajectories", &more).assert_problem(
            422,
            "sample_rate_mismatch",
            "`odd`",
        );
    }
}
