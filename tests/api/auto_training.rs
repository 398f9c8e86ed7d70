//! What the default method makes of its training data and settings.

use serde_json::{Value, json};

use crate::auto::{altered, rejected};
use crate::support::machine::Machine;
use crate::support::{TestApp, column, holds_null, list, number, warns, with};

#[test]
fn a_bad_training_run_is_named_and_does_not_blind_the_model() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut dataset = machine.dataset(20, 40);
    dataset["trajectories"][7] = with(&machine.faulty(40), json!({"id": "unit-x"}));
    let version = app.train("m", &dataset, json!({}));

    let suspect = &version["suspect_runs"][0];
    assert_eq!(
        (&suspect["id"], &suspect["channel"], &suspect["excluded"]),
        (&json!("unit-x"), &json!("speed"), &json!(true))
    );
    assert_eq!((&version["method"], &version["smallest_alpha"]), (&json!("auto"), &json!(0.05)));
    assert!(
        warns(&version, "runs_excluded") && warns(&version, "alpha_extrapolated") && !holds_null(&version)
    );
    assert!(list(&version["channel_fit"]).iter().all(|fit| number(&fit["r_squared"]) > 0.9));
    assert_eq!(rejected(&app, "m", (0..20).map(|_| machine.faulty(40)).collect(), 0.01), 20);
}

#[test]
fn one_long_log_is_cut_into_windows() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let version = app.train("m", &machine.dataset(1, 1201), json!({}));
    assert_eq!((&version["window"], &version["calibration_runs"]), (&json!(41), &json!(30)));
    assert_eq!(rejected(&app, "m", (0..10).map(|_| machine.faulty(100)).collect(), 0.01), 10);
    assert!(rejected(&app, "m", (0..100).map(|_| machine.good(100)).collect(), 0.01) <= 5);
}

#[test]
fn lags_stand_in_for_a_state_that_is_not_measured() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut position_only = || {
        let run = machine.good(60);
        with(
            &run,
            json!({"states": list(&run["states"]).iter().map(|state| [&state[0]]).collect::<Vec<_>>()}),
        )
    };
    let version = app.train(
        "m",
        &json!({"trajectories": (0..10).map(|_| position_only()).collect::<Vec<_>>()}),
        json!({}),
    );
    let lags = version["lags"].as_u64().unwrap();
    assert!(lags >= 1);
    assert_eq!(app.score("m", &position_only())["steps"][0]["index"], lags);
    let two_samples = json!({"states": [[0], [0.1]], "inputs": [[0], [0]]});
    app.post("/v1/models/m/score", &two_samples).assert_problem(
        422,
        "too_little_data",
        &format!("at least {}", lags + 2),
    );
}

#[test]
fn oversampled_data_gets_a_stride_that_hides_no_spike() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut wave = || {
        let phase = 3.0 * machine.normal();
        json!({"states": (0..1200).map(|k| [(0.01 * f64::from(k) + phase).sin() + 0.02 * machine.normal()]).collect::<Vec<_>>()})
    };
    let version =
        app.train("m", &json!({"trajectories": (0..20).map(|_| wave()).collect::<Vec<_>>()}), json!({}));
    assert!(number(&version["stride"]) > 1.0, "{}", version["stride"]);
    let spiked = app.score("m", &altered(&wave(), 0, |sample, x| if sample == 601 { x + 1.0 } else { x }));
    assert_eq!((&spiked["passed"], &spiked["onset_index"]), (&json!(false), &json!(601)));
}

#[test]
fn settings_override_the_choices() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let settings = json!({"lags": 2, "stride": 3, "clock": true, "window": 40, "kernel": "linear"});
    let version = app.train("m", &machine.dataset(4, 80), settings.clone());
    for field in ["lags", "stride", "clock", "window"] {
        assert_eq!(version[field], settings[field]);
    }
    assert_eq!(column(&version["channel_fit"], "basis_functions"), json!([0, 0]));
    let run = machine.good(16);
    let steps = app.score("m", &run)["steps"].take();
    assert_eq!(column(&steps, "index"), json!([6, 9, 12]));
    assert_eq!(steps[0]["observed"][0], number(&run["states"][9][0]) - number(&run["states"][6][0]));
}

#[test]
fn an_angle_may_wrap() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut shaft = |wobble: f64| {
        let angles = (0..50).scan(100.0 * machine.normal(), |angle: &mut f64, _| {
            *angle += 20.0 + wobble * angle.to_radians().sin() + 0.1 * machine.normal();
            Some([angle.rem_euclid(360.0)])
        });
        json!({"states": angles.collect::<Vec<_>>()})
    };
    let dataset =
        json!({"channels": ["shaft"], "trajectories": (0..12).map(|_| shaft(3.0)).collect::<Vec<_>>()});
    let version =
        app.train("m", &dataset, json!({"kernel": {"type": "matern52", "angles": ["shaft"], "period": 360}}));
    assert!(number(&version["channel_fit"][0]["rms_error"]) < 0.12);

    let run = shaft(3.0);
    let [plain, turned] = [&run, &altered(&run, 0, |_, angle| angle + 720.0)]
        .map(|run| number(&app.score("m", run)["log10_p"]));
    assert!((plain - turned).abs() < 1e-6);
    assert_eq!(app.score("m", &shaft(4.0))["passed"], false);
}

#[test]
fn unusable_settings_and_too_little_data_fail_at_once() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    app.post("/v1/datasets?name=d", &machine.dataset(5, 20)).json(201);
    app.post("/v1/datasets?name=two", &machine.dataset(2, 20)).json(201);
    let cases: [(Value, &str, &str); 9] = [
        (json!({"dataset": "two"}), "too_little_data", "at least 3 runs"),
        (json!({"lags": 30}), "too_little_data", "lower `window`, `lags`"),
        (json!({"lags": 1000}), "invalid_field", "`lags`"),
        (json!({"window": 1}), "invalid_field", "`window`"),
        (json!({"kernel": "cubic"}), "invalid_field", "matern52"),
        (json!({"kernel": {"angles": ["tilt"]}}), "invalid_field", "tilt"),
        (json!({"hyperparameters": {"signal_std": 1, "length_scale": 1}}), "invalid_field", "`chi2`"),
        (json!({"method": "chi2", "lags": 2}), "invalid_field", "`auto`"),
        (json!({"noise": {"observation": 1}, "lags": 1}), "invalid_noise", "`lags`"),
    ];
    for (settings, code, mention) in cases {
        app.post("/v1/models", &with(&json!({"name": "m", "dataset": "d"}), settings))
            .assert_problem(422, code, mention);
    }
    assert_eq!(app.get("/v1/models").json(200)["items"], json!([]));
}
