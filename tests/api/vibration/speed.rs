//! Speeds that are measured, and speeds that only the lines tell.

use serde_json::{Value, json};

use super::gearbox::{Gearbox, RATE, dataset, number_after, share_failed};
use crate::support::{TestApp, with};

#[test]
fn without_a_tachometer_another_speed_is_reported_as_a_speed() {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(0, 6400));
    app.train("m", &dataset(&gearbox.runs(30, |gearbox| gearbox.at(3000.0).json())), json!({}));
    let (fast, slow) =
        (app.score("m", &gearbox.at(3120.0).json()), app.score("m", &gearbox.at(2700.0).json()));
    assert!((number_after(&fast, "the speed is ") - 4.0).abs() < 0.5, "{}", fast["summary"]);
    assert!((number_after(&slow, "the speed is ") - 10.0).abs() < 0.5, "{}", slow["summary"]);
    assert!(fast["summary"].to_string().contains("above") && slow["summary"].to_string().contains("below"));
}

#[test]
fn a_loud_hum_neither_fails_good_units_nor_hides_a_line() {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(0, 6400));
    let humming = |gearbox: &mut Gearbox, ghost: f64, hum: f64| {
        let run = gearbox.steady();
        let run = gearbox.with_order(run, 37.0, ghost);
        let tones = [(300.0, 1.0), (2900.0, 0.5), (4000.0, hum)];
        tones.into_iter().fold(run, |run, (hertz, size)| gearbox.with_tone(run, hertz, size)).json()
    };
    app.train("m", &dataset(&gearbox.runs(30, |gearbox| humming(gearbox, 0.0, 0.2))), json!({}));
    assert!(share_failed(&app, "m", &gearbox.runs(30, |gearbox| humming(gearbox, 0.0, 0.2))) < 0.1);
    assert!(share_failed(&app, "m", &gearbox.runs(20, |gearbox| humming(gearbox, 0.25, 0.2))) >= 0.9);
    let louder = app.score("m", &humming(&mut gearbox, 0.0, 0.8));
    assert_eq!(number_after(&louder, "a louder line at "), 4000.0);
}

#[test]
fn in_a_ramp_orders_and_fixed_frequencies_are_both_found() {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(0, 6400));
    let runs = gearbox.runs(30, |gearbox| gearbox.ramp().with_tachometer());
    assert_eq!(app.train("m", &dataset(&runs), json!({"speed": "rpm"}))["speed"], "rpm");

    let [first, second, third] = [(); 3].map(|()| gearbox.ramp());
    let ghost = app.score("m", &gearbox.with_order(first, 31.4, 0.3).with_tachometer());
    assert_eq!(number_after(&ghost, "a new line at order "), 31.4);
    let whistle = app.score("m", &gearbox.with_tone(second, 5000.0, 0.2).with_tachometer());
    assert_eq!(number_after(&whistle, "a new line at "), 5000.0);
    let pitted = app.score("m", &gearbox.pitted(third, 1.2).with_tachometer());
    assert!((number_after(&pitted, " times a second (order ") - 3.58).abs() < 0.03);

    assert_eq!(app.train_on("m", json!({"inherit": true})).json(201)["speed"], "rpm");
}

#[test]
fn a_condition_can_hold_speeds_that_are_far_apart() {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(0, 6400));
    let run = |gearbox: &mut Gearbox, rpm: f64, ghost: f64| {
        let run = gearbox.at(rpm);
        with(&gearbox.with_order(run, 31.4, ghost).json(), json!({"conditions": {"set_speed": rpm}}))
    };
    let runs: Vec<Value> =
        (0..30).map(|step| run(&mut gearbox, 1500.0 + 100.0 * f64::from(step * 7 % 30), 0.0)).collect();
    app.train("m", &dataset(&runs), json!({"speed": "set_speed"}));
    let good: Vec<Value> =
        (0..20).map(|step| run(&mut gearbox, 1550.0 + 140.0 * f64::from(step), 0.0)).collect();
    assert!(share_failed(&app, "m", &good) <= 0.1);
    let score = app.score("m", &run(&mut gearbox, 2040.0, 0.4));
    assert!((number_after(&score, "a new line at order ") - 31.4).abs() < 0.15);
}

#[test]
fn the_speeds_unit_is_heeded_and_a_wrong_speed_is_refused() {
    let (app, mut gearbox) = (TestApp::start(), Gearbox::new(0, 2048));
    let mut table = |runs: usize, ghost: f64| {
        let mut table = "run,t,vibration,shaft [Hz],oil [°C]\n".to_owned();
        for id in 0..runs {
            let run = gearbox.steady();
            let run = gearbox.with_order(run, 31.4, ghost);
            for (sample, (value, rpm)) in run.vibration.iter().zip(&run.rpm).enumerate() {
                table += &format!("{id},{},{value:.4},{:.4},40\n", sample as f64 / RATE, rpm / 60.0);
            }
        }
        table
    };
    app.post("/v1/datasets?name=m&inputs=shaft,oil", &table(20, 0.0)).json(201);
    app.train_on("m", json!({"speed": "oil"})).assert_problem(422, "invalid_field", "`°C`");
    app.train_on("m", json!({"speed": "rpm"})).assert_problem(422, "invalid_field", "`shaft`");
    app.train_on("m", json!({"speed": "shaft", "method": "chi2"})).assert_problem(
        422,
        "invalid_field",
        "`speed`",
    );
    app.train_on("m", json!({"speed": "shaft"})).json(201);
    assert!((number_after(&app.score("m", &table(1, 0.7)), "a new line at order ") - 31.4).abs() < 0.15);
}
