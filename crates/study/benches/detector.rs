//! Training and scoring with the default method, on simulated pendulums.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use plumbline_core::simulate::{self, System};
use plumbline_core::{Model, Settings, TrainingControl, TrainingRuns, Tuning};
use plumbline_runs::GriddedRun;

const TRAINING_RUNS: usize = 30;
const RUN_STEPS: [usize; 3] = [30, 300, 3000];

fn runs(count: usize, steps: usize, seed: u64) -> Vec<GriddedRun> {
    System::Pendulum.scattered_runs(count, steps, &mut simulate::seeded(seed))
}

fn train(good: &[GriddedRun]) -> Model {
    let runs = TrainingRuns { signals: &simulate::signals(), good, faults: &[] };
    let trained = Model::train(runs, &Settings::default(), &Tuning::default(), &TrainingControl::default());
    trained.expect("simulated runs can be learnt").0
}

fn training(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("training");
    group.sample_size(10).sampling_mode(criterion::SamplingMode::Flat);
    for steps in RUN_STEPS {
        let good = runs(TRAINING_RUNS, steps, 0);
        group.throughput(Throughput::Elements((TRAINING_RUNS * steps) as u64));
        group.bench_function(BenchmarkId::from_parameter(steps), |bencher| bencher.iter(|| train(&good)));
    }
}

fn scoring(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("scoring");
    for steps in RUN_STEPS {
        let (model, run) = (train(&runs(TRAINING_RUNS, steps, 0)), runs(1, steps, 1).remove(0));
        group.throughput(Throughput::Elements(steps as u64));
        group.bench_function(BenchmarkId::from_parameter(steps), |bencher| {
            bencher.iter(|| model.assess(black_box(&run), None, false).expect("a good run can be scored"));
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    training(&mut criterion);
    scoring(&mut criterion);
    criterion.final_summary();
}
