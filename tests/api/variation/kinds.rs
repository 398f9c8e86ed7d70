//! Good runs of several kinds that nobody has declared, and odd runs among the good ones.

use serde_json::{Value, json};

use super::benches::{Bench, Run, share_failed, train};
use crate::support::{TestApp, list, text, warns};

#[test]
fn a_run_is_judged_beside_its_own_kind() {
    let (app, mut bench) = (TestApp::start(), Bench::new(1));
    let run = |bench: &mut Bench, is_bad: bool| bench.variants(is_bad).under(Value::Null);
    let version = train(&app, "press", &bench.runs(48, |bench| run(bench, false)));
    let warning = list(&version["warnings"]).iter().find(|warning| warning["code"] == "several_kinds");
    assert!(text(&warning.unwrap()["message"]).contains("6 kinds"), "{warning:?}");
    assert!(share_failed(&app, "press", &bench.runs(60, |bench| run(bench, false))) <= 0.05);
    assert!(share_failed(&app, "press", &bench.runs(40, |bench| run(bench, true))) >= 0.6);
}

#[test]
fn an_even_spread_is_one_kind() {
    let (app, mut bench) = (TestApp::start(), Bench::new(2));
    let version = train(&app, "press", &bench.runs(40, |bench| bench.warm_oil(false).under(Value::Null)));
    assert!(!warns(&version, "several_kinds"));
}

#[test]
fn a_few_bad_runs_that_are_alike_make_no_kind_and_are_left_out() {
    let (app, mut bench) = (TestApp::start(), Bench::new(3));
    let runs: Vec<Run> =
        (0..60).map(|number| bench.stroke(if number % 20 == 7 { 8.5 } else { 10.0 })).collect();
    let report = &train(&app, "press", &runs);
    let left_out = list(&report["suspect_runs"]).iter().filter(|run| run["excluded"] == true);
    let mut ids: Vec<&str> = left_out.map(|run| text(&run["id"])).collect();
    ids.sort_unstable();
    assert_eq!(json!(ids), json!(["run-28", "run-48", "run-8"]));
    assert!(!warns(report, "several_kinds"));
    assert_eq!(share_failed(&app, "press", &bench.runs(10, |bench| bench.stroke(8.5))), 1.0);
}
