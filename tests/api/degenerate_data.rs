//! Data that makes a textbook implementation divide by zero.

use serde_json::{Value, json};

use crate::support::{TestApp, holds_null, list, number, with};

fn run(samples: usize, state: impl Fn(f64) -> [f64; 2]) -> Value {
    json!({"states": (0..samples).map(|k| state(k as f64)).collect::<Vec<_>>()})
}

fn spiral(k: f64) -> [f64; 2] {
    [0.97f64.powf(k) * (0.3 * k).cos(), 0.97f64.powf(k) * (0.3 * k).sin()]
}

#[test]
fn degenerate_data_trains_passes_itself_and_rejects_a_jump() {
    let app = TestApp::start();
    let cases = [
        ("repeated-samples", run(60, |k| spiral((k / 3.0).floor())), 4),
        ("constant-channel", run(40, |k| [spiral(k)[0], 5.0]), 3),
        ("ramp", run(40, |k| [0.5 * k, -2.0 * k]), 3),
        ("five-transitions", run(6, spiral), 1),
        ("huge-offset", run(40, |k| spiral(k).map(|x| x + 1e9)), 3),
    ];
    let settings = [
        json!({}),
        json!({"noise": {"process": 0}}),
        json!({"method": "chi2"}),
        json!({"method": "chi2", "noise": {"process": 0, "observation": 0}}),
    ];
    for (case, good, copies) in cases {
        for (number_of_settings, settings) in settings.iter().enumerate() {
            let name = format!("{case}-{number_of_settings}");
            let reply = app.try_train(&name, &json!({"trajectories": vec![&good; copies]}), settings.clone());
            if case == "five-transitions" && settings.get("method").is_none() {
                reply.assert_problem(422, "too_little_data", "at least 3 runs");
                continue;
            }
            let version = reply.json(201);
            assert!(!holds_null(&version), "{version}");

            let mut jumped = good.clone();
            jumped["states"][3][1] = json!(number(&good["states"][3][1]) + 50.0);
            let (own, jumped) = (app.score(&name, &good), app.score(&name, &jumped));
            assert_eq!(jumped["passed"], false, "{name}");
            // Zero noise is a false statement about data that is no function of its state.
            let is_consistent =
                settings.get("noise").is_none() || !matches!(case, "repeated-samples" | "constant-channel");
            assert!(own["passed"] == true || !is_consistent, "{name}: {}", own["chi2"]);
            for score in [own, jumped] {
                assert!(!holds_null(&score), "{name}");
                assert!(
                    list(&score["steps"])
                        .iter()
                        .all(|step| list(&step["std"]).iter().all(|std| number(std) > 0.0))
                );
            }
        }
    }
}

#[test]
fn jitter_is_reported_and_extreme_runs_get_a_verdict() {
    let app = TestApp::start();
    let version = app.train(
        "m",
        &json!({"trajectories": [run(40, spiral)]}),
        json!({"method": "chi2", "noise": {"process": 0}}),
    );
    assert!(number(&version["jitter"][0]) > 0.0);
    assert_eq!(version["warnings"][0]["code"], "jitter_added");

    let singular = json!({"noise": {"process": [[1e-4, 1e-4], [1e-4, 1e-4]], "observation": 0}});
    for samples in [20, 400] {
        for body in [
            run(samples, |k| [1e99 * k.sin(), 0.0]),
            with(&run(samples, |k| [k.sin(), 0.0]), singular.clone()),
        ] {
            let score = app.score("m", &body);
            assert!(score["passed"] == false && !holds_null(&score), "{}", score["chi2"]);
        }
    }
}
