//! The accuracy that every build must have.

use super::benches::{Bench, Run, share_failed, train};
use crate::support::TestApp;

const SEEDS: [u64; 2] = [101, 102];

#[test]
fn small_faults_are_found_among_ordinary_nuisances_and_alpha_holds() {
    let app = TestApp::start();
    let benches: [fn(&mut Bench, bool) -> Run; 6] =
        [Bench::trigger, Bench::dwell, Bench::variants, Bench::stations, Bench::warm_oil, Bench::servo];
    let (mut found, mut false_alarms) = ([0.0; 6], 0.0);
    for (number, run) in benches.into_iter().enumerate() {
        for seed in SEEDS {
            let (mut bench, name) = (Bench::new(seed), format!("bench-{number}-{seed}"));
            train(&app, &name, &bench.runs(40, |bench| run(bench, false)));
            false_alarms += share_failed(&app, &name, &bench.runs(80, |bench| run(bench, false)));
            found[number] +=
                share_failed(&app, &name, &bench.runs(40, |bench| run(bench, true))) / SEEDS.len() as f64;
        }
    }
    assert!(found.iter().sum::<f64>() / 6.0 >= 0.8, "{found:?}");
    assert!(found.iter().filter(|&&share| share >= 0.6).count() >= 5, "{found:?}");
    assert!(false_alarms / (6 * SEEDS.len()) as f64 <= 0.02, "{false_alarms}");
}
