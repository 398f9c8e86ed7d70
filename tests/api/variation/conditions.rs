//! One model for several part numbers, benches and temperatures.

use serde_json::{Value, json};

use super::benches::{Bench, Run, scores, share_failed, train};
use crate::support::{TestApp, list, number, printed, text, warns, with};

fn part(bench: &mut Bench, name: &str, peak: f64) -> Run {
    bench.stroke(peak).under(json!({"part": name}))
}

/// A light part and a heavy one, sorted as a plant would send them.
fn two_parts(bench: &mut Bench) -> Vec<Run> {
    [bench.runs(12, |bench| part(bench, "light", 6.0)), bench.runs(12, |bench| part(bench, "heavy", 12.0))]
        .concat()
}

/// With `extra` columns, whose cells are the same in all rows of a run.
fn table(runs: &[Run], extra: &[&str]) -> String {
    let mut table = ["run", "force"].iter().chain(extra).copied().collect::<Vec<_>>().join(",");
    for (number, run) in runs.iter().enumerate() {
        let cells: String =
            extra.iter().map(|name| format!(",{}", run.conditions[name]).replace('"', "")).collect();
        table.extend(run.signals["force"].iter().map(|force| format!("\nr{number},{force:.4}{cells}")));
    }
    table + "\n"
}

#[test]
fn a_wrong_part_fails_and_an_unknown_one_is_refused() {
    let (app, mut bench) = (TestApp::start(), Bench::new(1));
    let version = train(&app, "press", &two_parts(&mut bench));
    assert_eq!(version["conditions"], json!(["part"]));
    assert!(!warns(&version, "several_kinds") && !warns(&version, "runs_not_independent"));

    let right = app.score("press", &part(&mut bench, "heavy", 12.0).json());
    assert_eq!((&right["passed"], &right["conditions"]), (&json!(true), &json!({"part": "heavy"})));
    let wrong = app.score("press", &part(&mut bench, "light", 12.0).json());
    assert!(number(&wrong["p_value"]) < 1e-4, "{}", wrong["p_value"]);

    let score = |run: Run| app.post("/v1/models/press/score", &run.json());
    score(part(&mut bench, "middle", 9.0)).assert_problem(422, "unknown_condition", "`heavy`, `light`");
    score(bench.stroke(12.0)).assert_problem(422, "unknown_condition", "`part` has no value");
}

#[test]
fn columns_the_query_the_station_and_labels_all_give_conditions() {
    let (app, mut bench) = (TestApp::start(), Bench::new(2));
    let run = |bench: &mut Bench| {
        let run = bench.warm_oil(false);
        let station = if bench.normal(0.0, 1.0) > 0.0 { "A" } else { "B" };
        let conditions = with(&run.conditions, json!({"station": station}));
        run.changed("force", |_| if station == "A" { 0.0 } else { 0.5 }).under(conditions)
    };
    let upload = table(&bench.runs(30, run), &["oil", "station"]);
    app.post("/v1/datasets?name=typo&conditions=oli", &upload).assert_problem(
        422,
        "unknown_condition",
        "`oli`",
    );
    let dataset = app.post("/v1/datasets?name=press&conditions=oil,station", &upload).json(201);
    assert_eq!(
        (&dataset["channels"], &dataset["conditions"]),
        (&json!(["force"]), &json!(["oil", "station"]))
    );
    let new = [run(&mut bench)];
    app.post("/v1/datasets/press/trajectories", &table(&new, &["oil"]).replace("r0,", "new,"))
        .assert_problem(422, "unknown_condition", "`station`");
    app.train_on("press", json!({})).json(201);

    let (oil, station) = (&new[0].conditions["oil"], text(&new[0].conditions["station"]));
    let score = |query: &str, body: &str| app.post(&format!("/v1/models/press/score?{query}"), body);
    let (bare, in_columns) = (table(&new, &[]), table(&new, &["oil", "station"]));
    let expected = score("", &in_columns).json(200);
    assert_eq!(expected["passed"], true);
    let rounded: Vec<f64> =
        new[0].signals["force"].iter().map(|force| format!("{force:.4}").parse().unwrap()).collect();
    let labelled =
        json!({"columns": {"force": rounded}, "station": station, "labels": {"oil": oil.to_string()}});
    for (query, body) in [
        (format!("condition=oil:{oil}&condition=station:{station}"), &bare),
        (format!("condition=oil:{oil}&station={station}"), &bare),
        (String::new(), &labelled.to_string()),
    ] {
        assert_eq!(score(&query, body).json(200)["p_value"], expected["p_value"], "{query}");
    }
    score("condition=station:C", &in_columns).assert_problem(422, "invalid_field", "give it once");
    score("condition=oil", &bare).assert_problem(422, "invalid_field", "`part:P1`");
    score("condition=oil:warm&station=A", &bare).assert_problem(422, "unknown_condition", "must be a number");
    assert!(warns(&score("condition=lot:7", &in_columns).json(200), "fields_ignored"));
}

#[test]
fn a_number_far_outside_training_is_out_of_range() {
    let (app, mut bench) = (TestApp::start(), Bench::new(3));
    train(&app, "press", &bench.runs(25, |bench| bench.warm_oil(false)));
    let mut at = |oil: f64| {
        app.score("press", &bench.stroke(10.0 * (0.3 - 0.01 * oil).exp()).under(json!({"oil": oil})).json())
    };
    assert_eq!(at(46.0)["passed"], true);
    let hot = at(90.0);
    assert_eq!(hot["verdict"], "out_of_range", "{}", hot["summary"]);
    assert!(text(&hot["summary"]).starts_with("oil is 90, and training saw only"), "{}", hot["summary"]);
}

#[test]
fn alpha_holds_on_a_noisy_bench_that_makes_few_of_the_runs() {
    let (app, mut bench) = (TestApp::start(), Bench::new(4));
    let run = |bench: &mut Bench, is_noisy: bool| {
        let noise = if is_noisy { 0.06 } else { 0.0 };
        bench
            .stroke(10.0)
            .changed("force", |_| bench.normal(0.0, noise))
            .under(json!({"station": is_noisy.to_string()}))
    };
    let runs: Vec<Run> = (0..60).map(|number| run(&mut bench, number % 5 == 0)).collect();
    train(&app, "press", &runs);
    let p_values: Vec<f64> = scores(&app, "press", &bench.runs(100, |bench| run(bench, true)))
        .iter()
        .map(|score| number(&score["p_value"]))
        .collect();
    assert!(p_values.iter().filter(|&&p_value| p_value < 0.05).count() <= 12, "{p_values:?}");
    // The same noise on the quiet bench is a fault.
    let as_quiet = bench.runs(10, |bench| run(bench, true).under(json!({"station": "false"})));
    assert_eq!(share_failed(&app, "press", &as_quiet), 1.0);
}

#[test]
fn conditions_reach_streams_exports_plans_and_retraining() {
    let (app, mut bench) = (TestApp::start(), Bench::new(5));
    train(&app, "press", &two_parts(&mut bench));
    let run = part(&mut bench, "heavy", 12.0);
    let expected = app.score("press", &run.json())["p_value"].clone();

    let open =
        |conditions: Value| app.post("/v1/streams", &json!({"model": "press", "conditions": conditions}));
    open(json!({"part": "other"})).assert_problem(422, "unknown_condition", "`other`");
    let stream = format!("/v1/streams/{}", text(&open(run.conditions.clone()).json(201)["id"]));
    for chunk in run.signals["force"].chunks(80) {
        let status = app.post(&format!("{stream}/samples"), &json!({"columns": {"force": chunk}})).json(200);
        assert_eq!(status["alarm"], false);
    }
    assert_eq!(app.post(&format!("{stream}/close"), "").json(200)["p_value"], expected);

    let file = app.get("/v1/models/press/versions/1/export").bytes;
    app.send("POST", "/v1/models/copy/import", &[], &file).json(201);
    assert_eq!(app.score("copy", &run.json())["p_value"], expected);
    app.post("/v1/models/press/plan", &json!({})).json(200);

    (0..6).for_each(|_| drop(app.score("press", &part(&mut bench, "light", 6.0).json())));
    let retrained = app.post("/v1/models/press/retrain?wait=true", &json!({})).json(201);
    assert_eq!(retrained["conditions"], json!(["part"]));
    assert!(number(&retrained["runs"]) > 24.0);
}

#[test]
fn the_command_line_trains_and_scores_with_conditions() {
    let (app, mut bench, folder) = (TestApp::start(), Bench::new(6), tempfile::tempdir().unwrap());
    let (good, unit) = (folder.path().join("good.csv"), folder.path().join("unit.csv"));
    std::fs::write(&good, table(&two_parts(&mut bench), &["part"])).unwrap();
    std::fs::write(&unit, table(&[bench.stroke(6.0)], &[])).unwrap();
    printed(app.command().args(["train", "press", "--conditions", "part", "--url", &app.base]).arg(&good));
    let exit_code = |part: &str| {
        app.command()
            .args(["score", "press", "--condition", part, "--url", &app.base])
            .arg(&unit)
            .output()
            .unwrap()
            .status
            .code()
    };
    assert_eq!(
        [exit_code("part:light"), exit_code("part:heavy"), exit_code("part:other")],
        [Some(0), Some(1), Some(2)]
    );
}

#[test]
fn a_stray_cell_or_a_contradiction_in_a_condition_blinds_nothing() {
    let (app, mut bench) = (TestApp::start(), Bench::new(7));
    let mut runs = bench.runs(25, |bench| bench.warm_oil(false));
    let (upload, oil) = (table(&runs, &["oil"]), format!(",{}\n", runs[0].conditions["oil"]));
    app.post("/v1/datasets?name=press&conditions=oil", &upload.replacen(&oil, ",9.9e37\n", 1)).json(201);
    app.train_on("press", json!({})).json(201);
    assert!(share_failed(&app, "press", &bench.runs(20, |bench| bench.warm_oil(true))) >= 0.5);
    let labelled = with(&runs[0].json(), json!({"labels": {"oil": "99"}}));
    app.post("/v1/models/press/score", &labelled).assert_problem(422, "invalid_field", "give it once");

    let stream = app.post("/v1/streams", &json!({"model": "press"})).json(201);
    let (stream, force) = (format!("/v1/streams/{}", text(&stream["id"])), &runs[1].signals["force"]);
    for (samples, oil) in [(&force[..10], &runs[1].conditions["oil"]), (&force[10..], &json!(90))] {
        app.post(
            &format!("{stream}/samples"),
            &json!({"columns": {"force": samples}, "conditions": {"oil": oil}}),
        )
        .json(200);
    }
    assert_eq!(app.post(&format!("{stream}/close"), "").json(200)["verdict"], "out_of_range");

    app.post("/v1/datasets?name=plain", &table(&runs, &[])).json(201);
    let without = app.post("/v1/models?wait=true", &json!({"name": "press", "dataset": "plain"})).json(201);
    assert!(warns(&without, "settings_dropped"));

    runs[2].conditions = json!({"oil": "err"});
    app.post("/v1/datasets?name=word&conditions=oil", &table(&runs, &["oil"])).json(201);
    let failed = app.train_on("word", json!({})).text;
    assert!(failed.contains("r2") && failed.contains("is `err`, but a number in most runs"), "{failed}");
}

#[test]
fn a_comparison_judges_a_rescored_unit_under_each_of_its_conditions() {
    let (app, mut bench) = (TestApp::start(), Bench::new(8));
    train(&app, "press", &two_parts(&mut bench));
    let run = part(&mut bench, "heavy", 12.0);
    app.score("press", &run.clone().under(json!({"part": "light"})).json());
    app.score("press", &run.json());
    (0..10).for_each(|_| drop(app.score("press", &part(&mut bench, "light", 6.0).json())));
    app.post("/v1/models/press/retrain?wait=true", &json!({})).json(201);
    let comparison = app.get("/v1/models/press/versions/2/comparison?with=1").json(200);
    assert!(
        list(&comparison["versions"]).iter().all(|version| number(&version["failed"]) >= 1.0),
        "{comparison}"
    );
}
