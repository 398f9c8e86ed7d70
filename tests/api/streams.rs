use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::support::machine::{DT, Machine, NOISE_STD, app_with_model};
use crate::support::{TestApp, column, eventually, holds_null, list, number, text, warns, with};

fn open(app: &TestApp, options: Value) -> String {
    format!("/v1/streams/{}", text(&app.post("/v1/streams", &options).json(201)["id"]))
}

fn chunk(run: &Value, from: usize, to: usize) -> Value {
    let t: Vec<f64> = (from..to).map(|sample| 100.0 + sample as f64 * DT).collect();
    json!({"offset": from, "states": list(&run["states"])[from..to], "inputs": list(&run["inputs"])[from..to], "t": t})
}

/// The last answer, with the steps of all.
fn feed(app: &TestApp, path: &str, run: &Value, size: usize) -> Value {
    let (samples, mut steps, mut answer) = (list(&run["states"]).len(), Vec::new(), Value::Null);
    for from in (0..samples).step_by(size) {
        answer = app.post(&format!("{path}/samples"), &chunk(run, from, samples.min(from + size))).json(200);
        steps.extend_from_slice(list(&answer["steps"]));
    }
    with(&answer, json!({"steps": steps}))
}

fn assert_near(a: &Value, b: &Value) {
    assert!((number(a) - number(b)).abs() < 1e-5 * number(b).abs().max(1.0), "{a} against {b}");
}

#[test]
fn chunk_sizes_change_nothing_and_closing_gives_the_whole_runs_score() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    // As long as the run, which would otherwise wander beyond what the models know.
    let dataset = machine.dataset(20, 900);
    app.train("chi2", &dataset, json!({"method": "chi2"}));
    app.train("auto", &dataset, json!({"lags": 1, "stride": 2}));
    // A push, since a stiffer spring would not show while it happens to be near rest.
    let mut run = machine.pushed(900, |sample, _, _| if sample < 850 { 0.0 } else { 2.0 });
    run["states"][30][0] = Value::Null;
    for model in ["chi2", "auto"] {
        let whole = app.score(
            model,
            &json!({"states": run["states"], "inputs": run["inputs"], "t": chunk(&run, 0, 900)["t"]}),
        );
        let paths = [(); 3].map(|()| open(&app, json!({"model": model, "serial": "7", "alpha": 0.001})));
        let answers =
            [(0, 900), (1, 7), (2, 131)].map(|(stream, size)| feed(&app, &paths[stream], &run, size));
        assert!(
            (850.0..900.0).contains(&number(&answers[0]["alarm_at"])),
            "{model}: {}",
            answers[0]["summary"]
        );
        for answer in &answers {
            assert!(!holds_null(answer) && warns(answer, "samples_skipped"));
            assert_eq!(
                (&answer["alarm"], &answer["alarm_at"], &answer["samples"]),
                (&json!(true), &answers[0]["alarm_at"], &json!(900))
            );
            assert_near(&answer["log10_p"], &answers[0]["log10_p"]);
            assert_eq!(column(&answer["steps"], "t"), column(&whole["steps"], "t"));
            list(&answer["steps"])
                .iter()
                .zip(list(&whole["steps"]))
                .take(370)
                .for_each(|(a, b)| assert_near(&a["z"][1], &b["z"][1]));
        }

        let score = app.post(&format!("{}/close", paths[1]), "").json(200);
        assert_eq!(
            (&score["log10_p"], &score["steps"], &score["serial"]),
            (&whole["log10_p"], &whole["steps"], &json!("7"))
        );
        assert_eq!(app.post(&format!("{}/close", paths[1]), "").json(200), score);
        assert_eq!(app.get(&paths[1]).json(200)["score_id"], score["id"]);
    }
    assert_eq!(list(&app.get("/v1/scores?serial=7").json(200)["items"]).len(), 2);
}

#[test]
fn a_missing_first_stamp_moves_no_later_sample() {
    let (app, mut machine) = app_with_model();
    let mut samples = chunk(&machine.good(20), 0, 20);
    samples["t"][0] = Value::Null;
    let path = open(&app, json!({"model": "spring"}));
    let live = app.post(&format!("{path}/samples"), &samples).json(200);
    samples.as_object_mut().unwrap().remove("offset");
    for answer in [live, app.score("spring", &samples)] {
        assert_eq!(answer["steps"][0]["index"], 1);
        assert_near(&answer["steps"][0]["t"], &samples["t"][1]);
    }
}

#[test]
fn repeats_are_harmless_and_a_stream_moves_between_processes() {
    let (app, mut machine) = app_with_model();
    let (run, path) = (machine.good(60), open(&app, json!({"model": "spring"})));
    let expected = feed(&app, &open(&app, json!({"model": "spring"})), &run, 60);
    let samples = format!("{path}/samples");
    let first = app.post(&samples, &chunk(&run, 0, 20)).json(200);
    let (other, app) = (app.replica(&["serve"]), app.restart());

    let again = other.post(&samples, &chunk(&run, 0, 20)).json(200);
    assert_eq!(
        (&again["p_value"], &again["samples"], &again["steps"]),
        (&first["p_value"], &json!(20), &json!([]))
    );
    other.post(&samples, &chunk(&run, 25, 30)).assert_problem(409, "samples_missing", "20");
    other.post(&samples, &chunk(&machine.good(60), 10, 30)).assert_problem(409, "chunk_differs", "10 to 19");
    other.post(&samples, &json!({"states": [[0, 0]], "inputs": [[0]]})).assert_problem(
        422,
        "invalid_field",
        "`t`",
    );
    std::thread::scope(|scope| {
        for app in [&app, &other, &app, &other] {
            scope.spawn(|| app.post(&samples, &chunk(&run, 10, 60)).json(200));
        }
    });
    assert_near(&app.get(&path).json(200)["log10_p"], &expected["log10_p"]);
    assert_eq!(
        app.post(&format!("{path}/close"), "").json(200)["log10_p"],
        app.score("spring", &run)["log10_p"]
    );
    app.post(&samples, &with(&chunk(&run, 0, 5), json!({"offset": 60}))).assert_problem(
        409,
        "stream_closed",
        "closed",
    );
}

#[test]
fn good_runs_alarm_within_alpha_and_faulty_ones_early() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let stated = json!({"process": [1.04 * NOISE_STD.powi(2), NOISE_STD.powi(2)]});
    for (name, settings) in
        [("a", json!({"method": "chi2", "noise": stated})), ("b", json!({"noise": stated})), ("c", json!({}))]
    {
        app.train(name, &machine.dataset(30, 60), settings);
        let options = json!({"model": name, "alpha": 0.1, "steps": false});
        let alarms = |run: Value| feed(&app, &open(&app, options.clone()), &run, 200)["alarm"] == true;
        let false_alarms = (0..60).filter(|_| alarms(machine.good(150))).count();
        let detections = (0..20).filter(|_| alarms(machine.faulty(20))).count();
        assert!(
            false_alarms <= 9 && detections >= 18,
            "{name}: {false_alarms} of 60 good and {detections} of 20 faulty"
        );
    }
    let mut far = machine.good(20);
    far["states"] = (0..20).map(|sample| json!([50.0 + 0.01 * f64::from(sample), 30.0])).collect();
    assert_eq!(feed(&app, &open(&app, json!({"model": "c"})), &far, 5)["alarm"], true);
}

#[test]
fn endless_monitoring_goes_on_after_an_alarm() {
    let (app, mut machine) = app_with_model();
    let run = machine
        .pushed(1200, |sample, _, _| if (500..510).contains(&sample) || sample > 1190 { 1.0 } else { 0.0 });
    let answer =
        feed(&app, &open(&app, json!({"model": "spring", "samples_between_false_alarms": 1e7})), &run, 300);
    assert!(
        number(&answer["alarms"]) >= 2.0 && number(&answer["alarm_at"]) > 1190.0,
        "{}",
        answer["alarm_at"]
    );

    let both = json!({"model": "spring", "samples_between_false_alarms": 1e4, "alpha": 0.1});
    app.post("/v1/streams", &both).assert_problem(422, "invalid_field", "place of `alpha`");
    app.post("/v1/streams", &json!({"model": "spring", "alfa": 0.1})).assert_problem(
        422,
        "unknown_field",
        "alfa",
    );
    let slow = with(&chunk(&run, 0, 20), json!({"t": (0..20).collect::<Vec<_>>()}));
    app.post(&format!("{}/samples", open(&app, json!({"model": "spring"}))), &slow).assert_problem(
        422,
        "sample_rate_mismatch",
        "0.2",
    );
}

#[test]
fn a_dashboard_follows_until_the_close_and_idle_streams_expire() {
    let (app, mut machine) = app_with_model();
    let (run, path) = (machine.faulty(30), open(&app, json!({"model": "spring"})));
    let mut socket = app.connect();
    write!(socket, "GET {path}/events HTTP/1.0\r\nHost: localhost\r\n\r\n").unwrap();
    let mut events = BufReader::new(socket)
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line.unwrap().strip_prefix("data: ")?).ok());
    assert_eq!(events.next().unwrap()["samples"], 0);
    let table = "position;speed;force\n".to_owned()
        + &(0..30)
            .map(|k| format!("{};{};{}\n", run["states"][k][0], run["states"][k][1], run["inputs"][k][0]))
            .collect::<String>();
    app.post(&format!("{path}/samples?offset=0"), &table).json(200);
    let event = events.next().unwrap();
    assert_eq!((&event["alarm"], &event["states"]), (&json!(true), &run["states"]));
    app.post(&format!("{path}/close"), "").json(200);
    assert_eq!(events.last().unwrap()["closed"], true);

    let _sweeper = app.replica(&["serve", "--stream-idle-seconds", "1"]);
    eventually(|| (app.get(&path).status == 404).then_some(()));
}
