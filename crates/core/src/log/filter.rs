//! Filters a log sample by sample, in memory that does not grow.

use plumbline_runs::Matrix;
use serde::{Deserialize, Serialize};

use super::linear::{LAGS, Linear, applied};
use super::signal_scale::SignalScale;
use super::statistics::{StatisticKind, Statistics};
use crate::numeric::squared_norm;

/// The model that a `LogFilter` predicts each sample with.
#[derive(Clone, Copy)]
pub struct LogModel<'a> {
    pub scales: &'a [SignalScale],
    pub linear: &'a Linear,
    /// The samples that statistics span.
    pub window: usize,
    /// The samples that a moving average spans.
    pub memory: usize,
}

/// Each matrix holds one window, signals × samples, as a ring.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LogFilter {
    pub samples: usize,
    /// Since the last gap of any length, and since the last long one.
    pub in_a_row: usize,
    pub averaged: usize,
    pub averages: Vec<f64>,
    pub latest: Vec<f64>,
    pub repeats: Vec<usize>,
    pub deviations: Matrix,
    pub innovations: Matrix,
    pub relations: Matrix,
    /// The squared Mahalanobis length of each sample's innovations.
    pub surprises: Vec<f64>,
}

/// How one sample differed from its prediction.
pub struct Innovation {
    pub change: Vec<f64>,
    pub error: Vec<f64>,
    pub whitened: Vec<f64>,
}

impl LogFilter {
    pub fn new(signals: usize, window: usize) -> Self {
        Self {
            samples: 0,
            in_a_row: 0,
            averaged: 0,
            averages: vec![0.0; signals],
            latest: vec![0.0; signals],
            repeats: vec![0; signals],
            deviations: Matrix::zeros(signals, window),
            innovations: Matrix::zeros(signals, window),
            relations: Matrix::zeros(signals, window),
            surprises: vec![0.0; window],
        }
    }

    /// Takes standardised `values` that follow `gap` missing samples. Just after a gap, nothing is predicted.
    pub fn add(&mut self, log_model: LogModel, values: &[f64], gap: usize) -> Option<Innovation> {
        self.in_a_row = if gap > 0 { 0 } else { self.in_a_row };
        // What wanders may be anywhere after a pause.
        self.averaged = if gap > log_model.window { 1 } else { (self.averaged + 1).min(log_model.memory) };
        let centred: Vec<f64> =
            values.iter().zip(&log_model.linear.centres).map(|(value, centre)| value - centre).collect();
        let mut deviations = centred.clone();
        for (signal, scale) in log_model.scales.iter().enumerate() {
            if scale.wanders {
                deviations[signal] = scale.follow(&mut self.averages[signal], values[signal], self.averaged);
            }
            self.repeats[signal] =
                if values[signal] == self.latest[signal] { self.repeats[signal] + 1 } else { 0 };
        }
        let innovation = (self.in_a_row >= LAGS).then(|| self.innovation(log_model, values, &deviations));

        let place = self.samples % log_model.window;
        self.deviations.col_mut(place).copy_from_slice(&deviations);
        self.relations.col_mut(place).copy_from_slice(&relations(log_model, values, &centred));
        match &innovation {
            Some(innovation) => self.innovations.col_mut(place).copy_from_slice(&innovation.error),
            None => self.innovations.col_mut(place).fill(0.0),
        }
        self.surprises[place] =
            innovation.as_ref().map_or(0.0, |innovation| squared_norm(&innovation.whitened));
        self.latest.copy_from_slice(values);
        (self.samples, self.in_a_row) = (self.samples + 1, self.in_a_row + 1);
        innovation
    }

    fn innovation(&self, log_model: LogModel, values: &[f64], deviations: &[f64]) -> Innovation {
        let lagged = |lag: usize| self.deviations.col((self.samples - lag) % log_model.window);
        let before: Vec<f64> = (1..=LAGS).flat_map(lagged).copied().collect();
        let error = differences(deviations, &applied(&log_model.linear.weights, &before));
        let whitened = applied(&log_model.linear.innovation_whitener, &error);
        Innovation { change: differences(values, &self.latest), error, whitened }
    }

    /// Of the window that ends with the latest sample.
    pub fn statistics(&self, log_model: LogModel) -> Statistics {
        let (mut statistics, share) = (Statistics::zeros(self.latest.len()), 1.0 / log_model.window as f64);
        for place in 0..log_model.window {
            let mut add = |kind, ring: &Matrix, term: fn(f64) -> f64| {
                for (sum, &value) in statistics.of_mut(kind).iter_mut().zip(ring.col(place)) {
                    *sum += share * term(value);
                }
            };
            add(StatisticKind::Level, &self.deviations, |value| value);
            add(StatisticKind::Scatter, &self.innovations, |value| value * value);
            add(StatisticKind::Relation, &self.relations, |value| value);
        }
        for (count, &repeats) in statistics.of_mut(StatisticKind::Repeats).iter_mut().zip(&self.repeats) {
            *count = repeats as f64;
        }
        let levels = applied(&log_model.linear.level_whitener, statistics.of(StatisticKind::Level));
        statistics.of_mut(StatisticKind::JointLevel)[0] = squared_norm(&levels).sqrt();
        statistics.of_mut(StatisticKind::JointScatter)[0] = share * self.surprises.iter().sum::<f64>();
        statistics
    }
}

/// A relation is known less well the farther its signals have wandered from where it was learnt.
fn relations(log_model: LogModel, values: &[f64], centred: &[f64]) -> Vec<f64> {
    let wandering = log_model.scales.iter().zip(values).filter(|(scale, _)| scale.wanders);
    let leverage = wandering.map(|(scale, value)| value.abs() / scale.reach).fold(1.0, f64::max);
    applied(&log_model.linear.relations, centred).into_iter().map(|distance| distance / leverage).collect()
}

fn differences(from: &[f64], less: &[f64]) -> Vec<f64> {
    from.iter().zip(less).map(|(a, b)| a - b).collect()
}
