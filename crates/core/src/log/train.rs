//! A log → a baseline, calibrated on contiguous blocks that are held out in turn.

use std::ops::Range;

use plumbline_runs::{GriddedRun, Matrix};
use rayon::prelude::*;

use super::baseline::Baseline;
use super::filter::{LogFilter, LogModel};
use super::limits::AlarmLimits;
use super::linear::{self, LAGS, Linear};
use super::signal_scale::{Log, SignalScale};
use super::statistics::{StatisticKind, Statistics};
use super::wander::{BLOCKS, stretches, wanders};
use crate::numeric::{Algebra, linalg, mean};
use crate::types::LogTuning;

/// Bounds time and memory. Of a longer log, the end is used.
const MOST_VALUES: usize = 1_000_000;
/// Smaller extremes are rounding, and would make any change of a quiet signal an alarm.
const LEAST_LEVEL: f64 = 1e-3;
const LEAST_REPEATS: f64 = 10.0;

impl Baseline {
    /// `None` if too few samples follow one another, or their squares overflow.
    pub fn train(runs: &[&GriddedRun], tuning: &LogTuning) -> Option<Self> {
        let (mut scales, log) = gather(runs, tuning);
        let (samples, all) = (log.gaps.len(), with_lags(&log.gaps));
        if all.len() < tuning.watch.window * BLOCKS
            || 2 * all.len() < samples
            || scales.iter().any(|scale| !scale.scale.is_finite())
        {
            return None;
        }
        let memory = (samples / tuning.memories_in_log).clamp(tuning.watch.window, tuning.longest_memory);
        // Noise that signals share can hide a wander, which then shows in what the others leave of a signal. Others
        // that wander too can explain it away, so it is looked for again without their wander.
        let mut deviations = log.values.clone();
        for _ in 0..2 {
            let unexplained =
                linalg::product(linear::relations(&deviations, &all, tuning).ok()?.t(), deviations.view());
            for (signal, scale) in scales.iter_mut().enumerate() {
                scale.wanders |=
                    !scale.is_switch && wanders(&row(&unexplained, signal), tuning.wander_share, tuning);
            }
            deviations = less_averages(&mut scales, &log, memory, tuning);
        }

        let hold_out = |block: Range<usize>| {
            let kept: Vec<usize> = all.iter().copied().filter(|sample| !block.contains(sample)).collect();
            let linear = Linear::fit(&log.values, &deviations, &scales, &kept, tuning).ok()?;
            Some(filter_block(
                LogModel { scales: &scales, linear: &linear, window: tuning.watch.window, memory },
                &log,
                block,
            ))
        };
        let blocks: Vec<Range<usize>> = stretches(samples, BLOCKS).collect();
        let held_out = blocks.into_par_iter().map(hold_out).collect::<Option<Vec<_>>>()?;
        let (extremes, evidence) = calibrate(&held_out, &scales, tuning);
        let limits = AlarmLimits { samples, ..AlarmLimits::of(&evidence, &tuning.watch) };
        let linear = Linear::fit(&log.values, &deviations, &scales, &all, tuning).ok()?;
        Some(Self { frames: scales, memory, linear, extremes, limits, tuning: tuning.watch })
    }
}

fn row(matrix: &Matrix, row: usize) -> Vec<f64> {
    matrix.row(row).collect()
}

fn gather(runs: &[&GriddedRun], tuning: &LogTuning) -> (Vec<SignalScale>, Log) {
    let signals = runs.first().map_or(1, |run| run.states.rows() + run.inputs.rows());
    let skipped = runs.iter().map(|run| run.samples()).sum::<usize>().saturating_sub(MOST_VALUES / signals);
    let (mut values, mut gaps) = (Matrix::zeros(signals, 0), Vec::new());
    for (run, sample) in
        runs.iter().flat_map(|run| (0..run.samples()).map(move |sample| (run, sample))).skip(skipped)
    {
        values.push_col(run.signals_at(sample));
        gaps.push(if sample == 0 { usize::MAX } else { run.ticks[sample] - run.ticks[sample - 1] - 1 });
    }
    let scales: Vec<SignalScale> =
        (0..signals).map(|signal| SignalScale::of(&row(&values, signal), tuning)).collect();
    let values =
        Matrix::from_fn(signals, gaps.len(), |row, sample| scales[row].standardised(values[(row, sample)]));
    (scales, Log { values, gaps })
}

/// The samples that follow their lags without a gap.
fn with_lags(gaps: &[usize]) -> Vec<usize> {
    (LAGS..gaps.len())
        .filter(|&sample| gaps[sample + 1 - LAGS..=sample].iter().all(|&gap| gap == 0))
        .collect()
}

/// Takes the moving average from each signal that wanders, and sets how fast that may move from now on.
fn less_averages(scales: &mut [SignalScale], log: &Log, memory: usize, tuning: &LogTuning) -> Matrix {
    let mut deviations = log.values.clone();
    for (signal, scale) in scales.iter_mut().enumerate().filter(|(_, scale)| scale.wanders) {
        let (mut average, mut averaged) = (0.0, 0);
        scale.most_pull = f64::MAX;
        for (sample, &gap) in log.gaps.iter().enumerate() {
            averaged = if gap > tuning.watch.window { 1 } else { memory.min(averaged + 1) };
            deviations[(signal, sample)] = scale.follow(&mut average, log.values[(signal, sample)], averaged);
        }
        scale.most_pull =
            tuning.most_pull * mean(deviations.row(signal).map(|deviation| deviation * deviation)).sqrt();
    }
    deviations
}

/// The statistics at each sample of `block` that ends a full window.
fn filter_block(log_model: LogModel, log: &Log, block: Range<usize>) -> Vec<Statistics> {
    let (mut filter, mut all) = (LogFilter::new(log_model.scales.len(), log_model.window), Vec::new());
    for sample in block.start.saturating_sub(4 * log_model.memory)..block.end {
        filter.add(log_model, log.values.col(sample), log.gaps[sample]);
        if sample >= block.start.max(log_model.window) {
            all.push(filter.statistics(log_model));
        }
    }
    all
}

/// The extremes over all blocks, and each block's evidence against the extremes of the others.
fn calibrate(
    blocks: &[Vec<Statistics>],
    scales: &[SignalScale],
    tuning: &LogTuning,
) -> (Statistics, Vec<f64>) {
    let of_blocks: Vec<Statistics> = blocks.iter().map(|block| largest(block, scales.len())).collect();
    let holds: Vec<bool> = (0..scales.len()).map(|signal| relation_holds(blocks, signal, tuning)).collect();
    let extremes_without = |left_out: Option<usize>| {
        let others = of_blocks.iter().enumerate().filter(|(place, _)| Some(*place) != left_out);
        let mut extremes = largest(others.map(|(_, statistics)| statistics), scales.len());
        for (signal, scale) in scales.iter().enumerate() {
            let mut set = |kind, rule: &dyn Fn(f64) -> f64| {
                extremes.of_mut(kind)[signal] = rule(extremes.of(kind)[signal])
            };
            set(StatisticKind::Level, &|extreme| extreme.max(LEAST_LEVEL));
            set(StatisticKind::Scatter, &|extreme| extreme.max(LEAST_LEVEL.powi(2)));
            set(StatisticKind::Relation, &|extreme| {
                if holds[signal] { extreme.max(LEAST_LEVEL) } else { 0.0 }
            });
            set(StatisticKind::Repeats, &|extreme| {
                if scale.is_switch { 0.0 } else { (2.0 * extreme).max(LEAST_REPEATS) }
            });
        }
        extremes
    };
    let mut evidence = Vec::new();
    for (place, block) in blocks.iter().enumerate() {
        let extremes = extremes_without(Some(place));
        evidence.extend(block.iter().map(|statistics| statistics.ratios(&extremes).largest()));
    }
    (extremes_without(None), evidence)
}

fn largest<'a>(all: impl IntoIterator<Item = &'a Statistics>, signals: usize) -> Statistics {
    let mut largest = Statistics::zeros(signals);
    all.into_iter().for_each(|statistics| largest.widen(statistics));
    largest
}

/// Whether a relation that was learnt elsewhere is neither off nor wandering in the held-out blocks.
fn relation_holds(blocks: &[Vec<Statistics>], signal: usize, tuning: &LogTuning) -> bool {
    let distances: Vec<f64> =
        blocks.iter().flatten().map(|statistics| statistics.of(StatisticKind::Relation)[signal]).collect();
    let bias = |block: Range<usize>| mean(distances[block].iter().copied()).powi(2);
    let by_chance = (BLOCKS + 1) as f64 * tuning.watch.window as f64 / distances.len() as f64;
    let most_bias =
        (tuning.relation_share + by_chance) * mean(distances.iter().map(|distance| distance * distance));
    mean(stretches(distances.len(), BLOCKS).map(bias)) < most_bias
        && !wanders(&distances, tuning.relation_share, tuning)
}
