//! The default method through the library's public items: finished runs, and live ones.

use std::sync::Arc;
use std::sync::LazyLock;

use plumbline_core::simulate::{self, System};
use plumbline_core::stored::{from_bytes, to_bytes};
use plumbline_core::{
    AlarmBudget, AlarmHistory, Chunk, LiveRun, Model, ModelVersion, Monitor, Recipe, RunOptions, SkipReason,
    Test, TrainingRuns, Verdict,
};
use plumbline_runs::{Layout, Matrix, MeasuredRun};

const STEPS: usize = 60;

/// Its runs all start alike, so they follow a programme.
static VERSION: LazyLock<ModelVersion> = LazyLock::new(|| {
    let layout = Layout { signals: simulate::signals(), dt: Some(simulate::DT), ..Layout::default() };
    let (recipe, random) = (Recipe::new(layout, 0.01), &mut simulate::seeded(0));
    let good: Vec<_> = (0..30).map(|_| System::Pendulum.test_run(false, STEPS, random)).collect();
    let runs = TrainingRuns { signals: &recipe.layout.signals, good: &good, faults: &[] };
    let (model, _) = Model::train(runs, &recipe.settings, &Default::default(), &Default::default()).unwrap();
    ModelVersion::new("pendulum".into(), 1, &recipe, model)
});

fn states(is_faulty: bool) -> Matrix {
    Arc::unwrap_or_clone(System::Pendulum.test_run(is_faulty, STEPS, &mut simulate::seeded(1)).states)
}

fn run_of(states: Matrix) -> MeasuredRun {
    MeasuredRun { inputs: Matrix::zeros(0, states.cols()), states, ..MeasuredRun::default() }
}

/// Stores the run's state after each chunk of so many samples. Gives its alarms and its last ln p.
fn streamed(states: &Matrix, chunk_samples: usize) -> (AlarmHistory, f64) {
    let monitor = Monitor { model: &VERSION.model, budget: AlarmBudget::Alpha(0.01), noise: None };
    let (mut live, mut alarms) = (LiveRun::new(&VERSION.layout), AlarmHistory::default());
    for first in (0..states.cols()).step_by(chunk_samples) {
        let samples = run_of(states.col_range(first..states.cols().min(first + chunk_samples)));
        let chunk = Chunk { samples: &samples, first, follows_pause: false };
        live.advance(chunk, &VERSION.layout, monitor, &mut alarms).unwrap();
        live = from_bytes(&to_bytes(&live)).unwrap();
    }
    (alarms, live.ln_p())
}

#[test]
fn a_whole_run_is_judged_by_every_test() {
    for (is_faulty, passes) in [(false, true), (true, false)] {
        let judgement = VERSION.judge(&run_of(states(is_faulty)), RunOptions::default()).unwrap();
        assert_eq!((judgement.verdict == Verdict::Nominal, judgement.skipped), (passes, Vec::new()));
    }
}

#[test]
fn each_test_that_does_not_judge_a_partial_run_says_why() {
    let options = RunOptions { is_partial: true, ..RunOptions::default() };
    let judgement = VERSION.judge(&run_of(states(false).col_range(0..20)), options).unwrap();
    let reason =
        |test| judgement.skipped.iter().find(|skipped| skipped.test == test).map(|skipped| skipped.reason);
    assert_eq!(reason(Test::Duration), Some(SkipReason::Partial));
    assert_eq!((reason(Test::Shape), reason(Test::Dynamics)), (None, None));
}

#[test]
fn a_live_run_alarms_at_the_same_sample_however_it_is_cut() {
    let (whole, ln_p) = streamed(&states(true), STEPS + 1);
    assert!(whole.is_open && whole.count == 1);
    for chunk_samples in [1, 7] {
        let (alarms, chunked_ln_p) = streamed(&states(true), chunk_samples);
        assert_eq!((alarms.raised_at, &alarms.summary), (whole.raised_at, &whole.summary));
        assert!((chunked_ln_p - ln_p).abs() < 1e-6 * ln_p.abs());
    }
    assert_eq!(streamed(&states(false), 7).0.raised_at, None);
}

#[test]
fn a_live_run_whose_values_go_missing_alarms() {
    let mut states = states(false);
    (10..=STEPS).for_each(|sample| states[(0, sample)] = f64::NAN);
    assert!(streamed(&states, 5).0.summary.starts_with("too many samples are missing"));
}
