//! Training runs that are pieces of a few recordings.

use serde_json::{Value, json};

use crate::auto::rejected;
use crate::support::machine::Machine;
use crate::support::{TestApp, list, number, warns};

/// Runs of one unit, which has a level and a noise of its own.
fn unit(machine: &mut Machine, runs: usize) -> Vec<Value> {
    let (level, noise) = (machine.normal(), 0.05 * (0.3 * machine.normal()).exp());
    let mut run = || {
        let sample = |sample: u32| [level + (0.3 * f64::from(sample)).sin() + noise * machine.normal()];
        json!({"states": (0..40).map(sample).collect::<Vec<_>>()})
    };
    (0..runs).map(|_| run()).collect()
}

fn table(units: &[Vec<Value>]) -> String {
    let mut table = "lot,run,height\n".to_owned();
    for (lot, runs) in units.iter().enumerate() {
        for (run, states) in runs.iter().map(|run| list(&run["states"])).enumerate() {
            table.extend(states.iter().map(|state| format!("L{lot},{lot}-{run},{}\n", state[0])));
        }
    }
    table
}

#[test]
fn groups_are_held_out_together_and_their_absence_is_noticed() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let table = table(&(0..8).map(|_| unit(&mut machine, 6)).collect::<Vec<_>>());
    app.post("/v1/datasets?name=plain&channels=height", &table).json(201);
    assert!(warns(&app.train_on("plain", json!({})).json(201), "runs_not_independent"));

    app.post("/v1/datasets?name=grouped&group=lot", &table).json(201);
    assert_eq!(app.get("/v1/datasets/grouped/trajectories/3-0").json(200)["group"], "L3");
    let version = app.train_on("grouped", json!({})).json(201);
    assert!(!warns(&version, "runs_not_independent") && warns(&version, "few_groups"));
    assert_eq!(version["calibration_groups"], 8);
    assert!(number(&version["false_alarm_bound"]) > 0.3);
    let other_units: Vec<Value> = (0..200).flat_map(|_| unit(&mut machine, 1)).collect();
    assert!(rejected(&app, "grouped", other_units, 0.01) <= 20);

    app.post("/v1/datasets?name=d&group=batch", &table).assert_problem(422, "missing_column", "`batch`");
}

#[test]
fn independent_runs_get_no_such_warning() {
    let (app, mut machine) = (TestApp::start(), Machine::new());
    let runs: Vec<Value> = (0..40).flat_map(|_| unit(&mut machine, 1)).collect();
    assert!(!warns(&app.train("m", &json!({"trajectories": runs}), json!({})), "runs_not_independent"));
}
