use serde_json::{Value, json};

use crate::support::machine::{DT, app_with_chi2_model, app_with_model, table};
use crate::support::{column, holds_null, list, number, warns, with};

#[test]
fn a_good_run_passes_and_a_faulty_one_is_explained() {
    let (app, mut machine) = app_with_model();
    let good = app.score("spring", &machine.good(30));
    assert_eq!(
        (&good["passed"], &good["verdict"], &good["onset_index"]),
        (&json!(true), &json!("nominal"), &json!(-1))
    );

    let bad = app.score("spring", &machine.faulty(30));
    assert_eq!((&bad["passed"], &bad["verdict"]), (&json!(false), &json!("anomalous")));
    assert!(bad["summary"].as_str().unwrap().starts_with("speed "), "{}", bad["summary"]);
    assert!(number(&bad["channels"][1]["share"]) > 0.5);
    assert!(!holds_null(&good) && !holds_null(&bad));
}

#[test]
fn the_steps_add_up() {
    let (app, mut machine) = app_with_model();
    let run = machine.good(20);
    let score = app.score("spring", &run);
    let mut statistic = 0.0;
    for (index, step) in list(&score["steps"]).iter().enumerate() {
        assert_eq!(step["index"], index);
        assert!((number(&step["t"]) - index as f64 * DT).abs() < 1e-9);
        let squares: f64 = list(&step["z"]).iter().map(|z| number(z).powi(2)).sum();
        assert!((number(&step["p_value"]) - (-squares / 2.0).exp()).abs() < 1e-12);
        statistic += squares;
        for channel in 0..2 {
            let value = |field: &str| number(&step[field][channel]);
            let state = |sample: usize| number(&run["states"][sample][channel]);
            assert_eq!(value("observed"), state(index + 1) - state(index));
            assert_eq!(value("residual"), value("observed") - value("predicted"));
            assert!((value("gp_std").hypot(value("noise_std")) - value("std")).abs() < 1e-15);
        }
    }
    assert!((statistic - number(&score["chi2"]["statistic"])).abs() < 1e-9);
    assert_eq!(score["chi2"]["dof"], 38);
}

#[test]
fn a_run_passes_exactly_when_p_reaches_alpha() {
    let (app, mut machine) = app_with_model();
    let run = machine.good(20);
    let p = number(&app.score("spring", &run)["p_value"]);
    assert_eq!(app.score("spring", &with(&run, json!({"alpha": p})))["passed"], true);
    assert_eq!(app.score("spring", &with(&run, json!({"alpha": p.next_up()})))["passed"], false);
}

#[test]
fn tables_and_labview_clusters_score_like_plain_json() {
    let (app, mut machine) = app_with_model();
    let run = machine.good(20);
    let expected = app.score("spring", &run)["p_value"].clone();
    let from_table =
        app.post("/v1/models/spring/score?serial=S1&steps=False", &table(&[("a", &run)])).json(200);
    assert_eq!(
        (&from_table["p_value"], &from_table["serial"], &from_table["steps"]),
        (&expected, &json!("S1"), &json!([]))
    );

    let unset = json!({"t": [], "version": 0, "serial": "", "labels": [], "request_id": "", "noise": {"process": [], "observation": [[]]}});
    assert_eq!(app.score("spring", &with(&run, unset))["p_value"], expected);
}

#[test]
fn a_part_of_the_noise_left_out_stays_the_models() {
    let (app, mut machine) = app_with_chi2_model();
    let (run, process) =
        (machine.good(20), app.get("/v1/models/spring/versions/1").json(200)["noise"]["process"].clone());
    let p = |noise: Value| app.score("spring", &with(&run, json!({"noise": noise})))["log10_p"].clone();
    assert_eq!(p(json!({"observation": 1e-4})), p(json!({"observation": [1e-4, 1e-4], "process": process})));
    assert!(number(&p(json!({"observation": 1e-4}))) > number(&p(json!({}))));
}

#[test]
fn leaving_the_training_region_is_warned_of() {
    let (app, mut machine) = app_with_chi2_model();
    let mut run = machine.good(10);
    assert!(!warns(&app.score("spring", &run), "outside_training_region"));
    run["states"][4][0] = json!(9.0);
    let score = app.score("spring", &run);
    assert!(warns(&score, "outside_training_region"));
    assert!(score["warnings"].to_string().contains("sample 4 in `position`"), "{}", score["warnings"]);
}

#[test]
fn a_long_run_can_list_few_steps_and_keeps_its_spike() {
    let (app, mut machine) = app_with_model();
    let mut run = machine.good(1000);
    run["states"][700][1] = json!(number(&run["states"][700][1]) + 0.5);
    let whole = app.score("spring", &run);
    let worst = app.score("spring", &with(&run, json!({"max_steps": 2, "keep": "worst"})));
    assert_eq!(worst["steps"], json!([whole["steps"][699], whole["steps"][700]]));

    let thinned = app.score("spring", &with(&run, json!({"max_steps": 10})));
    assert_eq!((list(&thinned["steps"]).len(), &thinned["steps"][7]), (10, &whole["steps"][700]));
    assert_eq!(thinned["log10_p"], whole["log10_p"]);
    assert_eq!(
        app.get(&format!("/v1/scores/{}", thinned["id"].as_str().unwrap())).json(200)["steps"],
        whole["steps"]
    );
}

#[test]
fn a_repeated_request_gets_the_first_answer_and_stores_nothing_more() {
    let (app, mut machine) = app_with_model();
    let run = with(&machine.good(20), json!({"request_id": "once", "labels": {"shift": "late"}}));
    let answers: Vec<String> = std::thread::scope(|scope| {
        let threads: Vec<_> =
            (0..8).map(|_| scope.spawn(|| app.post("/v1/models/spring/score", &run).text)).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    app.post("/v1/models?wait=true", &json!({"name": "spring", "dataset": "spring"})).json(201);
    let later = app.post("/v1/models/spring/score", &run).text;
    assert!(answers.iter().all(|answer| *answer == later));

    let other = with(&machine.good(20), json!({"request_id": "once"}));
    app.post("/v1/models/spring/score", &other).assert_problem(409, "request_id_reused", "once");
    assert_eq!(app.score("spring", &with(&other, json!({"record": false})))["id"], "");
    assert_eq!(list(&app.get("/v1/scores").json(200)["items"]).len(), 1);
}

#[test]
fn a_batch_keeps_its_order_and_the_places_of_bad_runs() {
    let (app, mut machine) = app_with_model();
    let (good, bad) = (machine.good(30), machine.faulty(30));
    let runs = json!([with(&good, json!({"serial": "A", "labels": {"own": "1"}})), {"states": [[1, 2]], "serial": "B"},
        with(&bad, json!({"serail": "C"})), bad]);
    let body =
        json!({"trajectories": runs, "station": "line-1", "labels": {"lot": "7"}, "request_id": "lot-7"});
    let answer = app.post("/v1/models/spring/score-batch", &body).json(200);

    let results = &answer["results"];
    assert_eq!(column(results, "verdict"), json!(["nominal", "error", "error", "anomalous"]));
    assert_eq!(column(results, "passed"), json!([true, false, false, false]));
    assert_eq!(
        (&results[1]["error"]["code"], &results[2]["error"]["code"]),
        (&json!("too_few_samples"), &json!("unknown_field"))
    );
    assert_eq!(
        (&results[0]["labels"], &results[0]["station"]),
        (&json!({"lot": "7", "own": "1"}), &json!("line-1"))
    );
    assert_eq!(app.post("/v1/models/spring/score-batch", &body).json(200), answer);
    assert_eq!(list(&app.get("/v1/scores").json(200)["items"]).len(), 2);

    let csv = table(&[("g", &good), ("b", &bad)]) + "1,broken,1,0,oops\n";
    let from_table = &app.post("/v1/models/spring/score-batch", &csv).json(200)["results"];
    assert_eq!(column(from_table, "run"), json!(["g", "b", "broken"]));
    assert_eq!(column(from_table, "p_value"), json!([results[0]["p_value"], results[3]["p_value"], null]));
}

#[test]
fn scores_are_filtered_paged_and_deleted() {
    let (app, mut machine) = app_with_model();
    let runs =
        [("A", "one", machine.good(30)), ("B", "one", machine.faulty(30)), ("A", "two", machine.good(30))];
    let scores = runs.map(|(serial, station, run)| {
        std::thread::sleep(std::time::Duration::from_millis(2));
        app.score("spring", &with(&run, json!({"serial": serial, "station": station})))
    });
    let middle = scores[1]["created_at"].as_str().unwrap();
    let milliseconds = chrono::DateTime::parse_from_rfc3339(middle).unwrap().timestamp_millis();
    let next = app.get("/v1/scores?limit=2").json(200)["next"].as_str().unwrap().to_owned();
    let cases: [(&str, &[usize]); 9] = [
        ("model=spring&serial=", &[2, 1, 0]),
        ("model=other", &[]),
        ("serial=A", &[2, 0]),
        ("station=one&passed=true", &[0]),
        ("passed=false", &[1]),
        (&format!("from={middle}"), &[2, 1]),
        (&format!("to={milliseconds}"), &[1, 0]),
        ("limit=2", &[2, 1]),
        (&format!("limit=2&cursor={next}"), &[0]),
    ];
    for (query, expected) in cases {
        let found = column(&app.get(&format!("/v1/scores?{query}")).json(200)["items"], "id");
        assert_eq!(found, expected.iter().map(|&i| scores[i]["id"].clone()).collect::<Value>(), "{query}");
    }

    let path = format!("/v1/scores/{}", scores[0]["id"].as_str().unwrap());
    app.delete(&path).json(204);
    app.get(&path).assert_problem(404, "score_not_found", "no score");
}
