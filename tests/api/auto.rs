//! Scoring with the default method.

use serde_json::{Value, json};

use crate::support::machine::{Machine, NOISE_STD};
use crate::support::{TestApp, column, holds_null, list, number, warns, with};

fn trained(runs: usize, samples: usize) -> (TestApp, Machine) {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    app.train("m", &machine.dataset(runs, samples), json!({}));
    (app, machine)
}

pub fn rejected(app: &TestApp, model: &str, runs: Vec<Value>, alpha: f64) -> usize {
    failures(app, model, json!({"trajectories": runs, "alpha": alpha}))
}

fn failures(app: &TestApp, model: &str, batch: Value) -> usize {
    let body = with(&batch, json!({"steps": false, "record": false}));
    let results = app.post(&format!("/v1/models/{model}/score-batch"), &body).json(200)["results"].take();
    assert!(!holds_null(&results) && list(&results).iter().all(|result| result["verdict"] != "error"));
    list(&results).iter().filter(|result| result["passed"] == false).count()
}

/// `run` with `change(sample, value)` in place of each value of one channel.
pub fn altered(run: &Value, channel: usize, change: impl Fn(usize, f64) -> f64) -> Value {
    let mut run = run.clone();
    for (sample, state) in run["states"].as_array_mut().unwrap().iter_mut().enumerate() {
        state[channel] = json!(change(sample, number(&state[channel])));
    }
    run
}

#[test]
fn good_runs_of_any_length_fail_at_most_at_about_alpha() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut counts = [0; 3];
    for set in 0..6 {
        let name = format!("m{set}");
        app.train(&name, &machine.dataset(20, 40), json!({}));
        for (count, samples) in counts.iter_mut().zip([10, 40, 200]) {
            let runs: Vec<Value> = (0..100).map(|_| machine.good(samples)).collect();
            *count +=
                failures(&app, &name, json!({"trajectories": runs, "alpha": 0.1, "partial": samples < 20}));
        }
        assert_eq!(rejected(&app, &name, (0..10).map(|_| machine.faulty(40)).collect(), 0.01), 10);
    }
    assert!(counts.iter().all(|&count| count <= 90) && counts[1] >= 12, "{counts:?} of 600 at 10%");
}

/// Each set's rate scatters by 3 points with its 100 training runs, so the mean of eight scatters by about 1.3.
#[test]
fn good_runs_like_those_trained_on_fail_at_alpha() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut p_values = Vec::new();
    for set in 0..8 {
        let name = format!("m{set}");
        app.train(&name, &machine.dataset(100, 20), json!({}));
        let runs: Vec<Value> = (0..300).map(|_| machine.good(20)).collect();
        let body = json!({"trajectories": runs, "steps": false, "record": false});
        let results = app.post(&format!("/v1/models/{name}/score-batch"), &body).json(200)["results"].take();
        p_values.extend(list(&results).iter().map(|result| number(&result["p_value"])));
    }
    let rate = |alpha: f64| {
        p_values.iter().filter(|&&p_value| p_value < alpha).count() as f64 / p_values.len() as f64
    };
    let (at_ten, at_one) = (rate(0.1), rate(0.01));
    assert!(
        (0.065..0.135).contains(&at_ten) && (0.002..0.02).contains(&at_one),
        "{at_ten} at 10%, {at_one} at 1%"
    );
}

#[test]
fn units_and_offsets_do_not_matter_and_training_is_deterministic() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let (dataset, runs) = (machine.dataset(12, 40), [machine.good(40), machine.faulty(40)]);
    let in_pascal = |run: &Value| altered(run, 1, |_, bar| 1e5 * bar + 101_325.0);
    let converted: Vec<Value> = list(&dataset["trajectories"]).iter().map(in_pascal).collect();
    app.train("bar", &dataset, json!({}));
    app.train("again", &dataset, json!({}));
    app.train("pascal", &with(&dataset, json!({"trajectories": converted})), json!({}));
    for run in runs {
        let expected = app.score("bar", &run);
        assert_eq!(app.score("again", &run)["steps"], expected["steps"]);
        assert!(
            (number(&app.score("pascal", &in_pascal(&run))["log10_p"]) - number(&expected["log10_p"])).abs()
                < 0.01
        );
    }
}

#[test]
fn far_out_and_frozen_runs_never_pass_even_with_three_training_runs() {
    let (app, mut machine) = trained(3, 60);
    for samples in [20, 60, 300] {
        let run = machine.good(samples);
        let mut runs = vec![altered(&run, 0, |_, x| x + 30.0), altered(&run, 1, |_, x| 1e30 * x)];
        for channel in 0..2 {
            let held = number(&run["states"][5][channel]);
            runs.push(altered(&run, channel, |_, _| held));
            runs.push(altered(&run, channel, |sample, x| if sample > 5 { held } else { x }));
        }
        assert_eq!(rejected(&app, "m", runs, 0.001), 6, "{samples} samples");
    }
    let frozen =
        app.score("m", &altered(&machine.good(60), 0, |sample, x| if sample >= 20 { 0.1 } else { x }));
    assert_eq!(frozen["summary"], "position is frozen at one reading from t = 4 on");
}

#[test]
fn a_run_that_is_only_somewhere_else_is_out_of_range() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut walk = |start: f64| {
        let states: Vec<[f64; 1]> =
            (0..40).scan(start, |x, _| Some([std::mem::replace(x, *x + machine.normal())])).collect();
        json!({"states": states})
    };
    app.train(
        "m",
        &json!({"channels": ["level"], "trajectories": (0..30).map(|_| walk(0.0)).collect::<Vec<_>>()}),
        json!({}),
    );
    let score = app.score("m", &with(&walk(60.0), json!({"alpha": 1e-4})));
    assert_eq!((&score["passed"], &score["verdict"]), (&json!(false), &json!("out_of_range")));
    assert_eq!(
        score["summary"],
        "level takes the machine to a state that no good run reached, from sample 0 on"
    );
    assert!(warns(&score, "alpha_extrapolated"));
}

#[test]
fn a_fault_is_traced_to_its_channel_and_onset() {
    let (app, mut machine) = trained(30, 60);
    let mut onset_errors = Vec::new();
    for onset in 20..31 {
        let score = app.score("m", &machine.run(60, |sample| if sample >= onset { 2.0 } else { 1.0 }));
        assert_eq!(score["verdict"], "anomalous");
        assert!(
            number(&score["channels"][1]["share"]) > 0.5
                && score["summary"].as_str().unwrap().starts_with("speed")
        );
        onset_errors.push(score["onset_index"].as_i64().unwrap().abs_diff(onset as i64));
    }
    onset_errors.sort_unstable();
    assert!(onset_errors[5] <= 3, "{onset_errors:?}");

    let knocked =
        app.score("m", &altered(&machine.good(60), 1, |sample, x| if sample == 33 { x + 0.15 } else { x }));
    assert_eq!(knocked["summary"], "speed jumps unlike in good runs at t = 6.6");
}

#[test]
fn a_programmed_cycle_is_held_to_its_curve() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut cycle = |offset: f64| {
        let level = |k: u32| f64::from(k / 10 % 3) + offset + 0.01 * machine.normal();
        json!({"states": (0..60).map(level).map(|level| [level]).collect::<Vec<_>>()})
    };
    let version = app.train(
        "m",
        &json!({"channels": ["valve"], "trajectories": (0..20).map(|_| cycle(0.0)).collect::<Vec<_>>()}),
        json!({}),
    );
    assert_eq!(version["channel_fit"][0]["repeats"], true);
    let score = app.score("m", &cycle(0.03));
    assert_eq!(score["passed"], false);
    assert!(
        list(&score["tests"]).iter().any(|test| test["name"] == "profile" && number(&test["p_value"]) < 1e-4)
    );
}

#[test]
fn a_constant_signal_is_watched() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let mut run = |setting: f64| {
        with(&altered(&machine.good(40), 0, |_, _| 24.0), json!({"inputs": vec![[setting]; 40]}))
    };
    let version = app.train("m", &json!({"channels": ["supply", "speed"], "trajectories": (0..10).map(|_| run(1.0)).collect::<Vec<_>>()}), json!({}));
    assert!(warns(&version, "constant_signal"));
    assert_eq!(column(&version["channel_fit"], "constant"), json!([true, false]));

    let sagging = app.score("m", &altered(&run(1.0), 0, |sample, x| if sample >= 7 { 23.0 } else { x }));
    assert_eq!((&sagging["verdict"], &sagging["onset_index"]), (&json!("anomalous"), &json!(7)));
    assert_eq!(app.score("m", &with(&run(2.0), json!({"alpha": 1e-6})))["verdict"], "out_of_range");
}

#[test]
fn only_a_model_with_stated_noise_takes_a_runs_own() {
    let (app, mut machine) = trained(10, 40);
    let stated = json!({"name": "stated", "dataset": "m", "noise": {"process": NOISE_STD.powi(2)}});
    assert!(!warns(&app.post("/v1/models?wait=true", &stated).json(201), "noise_mismatch"));
    let overstated = with(&stated, json!({"name": "wrong", "noise": {"process": 1e-3}}));
    assert!(warns(&app.post("/v1/models?wait=true", &overstated).json(201), "noise_mismatch"));

    let blurred: Vec<Value> = (0..100)
        .map(|_| {
            let (run, blur) =
                (machine.good(40), (0..40).map(|_| 0.04 * machine.normal()).collect::<Vec<_>>());
            altered(&run, 0, |sample, x| x + blur[sample])
        })
        .collect();
    let own = json!({"noise": {"observation": [0.0016, 0]}});
    let batch = |model: &str, options: &Value| {
        app.post(
            &format!("/v1/models/{model}/score-batch"),
            &with(options, json!({"trajectories": blurred, "steps": false})),
        )
    };
    let failures = |options| {
        list(&batch("stated", options).json(200)["results"])
            .iter()
            .filter(|score| score["passed"] == false)
            .count()
    };
    assert!(failures(&own) <= 6);
    assert_eq!(failures(&json!({})), 100);
    batch("m", &own).assert_problem(422, "invalid_noise", "learnt its noise");
}
