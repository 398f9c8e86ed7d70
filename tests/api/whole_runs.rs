//! Faults that leave each step predictable, and change the run as a whole.

use serde_json::{Value, json};

use crate::support::machine::Machine;
use crate::support::press::{GOOD, Stroke, app_with_press};
use crate::support::{TestApp, holds_null, list, number, text, with};

/// What the test of this name and signal saw.
#[track_caller]
fn finding<'a>(score: &'a Value, name: &str, signal: &str) -> &'a str {
    let test = list(&score["tests"]).iter().find(|test| test["name"] == name && test["channel"] == signal);
    text(&test.unwrap_or_else(|| panic!("no {name} of {signal} in {}", score["tests"]))["summary"])
}

fn plot(app: &TestApp, score: &Value, query: &str) -> String {
    app.get(&format!("/v1/scores/{}/plot.svg{query}", text(&score["id"]))).text
}

#[test]
fn a_wrong_level_is_worded_in_the_users_units() {
    let (app, mut press) = app_with_press();
    let score = app.score("press", &press.run(Stroke { peak_force: 12.0, ..GOOD }));
    assert_eq!(score["verdict"], "anomalous");
    let (level, shape) = (finding(&score, "level", "force"), finding(&score, "shape", ""));
    assert!(level.starts_with("peak force 12.") && level.contains(" kN, good runs "), "{level}");
    assert!(shape.starts_with("force 1") && shape.contains(" kN at t = 0."), "{shape}");
    assert!(!holds_null(&score));
}

#[test]
fn a_controller_that_works_harder_fails_and_its_input_is_drawn() {
    let (app, mut press) = app_with_press();
    let score = app.score("press", &press.run(Stroke { extra_current: 0.1, ..GOOD }));
    assert!(score["passed"] == false && text(&score["summary"]).contains("current"), "{}", score["summary"]);
    assert!(plot(&app, &score, "?top=1").contains("current [A] (input)"));
}

#[test]
fn a_tone_is_found_in_its_band_and_drawn_over_frequency() {
    let (app, mut press) = app_with_press();
    let score = app.score("press", &press.run(Stroke { whine: 0.15, ..GOOD }));
    assert_eq!(score["passed"], false);
    let finding = finding(&score, "spectrum", "vibration");
    assert_eq!(score["summary"], finding);
    let numbers: Vec<f64> = finding.split(' ').filter_map(|word| word.parse().ok()).collect();
    assert!(finding.contains("dB up at") && finding.ends_with(" Hz"), "{finding}");
    assert!(numbers[0] > 3.0 && numbers[1] < 200.0 && 200.0 < numbers[2] && numbers[2] < 300.0, "{finding}");
    assert!(plot(&app, &score, "").contains("vibration: power [dB]"));
    assert_eq!(plot(&app, &score, "?view=spectrum").matches("frequency [Hz]").count(), 2);
}

#[test]
fn a_programme_that_ends_early_or_late_fails_unless_it_is_partial() {
    let (app, mut press) = app_with_press();
    let aborted = press.run(Stroke { samples: 51, ..GOOD });
    let score = app.score("press", &aborted);
    assert_eq!(score["verdict"], "anomalous");
    assert_eq!(score["summary"], "ended after 0.050 s, good runs take 0.199 s");
    assert_eq!(app.score("press", &press.run(Stroke { samples: 230, ..GOOD }))["passed"], false);

    let partly = |run: &str| app.post("/v1/models/press/score?partial=true&alpha=1e-4", run).json(200);
    assert_eq!(partly(&aborted)["passed"], true);
    assert_eq!(partly(&press.run(Stroke { samples: 120, peak_force: 14.0, ..GOOD }))["passed"], false);

    // The signal, which ends early, has the same time axis as its residuals.
    let svg = plot(&app, &score, "?channels=force&width=400");
    assert!(svg.matches("text-anchor=\"middle\">0.15<").count() >= 2, "{svg}");
}

#[test]
fn tests_can_be_skipped_and_forced() {
    let (app, mut press) = app_with_press();
    let version = app.train_on("press", json!({"skip_tests": ["duration", "spectrum"]})).json(201);
    let has = |version: &Value, test: &str| list(&version["tests"]).contains(&json!(test));
    assert!(has(&version, "level") && !has(&version, "duration") && !has(&version, "spectrum"));
    let short = app.score("press", &press.run(Stroke { samples: 100, ..GOOD }));
    assert!(list(&short["tests"]).iter().all(|test| test["name"] != "duration"));

    let mut machine = Machine::new();
    assert!(!has(&app.train("free", &machine.dataset(20, 60), json!({})), "duration"));
    let half = with(&machine.good(30), json!({"alpha": 1e-4}));
    assert_eq!(app.score("free", &half)["passed"], true);
    assert!(has(&app.train_on("free", json!({"force_tests": ["duration"]})).json(201), "duration"));
    assert_eq!(app.score("free", &half)["passed"], false);

    app.train_on("free", json!({"skip_tests": ["length"]})).assert_problem(422, "invalid_field", "duration");
    app.train_on("free", json!({"skip_tests": ["level"], "force_tests": ["level"]})).assert_problem(
        422,
        "invalid_field",
        "level",
    );
}

#[test]
fn a_known_fault_is_named_by_its_spectrum() {
    let (app, mut press) = app_with_press();
    let (whining, hard) = (Stroke { whine: 0.2, ..GOOD }, Stroke { extra_current: 0.2, ..GOOD });
    press.upload(&app, "whine", &[whining; 6]);
    press.upload(&app, "friction", &[hard; 6]);
    let faults = ["whine", "friction"].map(|name| json!({"name": name, "dataset": name}));
    app.train_on("press", json!({"faults": faults})).json(201);
    for (stroke, name) in [(whining, "whine"), (hard, "friction"), (Stroke { samples: 60, ..GOOD }, "")] {
        let score = app.score("press", &press.run(stroke));
        assert_eq!((&score["passed"], &score["likely_fault"]), (&json!(false), &json!(name)));
    }
}

#[test]
fn the_bound_on_false_alarms_follows_from_the_held_out_runs() {
    let (app, _) = app_with_press();
    let version = app.train_on("press", json!({"alpha": 1e-6})).json(201);
    let expected = 1.0 - 0.05f64.powf(1.0 / number(&version["calibration_runs"]));
    assert!((number(&version["false_alarm_bound"]) - expected).abs() < 1e-6, "{version}");
    let lenient = app.train_on("press", json!({"alpha": 0.3})).json(201);
    assert!(number(&lenient["false_alarm_bound"]) > 0.3);
}
