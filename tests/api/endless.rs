//! A machine that never stops, watched with a model of its log.

use serde_json::{Value, json};

use crate::support::machine::Machine;
use crate::support::{TestApp, column, eventually, holds_null, list, number, text, warns};

type Sample = [f64; 4];

/// Flow and pressure move together, the temperature wanders, and the speed is steady.
struct Pump {
    noise: Machine,
    load: f64,
    temperature: f64,
}

impl Pump {
    fn samples(&mut self, count: usize) -> Vec<Sample> {
        let mut sample = || {
            self.load = 0.9 * self.load + 0.44 * self.noise.normal();
            self.temperature += 0.002 + 0.02 * self.noise.normal();
            [self.load, 2.0 * self.load, self.temperature, 50.0].map(|own| own + 0.1 * self.noise.normal())
        };
        (0..count).map(|_| sample()).collect()
    }
}

fn app_with_pump(options: &[&str]) -> (TestApp, Pump) {
    let (app, mut pump) = (
        TestApp::start_with(&[&["serve"], options].concat()),
        Pump { noise: Machine::new(), load: 0.0, temperature: 20.0 },
    );
    let channels = ["flow", "pressure", "temperature", "speed"];
    app.train(
        "pump",
        &json!({"channels": channels, "dt": 1, "trajectories": [{"states": pump.samples(4000)}]}),
        json!({}),
    );
    (app, pump)
}

fn open(app: &TestApp, between: f64) -> (String, Value) {
    let status =
        app.post("/v1/streams", &json!({"model": "pump", "samples_between_false_alarms": between})).json(201);
    (format!("/v1/streams/{}", text(&status["id"])), status)
}

fn send(app: &TestApp, path: &str, samples: &[Sample]) -> Value {
    app.post(&format!("{path}/samples"), &json!({"states": samples})).json(200)
}

fn alarms(app: &TestApp, path: &str) -> Value {
    app.get(&format!("{path}/alarms")).json(200)["items"].take()
}

#[test]
fn wander_keeps_the_rate_and_a_short_log_says_so() {
    let (app, mut pump) = app_with_pump(&[]);
    let (path, status) = open(&app, 1000.0);
    assert!(!warns(&status, "log_too_short"));
    let answer = send(&app, &path, &pump.samples(40_000));
    assert!(
        (8.0..=60.0).contains(&number(&answer["alarms"])),
        "{} alarms where 40 are due",
        answer["alarms"]
    );
    assert!(text(&open(&app, 10_000.0).1["warnings"][0]["message"]).contains("at least 30000"));
}

#[test]
fn each_disturbance_is_one_alarm_that_names_its_signal_whatever_the_chunks() {
    type Fault = fn(usize, &mut Sample);
    let (app, mut pump) = app_with_pump(&[]);
    let faults: [(Fault, &[&str], &str); 5] = [
        (|_, sample| sample[3] += 1.0, &["speed"], "above its usual level"),
        (|step, sample| sample[3] -= 0.01 * step as f64, &["speed"], "below its usual level"),
        (|_, sample| sample[2] = 28.0, &["temperature"], "stuck"),
        (|step, sample| sample[2] += 0.1 * step as f64, &["temperature"], "risen"),
        (|_, sample| sample[1] = -sample[1], &["flow", "pressure"], ""),
    ];
    let good = pump.samples(500);
    for (fault, channels, symptom) in faults {
        let mut log = good.clone();
        log[200..].iter_mut().enumerate().for_each(|(step, sample)| fault(step, sample));
        let [whole, pieces] = [500, 37].map(|size| {
            let path = open(&app, 10_000.0).0;
            let last = log.chunks(size).fold(Value::Null, |_, chunk| send(&app, &path, chunk));
            assert!(
                last["alarming"] == true && last["alarms"] == 1 && !holds_null(&last),
                "{}",
                alarms(&app, &path)
            );
            let mut alarm = alarms(&app, &path)[0].take();
            alarm["score"].take();
            assert_eq!(alarm["began_at"].take().as_str().map(str::is_empty), Some(false));
            alarm
        });
        assert_eq!(whole, pieces);
        assert!(
            channels.contains(&text(&whole["channel"])) && text(&whole["summary"]).contains(symptom),
            "{whole}"
        );
        assert!(
            (200.0..260.0).contains(&number(&whole["raised_at"])) && whole["cleared_at"] == -1,
            "{whole}"
        );
    }
}

#[test]
fn an_alarm_outlasts_a_restart_and_is_kept_as_a_score_but_no_unit() {
    let (app, mut pump) = app_with_pump(&[]);
    let (path, mut log) = (open(&app, 10_000.0).0, pump.samples(500));
    log[200..300].iter_mut().for_each(|sample| sample[3] += 1.0);
    assert_eq!(send(&app, &path, &log[..250])["alarming"], true);
    let app = app.restart();
    let answer = send(&app, &path, &log[250..]);
    assert_eq!(
        (&answer["alarming"], &answer["alarm"], &answer["alarms"]),
        (&json!(false), &json!(true), &json!(1))
    );
    let alarm = alarms(&app, &path)[0].take();
    assert!((300.0..330.0).contains(&number(&alarm["cleared_at"])), "{alarm}");

    let score = format!("/v1/scores/{}", text(&alarm["score"]));
    let recorded = app.get(&score).json(200);
    assert_eq!((&recorded["passed"], &recorded["summary"]), (&json!(false), &alarm["summary"]));
    assert_eq!(app.get(&format!("{score}/plot.svg")).status, 200);
    assert!(list(&app.get("/v1/models/pump/stats").json(200)["items"]).is_empty());
    assert!(list(&app.get("/v1/scores").json(200)["items"]).is_empty());
    assert_eq!(
        column(&app.get("/v1/scores?episodes=true").json(200)["items"], "id"),
        json!([alarm["score"]])
    );

    app.post("/v1/models/pump/retrain", &json!({})).assert_problem(409, "nothing_new", "");
    app.put(&format!("{score}/feedback"), &json!({"mark": "good"})).json(200);
    assert_eq!(app.post("/v1/models/pump/retrain?wait=true", &json!({})).json(201)["version"], 2);
}

#[test]
fn silence_is_shown_and_a_pause_ends_no_endless_stream() {
    let (app, mut pump) = app_with_pump(&["--stream-idle-seconds", "1"]);
    let path = open(&app, 10_000.0).0;
    let mut send_from = |start: usize, warmer: f64| {
        let mut samples = pump.samples(100);
        samples.iter_mut().for_each(|sample| sample[2] += warmer);
        let t: Vec<usize> = (start..start + 100).collect();
        app.post(&format!("{path}/samples"), &json!({"states": samples, "t": t})).json(200)
    };
    send_from(0, 0.0);
    assert_eq!(send_from(100, 0.0)["silent"], false);
    let of_run = app.post("/v1/streams", &json!({"model": "pump"})).json(201);
    eventually(|| (app.get(&format!("/v1/streams/{}", text(&of_run["id"]))).status == 404).then_some(()));
    let silent = eventually(|| Some(app.get(&path).json(200)).filter(|status| status["silent"] == true));
    assert!(number(&silent["silent_seconds"]) >= 5.0);
    let resumed = send_from(200_000, -8.0);
    assert_eq!((&resumed["silent"], &resumed["alarms"]), (&json!(false), &json!(0)));
}
