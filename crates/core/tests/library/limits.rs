//! Fixed limits, measured on runs whose right values are known.

use plumbline_core::{FixedLimit, Measurement};
use plumbline_runs::{Layout, Matrix, MeasuredRun, Signals};
use serde_json::{Value, json};

/// Samples half a second apart.
fn measure(mut limit: Value, force: &[f64]) -> Measurement {
    let signals = Signals { channels: vec!["force".into()], inputs: Vec::new() };
    let layout = Layout { signals, dt: Some(0.5), ..Layout::default() };
    let states = Matrix::from_columns(1, force.len(), force.to_vec());
    let run = MeasuredRun { states, inputs: Matrix::zeros(0, force.len()), ..MeasuredRun::default() };
    (limit["name"], limit["channel"]) = ("limit".into(), "force".into());
    serde_json::from_value::<FixedLimit>(limit).unwrap().measure(&run, &layout, None, None)
}

#[test]
fn each_measure_takes_the_samples_of_its_window() {
    let values = [
        ("min", -3.0),
        ("max", 4.0),
        ("mean", 2.0 / 3.0),
        ("rms", (26.0f64 / 3.0).sqrt()),
        ("final", 1.0),
        ("area", 1.5),
        ("duration", 1.0),
    ];
    for (name, expected) in values {
        let found = measure(json!({"measure": name, "from": 0.5, "to": 1.5}), &[99.0, -3.0, 4.0, 1.0, -99.0]);
        assert!(found.measured && (found.value - expected).abs() < 1e-12, "{name}: {found:?}");
    }
}

#[test]
fn a_value_on_its_bound_passes_and_one_just_beyond_fails() {
    let passes = |high: f64| measure(json!({"measure": "mean", "high": high}), &[0.1, 0.2, 0.3]).passed;
    assert!(passes(0.2) && !passes(0.2 - 1e-9));
}

#[test]
fn a_window_that_the_run_does_not_cover_breaks_the_limit() {
    let gap = f64::NAN;
    let limit = json!({"measure": "max", "to": 2.5, "high": 10});
    assert!(measure(limit.clone(), &[1.0, gap, gap, 1.0, 1.0, 1.0]).passed);
    for force in [&[1.0, gap, gap, gap, 1.0, 1.0][..], &[1.0, 1.0, 1.0]] {
        let found = measure(limit.clone(), force);
        assert!(!found.measured && !found.passed, "{force:?}");
    }
}
