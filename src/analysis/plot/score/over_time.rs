//! The panels that share a time axis.

use plumbline_core::{FixedLimit, Measure, Reference, TestResult};
use plumbline_runs::Matrix;

use super::scored_run::ScoredRun;
use crate::analysis::plot::dataset::{label, title, trace};
use crate::analysis::plot::panel::{Panel, Series};
use crate::analysis::plot::style::Ink;

/// The bands hold about 95% of a good run's residuals.
const BAND_STDS: f64 = 2.0;
/// As a share of the signal's swing.
const THIN_RANGE: f64 = 0.04;

impl ScoredRun<'_> {
    /// Six digits of a time since 1970 would not tell two samples apart.
    fn start(&self) -> f64 {
        Some(self.record.clock.start).filter(|start| start.abs() < 1e5 * self.record.clock.dt).unwrap_or(0.0)
    }

    fn time(&self, tick: usize) -> f64 {
        self.start() + tick as f64 * self.record.clock.dt
    }

    fn over_time(&self, title: String, mut series: Vec<(Ink, Series)>) -> Panel {
        let onset = usize::try_from(self.record.score.onset_index).ok();
        series.extend(onset.map(|onset| (Ink::Onset, Series::Rule(self.time(onset)))));
        Panel::new(
            title,
            if self.counts_samples() { "sample".into() } else { self.record.layout.axis.label() },
            series,
        )
    }

    /// The good runs' range as time, least and greatest value.
    fn good_range(&self, signal: usize) -> Vec<(f64, f64, f64)> {
        let Some(Reference { lows, highs, bucket_ticks, .. }) = self.reference() else { return Vec::new() };
        if signal >= lows.rows() {
            return Vec::new();
        }
        // As far as this run goes, or beyond if it stopped early.
        let end = self.record.steps.ticks.last().map_or(0, |last| last + self.record.steps.stride);
        let has_wrong_length = self.record.score.tests.iter().any(is_about_duration);
        let end = match lows.cols() {
            1 => end,
            _ if has_wrong_length => usize::MAX,
            _ => 3 * end,
        };
        let buckets = (0..lows.cols()).filter(|&bucket| {
            lows[(signal, bucket)] <= highs[(signal, bucket)] && bucket * bucket_ticks <= end
        });
        let edges = |bucket: usize| {
            let ticks = [bucket * bucket_ticks, (bucket * bucket_ticks + (bucket_ticks - 1)).min(end)];
            ticks.map(|tick| (self.time(tick), lows[(signal, bucket)], highs[(signal, bucket)]))
        };
        buckets.flat_map(edges).collect()
    }

    /// Whether the good runs' range is mostly too thin to see beside the signal's swing.
    pub fn repeats_closely(&self, signal: usize) -> bool {
        let range = self.good_range(signal);
        let (low, high) =
            range.iter().fold((f64::MAX, f64::MIN), |(low, high), edge| (edge.1.min(low), edge.2.max(high)));
        2 * range.iter().filter(|edge| edge.2 - edge.1 < THIN_RANGE * (high - low)).count() > range.len()
    }

    fn trace(&self, signal: usize) -> Vec<(f64, f64)> {
        trace(&self.record.input, signal, self.start(), self.record.own_dt.unwrap_or(self.record.clock.dt))
    }

    pub fn signal(&self, signal: usize) -> Panel {
        let trace = self.trace(signal);
        let span = trace.first().zip(trace.last()).map_or((0.0, 0.0), |(first, last)| (first.0, last.0));
        let mut series =
            vec![(Ink::GoodBand, Series::Band(self.good_range(signal))), (Ink::Run, Series::Line(trace))];
        for limit in self.broken_limits(signal) {
            series.extend(self.outline(limit, span).into_iter().map(|edge| (Ink::Limit, edge)));
        }
        self.over_time(title(&self.record.layout, signal), series)
    }

    /// The ends of a limit's window, and its bounds if they are readings of the signal. `span` is the run's.
    fn outline(&self, limit: &FixedLimit, span: (f64, f64)) -> Vec<Series> {
        let is_whole = (limit.from, limit.to) == (Some(0.0), Some(0.0));
        let shift = self.start() - self.record.clock.start;
        let [from, to] = [limit.from, limit.to].map(|end| Some(end.filter(|_| !is_whole)? + shift));
        let is_reading = matches!(
            limit.measure,
            Measure::Min | Measure::Max | Measure::Mean | Measure::Rms | Measure::Final
        );
        let bounds = [limit.low, limit.high].into_iter().flatten().filter(|_| is_reading);
        let line = |bound| Series::Line(vec![(from.unwrap_or(span.0), bound), (to.unwrap_or(span.1), bound)]);
        bounds.map(line).chain([from, to].into_iter().flatten().map(Series::Rule)).collect()
    }

    /// The same about the middle of the good runs' range.
    pub fn offsets(&self, signal: usize) -> Panel {
        let range = self.good_range(signal);
        let offset = |(t, value): (f64, f64)| {
            let edge = range.get(range.partition_point(|edge| edge.0 < t - 0.5 * self.record.clock.dt))?;
            Some((t, value - 0.5 * (edge.1 + edge.2)))
        };
        let series = vec![
            (
                Ink::GoodBand,
                Series::Band(
                    range.iter().map(|&(t, low, high)| (t, 0.5 * (low - high), 0.5 * (high - low))).collect(),
                ),
            ),
            (Ink::Run, Series::Line(self.trace(signal).into_iter().filter_map(offset).collect())),
        ];
        self.over_time(format!("{}: off the usual curve", label(&self.record.layout, signal)), series)
    }

    pub fn residuals(&self, channel: usize) -> Panel {
        let steps = &self.record.steps;
        let band = |parts: &[&Matrix]| {
            let edge =
                |step: usize| BAND_STDS * parts.iter().map(|part| part[(channel, step)]).sum::<f64>().sqrt();
            Series::Band(
                (0..steps.count())
                    .map(|step| (self.time(steps.ticks[step]), -edge(step), edge(step)))
                    .collect(),
            )
        };
        let mut points = Vec::with_capacity(steps.count());
        for (step, &tick) in steps.ticks.iter().enumerate() {
            if step > 0 && tick > steps.ticks[step - 1] + steps.stride {
                points.push((self.time(tick - steps.stride), f64::NAN));
            }
            points.push((self.time(tick), steps.residual(channel, step)));
        }
        let series = vec![
            (Ink::ModelBand, band(&[&steps.noise_variance, &steps.gp_variance])),
            (Ink::NoiseBand, band(&[&steps.noise_variance])),
            (Ink::Run, Series::Line(points)),
        ];
        self.over_time(format!("{}: residual", label(&self.record.layout, channel)), series)
    }
}

fn is_about_duration(test: &TestResult) -> bool {
    test.name.name() == "duration" && !test.summary.is_empty()
}
