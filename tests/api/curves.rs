//! Runs that need resampling: curves over position, and clocks that wander.

use serde_json::{Value, json};

use crate::support::machine::Machine;
use crate::support::{TestApp, list, number, text, warns};

/// A press fit, sampled in time while the ram slows down. `bump` is added to the force at 6 mm.
fn press_fit(machine: &mut Machine, run: usize, bump: f64) -> String {
    let count = 300 + 7 * (run % 5);
    let line = |k: usize| {
        let stroke = 10.0 * (k as f64 / count as f64).powf(0.7);
        let force =
            2.0 * stroke.sqrt() + bump * (-(stroke - 6.0f64).powi(2) * 4.0).exp() + 0.01 * machine.normal();
        format!("{run},{},{stroke},{force}\n", k as f64 * 0.002)
    };
    (0..=count).map(line).collect()
}

#[test]
fn a_curve_over_position_is_judged_and_explained_along_its_axis() {
    const NAMES: &str = "run,time,stroke [mm],force [kN]\n";
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let good = NAMES.to_owned() + &(0..30).map(|run| press_fit(&mut machine, run, 0.0)).collect::<String>();
    app.post("/v1/datasets?name=fit&time=stroke&resample=true", &good).assert_problem(
        422,
        "missing_field",
        "dt=",
    );
    let dataset = app.post("/v1/datasets?name=fit&time=stroke&dt=0.05&resample=true", &good).json(201);
    assert_eq!(
        [&dataset["axis"], &dataset["channels"], &dataset["samples"]],
        [&json!("stroke [mm]"), &json!(["force"]), &json!(30 * 201)]
    );
    app.train_on("fit", json!({})).json(201);

    let app = app.restart();
    assert_eq!(app.score("fit", &(NAMES.to_owned() + &press_fit(&mut machine, 2, 0.0)))["passed"], true);
    let bad = app.score("fit", &(NAMES.to_owned() + &press_fit(&mut machine, 2, 1.0)));
    assert!(bad["passed"] == false && (5.0..6.5).contains(&number(&bad["onset_t"])), "{}", bad["summary"]);
    let says_where =
        |test: &Value| text(&test["summary"]).contains("stroke = ") && text(&test["summary"]).contains(" mm");
    assert!(list(&bad["tests"]).iter().any(says_where), "{}", bad["tests"]);
    assert!(app.get(&format!("/v1/scores/{}/plot.svg", text(&bad["id"]))).text.contains("stroke [mm]"));

    let and_back =
        format!("{NAMES}{}1,0.7,9.5,3\n", press_fit(&mut machine, 1, 0.0).trim_end().to_owned() + "\n");
    app.post("/v1/models/fit/score", &and_back).assert_problem(
        422,
        "time_runs_backwards",
        "after line 309, sample 307, where stroke = 10 mm",
    );
    let in_metres = NAMES.replace("[mm]", "[m]") + &press_fit(&mut machine, 2, 0.0);
    app.post("/v1/models/fit/score", &in_metres).assert_problem(422, "unit_mismatch", "give it in mm");
}

/// A recipe with a smooth signal, a noisy one and a step, stamped `interval` apart with jitter.
fn etch(machine: &mut Machine, interval: f64, gain: f64) -> Value {
    let t: Vec<f64> = (0..(150.0 / interval) as usize).map(|k| k as f64 * interval).collect();
    let sample = |&t: &f64| {
        [
            gain * (t / 9.0).sin() + 0.01 * machine.normal(),
            machine.normal(),
            f64::from(t > 60.0) + 0.01 * machine.normal(),
        ]
    };
    let states: Vec<[f64; 3]> = t.iter().map(sample).collect();
    json!({"t": t.iter().map(|t| t + 0.01 * machine.normal()).collect::<Vec<_>>(), "states": states})
}

#[test]
fn runs_whose_clocks_differ_by_a_few_percent_train_and_score() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut runs = |count: u32, gain| {
        (0..count).map(|run| etch(&mut machine, 1.01 + 0.005 * f64::from(run % 7), gain)).collect::<Vec<_>>()
    };
    app.train("etch", &json!({"trajectories": runs(42, 1.0)}), json!({}));
    assert!(warns(&app.get("/v1/datasets/etch").json(200), "resampled"));
    let failures =
        |runs: Vec<Value>| runs.iter().filter(|run| app.score("etch", *run)["passed"] == false).count();
    let (good, bad) = (failures(runs(70, 1.0)), failures(runs(7, 1.1)));
    assert!(good <= 3 && bad == 7, "{good} good and {bad} bad runs failed");
    app.post("/v1/models/etch/score", &etch(&mut machine, 1.15, 1.0)).assert_problem(
        422,
        "sample_rate_mismatch",
        "1.1",
    );
}
