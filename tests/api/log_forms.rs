//! Scoring what loggers write: one reading a row, one run a row, records, and files that lost samples.

use serde_json::{Value, json};

use crate::support::machine::{DT, Machine, app_with_chi2_model, app_with_model};
use crate::support::{TestApp, list, number, warns};

const NAMES: [&str; 3] = ["position", "speed", "force"];

fn rows(run: &Value) -> Vec<[f64; 3]> {
    let row = |(state, input): (&Value, &Value)| [&state[0], &state[1], &input[0]].map(number);
    list(&run["states"]).iter().zip(list(&run["inputs"])).map(row).collect()
}

/// The readings for which `is_logged` holds, by their sample and signal, each `lag` after the one before.
fn long_form(rows: &[[f64; 3]], lag: f64, is_logged: impl Fn(usize, usize) -> bool) -> String {
    let readings = (0..rows.len()).flat_map(|k| (0..3).map(move |signal| (k, signal)));
    let line = |(k, signal): (usize, usize)| {
        format!("{:.3},{},{}\n", k as f64 * DT + signal as f64 * lag, NAMES[signal], rows[k][signal])
    };
    "time,tag,value\n".to_owned()
        + &readings.filter(|&(k, signal)| is_logged(k, signal)).map(line).collect::<String>()
}

fn wide(rows: &[[f64; 3]]) -> Vec<String> {
    rows.iter().enumerate().map(|(k, [p, s, f])| format!("{:.1},{p},{s},{f}\n", k as f64 * DT)).collect()
}

#[test]
fn each_form_gets_the_same_p_value() {
    let (app, mut machine) = app_with_model();
    let run = machine.good(30);
    let (rows, expected) = (rows(&run), app.score("spring", &run));
    let t: Vec<f64> = (0..30).map(|k| f64::from(k) * DT).collect();
    let records: Vec<Value> = t
        .iter()
        .zip(&rows)
        .map(|(t, [p, s, f])| json!({"t": t, "position": p, "speed": s, "force": f}))
        .collect();
    let columns = |part: std::ops::Range<usize>, time: &str| {
        let signal = |place: usize| rows[part.clone()].iter().map(|row| row[place]).collect::<Vec<_>>();
        json!({time: t[..part.len()], "position": signal(0), "speed": signal(1), "force": signal(2)})
    };
    let cells = || (0..3).flat_map(|signal| (0..30).map(move |k| (signal, k)));
    let names: Vec<String> = cells().map(|(signal, k)| format!("{}_{k}", NAMES[signal])).collect();
    let values: Vec<String> = cells().map(|(signal, k)| rows[k][signal].to_string()).collect();
    let steps = [0..12, 12..30].map(|part| json!({"result": "OK", "graph": columns(part, "time values")}));
    let forms = [
        long_form(&rows, 0.0, |_, _| true),
        long_form(&rows, DT / 3.0, |_, _| true),
        "t,position,speed,force\n".to_owned() + &wide(&rows).into_iter().rev().collect::<String>(),
        json!(records).to_string(),
        records.iter().map(|record| format!("{record}\n")).collect(),
        columns(0..30, "t").to_string(),
        json!({"id code": "A7", "cycle": 3, "tightening steps": steps}).to_string(),
        format!("serial,{}\nA7,{}\n", names.join(","), values.join(",")),
    ];
    for form in forms {
        assert_eq!(app.score("spring", &form)["log10_p"], expected["log10_p"], "{form:.300}");
    }
}

#[test]
fn a_sensor_that_falls_silent_in_a_long_log_cannot_pass() {
    let (app, mut machine) = app_with_model();
    let rows = rows(&machine.good(40));
    let score = |is_logged: fn(usize, usize) -> bool| {
        app.post("/v1/models/spring/score", &long_form(&rows, 0.01, is_logged))
    };
    score(|_, signal| signal != 0).assert_problem(422, "missing_column", "`position`");
    score(|k, signal| signal != 0 || k < 20).assert_problem(422, "too_much_missing", "`position`");
    score(|k, signal| signal != 1 || k > 20).assert_problem(422, "too_much_missing", "`speed`");
    let stuck: Vec<[f64; 3]> = rows.iter().map(|&[_, speed, force]| [0.5, speed, force]).collect();
    assert_eq!(app.score("spring", &long_form(&stuck, 0.0, |_, _| true))["passed"], false);
}

#[test]
fn a_run_that_lost_samples_is_stored_with_a_warning_but_not_judged() {
    let (app, mut machine) = app_with_model();
    let lines = wide(&rows(&machine.good(30)));
    let (names, body) = ("t,position,speed,force\n", lines.concat());
    let cases = [
        (format!("{names}{body}6.0,0.1"), "last_line_incomplete"),
        (format!("{names}O.0,1,1,1\n{body}"), "first_line_unreadable"),
        (format!("{names}-0.4,1\n-0.2,1\n{body}"), "lines_dropped"),
    ];
    for (file, code) in &cases {
        assert!(warns(&app.post("/v1/datasets?dry_run=true", file).json(200), code));
        app.post("/v1/models/spring/score", file).assert_problem(422, code, "cannot be judged");
    }
    assert_eq!(app.post("/v1/models/spring/score?partial=true", &cases[0].0).json(200)["passed"], true);
}

#[test]
fn a_run_with_an_overload_code_never_passes() {
    let overloaded = |(app, mut machine): (TestApp, Machine), field: &str| {
        let mut run = machine.good(30);
        run[field][29][0] = json!(-9.9e37);
        app.post("/v1/models/spring/score", &run)
    };
    for field in ["states", "inputs"] {
        let score = overloaded(app_with_model(), field).json(200);
        assert!(score["passed"] == false && warns(&score, "overload"), "{score}");
    }
    // No test of `chi2` looks at an input's last sample.
    overloaded(app_with_chi2_model(), "inputs").assert_problem(422, "overload", "`force`");
}
