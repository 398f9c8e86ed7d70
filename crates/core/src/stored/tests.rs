//! The service's tests open what each release wrote. These check the latest format, and the numbering.

use plumbline_runs::Layout;
use serde_json::json;
use serde_json::value::to_raw_value;

use crate::encoding::{from_bytes, from_json, to_bytes, to_json};
use crate::model::Model;
use crate::simulate::{self, System};
use crate::types::{TrainingRuns, Tuning};

fn trained(tuning: &Tuning) -> Model {
    let good = System::Pendulum.scattered_runs(12, 30, &mut simulate::seeded(0));
    let runs = TrainingRuns { signals: &simulate::signals(), good: &good, faults: &[] };
    Model::train(runs, &Default::default(), tuning, &Default::default()).unwrap().0
}

#[test]
fn a_stored_model_scores_by_the_tuning_that_it_was_trained_with() {
    let mut tuning = Tuning::default();
    tuning.set("pool.sharpness", json!(1.0)).unwrap();
    tuning.set("gaps.shortest_hole", json!(3)).unwrap();
    let (usual, tuned) = (trained(&Tuning::default()), trained(&tuning));
    let restored: Model = from_bytes(&to_bytes(&tuned)).unwrap();

    let faulty = System::Pendulum.test_run(true, 20, &mut simulate::seeded(1));
    let ln_p = |model: &Model| model.assess(&faulty, None, false).unwrap().ln_p;
    assert!((ln_p(&restored) - ln_p(&tuned)).abs() < 1e-9 && (ln_p(&usual) - ln_p(&tuned)).abs() > 1e-3);

    let mut holed = System::Pendulum.test_run(false, 20, &mut simulate::seeded(1));
    holed.ticks[10..].iter_mut().for_each(|tick| *tick += 8);
    assert!(usual.assess(&holed, None, false).is_ok() && restored.assess(&holed, None, false).is_err());
}

#[test]
fn json_carries_its_format_and_format_1_stands_bare() {
    let bare = json!({"signals": {"channels": ["a"], "inputs": []}, "dt": 0.5, "units": []});
    let layout: Layout = from_json(&to_raw_value(&bare).unwrap()).unwrap();
    let written = serde_json::to_value(to_json(layout)).unwrap();
    assert_eq!((&written["format"], &written["content"]["dt"]), (&json!(3), &json!(0.5)));
    assert_eq!(from_json::<Layout>(&to_raw_value(&written).unwrap()).unwrap().dt, Some(0.5));
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let refusal = "the stored dataset layout has format version 4, which needs a newer Plumbline";
    assert_eq!(from_bytes::<Layout>(&[4, 0x80]).unwrap_err().to_string(), refusal);
    let newer = to_raw_value(&json!({"content": [], "format": 4})).unwrap();
    assert_eq!(from_json::<Layout>(&newer).unwrap_err().to_string(), refusal);
    assert!(from_bytes::<Layout>(&[]).unwrap_err().to_string().contains("damaged"));
}
