//! Runs that come in other units than the model's.

use serde_json::json;

use crate::support::press::{GOOD, Press, Stroke, app_with_press};
use crate::support::{TestApp, number, text, warns};

const IN_NEWTONS: Stroke = Stroke { unit: ("N", 1000.0), ..GOOD };
const IN_COUNTS: Stroke = Stroke { unit: ("counts", 400.0), ..GOOD };

#[test]
fn a_dataset_in_two_units_is_converted_or_refused() {
    let (app, mut press) = (TestApp::start(), Press::new());
    for (name, stroke) in [("known", IN_NEWTONS), ("unknown", IN_COUNTS)] {
        press.upload(&app, name, &[GOOD; 10]);
        let added = app.post(&format!("/v1/datasets/{name}/trajectories"), &press.table(10, &[stroke; 10]));
        assert!(warns(&added.json(200), "unit_mismatch"));
    }
    app.train_on("unknown", json!({})).assert_problem(422, "unit_mismatch", "counts");
    assert!(warns(&app.train_on("known", json!({})).json(201), "unit_mismatch"));
    assert_eq!(app.score("known", &press.run(Stroke { peak_force: 11.0, ..GOOD }))["passed"], false);
}

#[test]
fn every_route_reports_another_unit() {
    let (app, mut press) = app_with_press();
    let [usual, converted] = [GOOD, IN_NEWTONS].map(|stroke| app.score("press", &Press::new().run(stroke)));
    assert!(!warns(&usual, "unit_mismatch") && warns(&converted, "unit_mismatch"));
    assert!((number(&usual["log10_p"]) - number(&converted["log10_p"])).abs() < 1e-6);

    let run = press.run(IN_NEWTONS);
    assert!(warns(&app.post("/v1/models/press/score-batch", &run).json(200)["results"][0], "unit_mismatch"));
    let stream = app.post("/v1/streams", &json!({"model": "press"})).json(201);
    let path = format!("/v1/streams/{}", text(&stream["id"]));
    assert!(warns(&app.post(&format!("{path}/samples"), &run).json(200), "unit_mismatch"));
    assert!(warns(&app.post(&format!("{path}/close"), "").json(200), "unit_mismatch"));

    press.upload(&app, "good", &[IN_NEWTONS; 10]);
    press.upload(&app, "bad", &[Stroke { peak_force: 12.0, ..IN_NEWTONS }; 4]);
    let evaluation = app.post("/v1/models/press/evaluate", &json!({"good": "good", "bad": "bad"})).json(200);
    assert!(warns(&evaluation, "unit_mismatch") && evaluation["auc"] == 1.0);
    assert!(number(&evaluation["false_alarm_rate"]) <= 0.2);
    assert!(warns(&app.post("/v1/models/press/plan", &json!({"dataset": "bad"})).json(200), "unit_mismatch"));
    let version = app.train_on("press", json!({"faults": [{"name": "heavy", "dataset": "bad"}]})).json(201);
    assert!(warns(&version, "unit_mismatch"));

    press.upload(&app, "counted", &[IN_COUNTS; 4]);
    app.train_on("press", json!({"faults": [{"name": "odd", "dataset": "counted"}]})).assert_problem(
        422,
        "unit_mismatch",
        "counts",
    );
}
