use serde_json::{Value, json};

use crate::auto::rejected;
use crate::support::machine::{app_trained_with, app_with_model, table};
use crate::support::{holds_null, list, number, warns};

#[test]
fn evaluation_gives_rates_with_intervals_and_a_roc_curve() {
    let (app, mut machine) = app_trained_with(json!({"alpha": 1e-3}));
    let good = machine.dataset(20, 30);
    app.post("/v1/datasets?name=good", &good).json(201);
    let false_alarms = rejected(&app, "spring", list(&good["trajectories"]).to_vec(), 1e-3) as f64;
    let mut bad: Vec<(String, Value)> = (0..9).map(|id| (id.to_string(), machine.faulty(30))).collect();
    bad.push(("mislabelled".into(), machine.good(30)));
    // The table's columns are in another order, and `force` is not declared an input.
    app.post("/v1/datasets?name=bad", &table(&bad.iter().map(|(id, run)| (&**id, run)).collect::<Vec<_>>()))
        .json(201);

    let result = app.post("/v1/models/spring/evaluate", &json!({"good": "good", "bad": "bad"})).json(200);
    assert_eq!(
        (&result["false_alarm_rate"], &result["detection_rate"]),
        (&json!(false_alarms / 20.0), &json!(0.9))
    );
    assert_eq!(result["bad"]["misjudged"], json!(["mislabelled"]));
    let low = number(&result["bad"]["rate_low"]);
    assert!((low.powi(10) + 10.0 * low.powi(9) * (1.0 - low) - 0.025).abs() < 1e-6);
    assert!((number(&result["bad"]["rate_high"]) - 0.975f64.powf(1.0 / 10.0)).abs() < 1e-6);

    let roc: Vec<_> = list(&result["roc"])
        .iter()
        .map(|point| (number(&point["false_alarm_rate"]), number(&point["detection_rate"])))
        .collect();
    let area: f64 = roc.windows(2).map(|pair| (pair[1].0 - pair[0].0) * (pair[1].1 + pair[0].1) / 2.0).sum();
    assert_eq!((roc[0], roc[roc.len() - 1]), ((0.0, 0.0), (1.0, 1.0)));
    assert!((area - number(&result["auc"])).abs() < 1e-12 && !holds_null(&result));
    assert_eq!(app.get("/v1/scores").json(200)["items"], json!([]));

    let circular = app.post("/v1/models/spring/evaluate", &json!({"good": "spring", "bad": "bad"})).json(200);
    assert!(warns(&circular, "evaluated_on_training_data"));
}

#[test]
fn datasets_that_do_not_fit_are_refused() {
    let (app, _) = app_with_model();
    app.post("/v1/datasets?name=other", "pressure\n1\n2\n").json(201);
    let evaluate = |bad: &str| app.post("/v1/models/spring/evaluate", &json!({"good": "spring", "bad": bad}));
    evaluate("other").assert_problem(422, "missing_column", "`position`");
    evaluate("nowhere").assert_problem(404, "dataset_not_found", "nowhere");
}
