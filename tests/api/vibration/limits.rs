//! Limits on a band's level, the crest factor, the kurtosis and the swing.

use std::f64::consts::{SQRT_2, TAU};

use serde_json::{Value, json};

use super::gearbox::{Gearbox, RATE, Recording, dataset};
use crate::support::{TestApp, list, number, text, with};

fn limit(name: &str, measure: &str, more: Value) -> Value {
    with(&json!({"name": name, "channel": "vibration", "measure": measure, "high": 100}), more)
}

fn app_with_dataset() -> TestApp {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(0, 2560));
    let runs = gearbox.runs(6, |gearbox| gearbox.steady().with_tachometer());
    app.post("/v1/datasets?name=m", &dataset(&runs)).json(201);
    app
}

/// One order with a root mean square of 2, about a mean of 9.81.
fn sine(order: f64, rpm: f64) -> Value {
    let value = |sample| 9.81 + 2.0 * SQRT_2 * (TAU * order * rpm / 60.0 * f64::from(sample) / RATE).sin();
    Recording { vibration: (0..2560).map(value).collect(), rpm: vec![rpm; 2560] }.with_tachometer()
}

#[test]
fn each_measure_of_a_sine_is_what_theory_says() {
    let app = app_with_dataset();
    let limits = [
        limit("swing", "peak_to_peak", json!({})),
        limit("crest", "crest", json!({})),
        limit("kurtosis", "kurtosis", json!({})),
        limit("mesh", "band_rms", json!({"orders": [21, 25], "high": 1.9})),
        limit("at-mesh", "band_rms", json!({"hz": [1000, 1300]})),
        limit("elsewhere", "band_rms", json!({"hz": [2000, 6400], "from": 0.05})),
    ];
    let version = app.train_on("m", json!({"speed": "rpm", "limits": limits})).json(201);
    assert_eq!(version["limits"][3]["speed"], "rpm");

    for (rpm, in_hertz) in [(3000.0, 2.0), (1800.0, 0.0)] {
        let score = app.score("m", &sine(23.0, rpm));
        let expected = [4.0 * SQRT_2, SQRT_2, 1.5, 2.0, in_hertz, 0.0];
        for (measurement, expected) in list(&score["measurements"]).iter().zip(expected) {
            assert_eq!(measurement["measured"], true);
            assert!((number(&measurement["value"]) - expected).abs() < 0.005, "{measurement}");
        }
        assert_eq!(score["verdict"], "out_of_limits");
        assert!(
            text(&score["summary"]).contains("rms vibration at orders 21 to 25 is "),
            "{}",
            score["summary"]
        );
    }
    // Order 25 is then beyond half the sampling rate.
    let too_fast = app.score("m", &sine(1.0, 20_000.0));
    assert_eq!(
        too_fast["measurements"][3],
        json!({"name": "mesh", "value": 0.0, "passed": false, "measured": false})
    );
}

#[test]
fn a_band_that_cannot_be_measured_is_refused() {
    let app = app_with_dataset();
    let refusals = [
        ("band_rms", json!({}), "needs either `hz` or `orders`"),
        ("band_rms", json!({"hz": [1, 2], "orders": [1, 2]}), "needs either"),
        ("band_rms", json!({"hz": [300, 200]}), "low < high"),
        ("band_rms", json!({"hz": [10, 7000]}), "beyond 6400 Hz"),
        ("band_rms", json!({"orders": [1, 2]}), "`speed` must name"),
        ("band_rms", json!({"orders": [1, 2], "speed": "shaft"}), "`shaft`"),
        ("rms", json!({"hz": [10, 1000]}), "only the measure `band_rms`"),
    ];
    for (measure, band, cause) in refusals {
        app.train_on("m", json!({"limits": [limit("band", measure, band)]})).assert_problem(
            422,
            "invalid_field",
            cause,
        );
    }
}
