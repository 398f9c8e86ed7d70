//! A scored run beside the good ones.

use serde::Deserialize;
use utoipa::ToSchema;

use super::dataset::{MOST_PANELS, label, trace};
use super::figure::Figure;
use super::panel::{Panel, Series};
use super::style::Ink;
use crate::detector::{Matrix, Reference};
use crate::scoring::Record;

/// The bands hold about 95% of a good run's residuals.
const BAND_STDS: f64 = 2.0;
/// As a share of the signal's swing.
const THIN_RANGE: f64 = 0.04;

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum View {
    /// Each channel's signal, and its residuals beside it.
    #[default]
    Both,
    Signals,
    Residuals,
    /// The first two channels against each other, or a single one against the first input or its own change.
    Phase,
}

pub struct ScorePlot<'a> {
    pub record: &'a Record,
    /// `None` once the model is deleted.
    pub reference: Option<&'a Reference>,
    /// At least one.
    pub channels: Vec<usize>,
}

impl ScorePlot<'_> {
    pub fn draw(&self, view: View, width: u32) -> String {
        let score = &self.record.score;
        let mut figure = Figure::new(width, &format!("{} {}: {}", score.model, score.serial, score.summary));
        figure.legend(&self.legend(view));
        let channels = self.channels.iter().copied().take(MOST_PANELS);
        let magnifies = view == View::Both && channels.clone().any(|channel| self.repeats_closely(channel));
        let panels: Vec<Panel> = match view {
            View::Both if magnifies => channels
                .flat_map(|channel| [self.signal(channel), self.offsets(channel), self.residuals(channel)])
                .collect(),
            View::Both => {
                channels.flat_map(|channel| [self.signal(channel), self.residuals(channel)]).collect()
            }
            View::Signals => channels.map(|channel| self.signal(channel)).collect(),
            View::Residuals => channels.map(|channel| self.residuals(channel)).collect(),
            View::Phase => vec![self.phase()],
        };
        let columns =
            if figure.width() < 700.0 || panels.len() == 1 { 1 } else { 2 + usize::from(magnifies) };
        figure.grid(
            &panels,
            columns,
            if view == View::Phase { (0.7 * figure.width()).min(480.0).round() } else { 180.0 },
        );
        figure.finish()
    }

    fn legend(&self, view: View) -> Vec<(Ink, &'static str)> {
        let has_reference = self.reference.is_some();
        let shows_signals = matches!(view, View::Both | View::Signals);
        let shows_residuals = matches!(view, View::Both | View::Residuals);
        let entries = [
            (true, Ink::Run, "this run"),
            (has_reference && shows_signals, Ink::GoodBand, "range of the good runs"),
            (has_reference && view == View::Phase, Ink::GoodDots, "training samples"),
            (shows_residuals, Ink::NoiseBand, "noise, ±2σ"),
            (shows_residuals, Ink::ModelBand, "added by the model's uncertainty"),
            (!self.record.score.passed && view != View::Phase, Ink::Onset, "onset"),
        ];
        entries.into_iter().filter_map(|(is_drawn, ink, label)| is_drawn.then_some((ink, label))).collect()
    }

    /// Six digits of a time since 1970 would not tell two samples apart.
    fn start(&self) -> f64 {
        Some(self.record.clock.start).filter(|start| start.abs() < 1e5 * self.record.clock.dt).unwrap_or(0.0)
    }

    fn time(&self, tick: usize) -> f64 {
        self.start() + tick as f64 * self.record.clock.dt
    }

    fn over_time(&self, title: String, mut series: Vec<(Ink, Series)>) -> Panel {
        let Record { score, layout, input, own_dt, .. } = self.record;
        series.extend(
            usize::try_from(score.onset_index).ok().map(|onset| (Ink::Onset, Series::Rule(self.time(onset)))),
        );
        let counts_samples = layout.dt.or(*own_dt).is_none() && input.t.is_empty();
        Panel { title, x_label: if counts_samples { "sample" } else { "time" }.into(), series }
    }

    /// The good runs' range as time, least and greatest value.
    fn good_range(&self, channel: usize) -> Vec<(f64, f64, f64)> {
        let Some(Reference { lows, highs, bucket_ticks, .. }) = self.reference else { return Vec::new() };
        // As far as this run goes, or somewhat beyond if it stopped early.
        let end = self.record.steps.ticks.last().map_or(0, |last| last + self.record.steps.stride);
        let end = if lows.cols() == 1 { end } else { 3 * end };
        let buckets = (0..lows.cols()).filter(|&bucket| {
            lows[(channel, bucket)] <= highs[(channel, bucket)] && bucket * bucket_ticks <= end
        });
        let edges = |bucket: usize| {
            let ticks = [bucket * bucket_ticks, (bucket * bucket_ticks + (bucket_ticks - 1)).min(end)];
            ticks.map(|tick| (self.time(tick), lows[(channel, bucket)], highs[(channel, bucket)]))
        };
        buckets.flat_map(edges).collect()
    }

    /// Whether the good runs' range is mostly too thin to see beside the signal's swing.
    fn repeats_closely(&self, channel: usize) -> bool {
        let range = self.good_range(channel);
        let (low, high) =
            range.iter().fold((f64::MAX, f64::MIN), |(low, high), edge| (edge.1.min(low), edge.2.max(high)));
        2 * range.iter().filter(|edge| edge.2 - edge.1 < THIN_RANGE * (high - low)).count() > range.len()
    }

    fn trace(&self, channel: usize) -> Vec<(f64, f64)> {
        trace(&self.record.input, channel, self.start(), self.record.own_dt.unwrap_or(self.record.clock.dt))
    }

    fn signal(&self, channel: usize) -> Panel {
        let series = vec![
            (Ink::GoodBand, Series::Band(self.good_range(channel))),
            (Ink::Run, Series::Line(self.trace(channel))),
        ];
        self.over_time(label(&self.record.layout, channel), series)
    }

    /// The same about the middle of the good runs' range.
    fn offsets(&self, channel: usize) -> Panel {
        let range = self.good_range(channel);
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
            (Ink::Run, Series::Line(self.trace(channel).into_iter().filter_map(offset).collect())),
        ];
        self.over_time(format!("{}: off the usual curve", label(&self.record.layout, channel)), series)
    }

    fn residuals(&self, channel: usize) -> Panel {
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

    fn phase(&self) -> Panel {
        let Record { input, layout, .. } = self.record;
        let (first, second) = match self.channels[..] {
            [a, b, ..] => (a.min(b), Some(a.max(b))),
            _ if !layout.signals.inputs.is_empty() => (layout.signals.channels.len(), Some(self.channels[0])),
            _ => (self.channels[0], None),
        };
        let own = || input.signal(first);
        let (title, track): (String, Vec<(f64, f64)>) = match second {
            Some(second) => (label(layout, second), own().zip(input.signal(second)).collect()),
            None => (
                format!("change of {}", label(layout, first)),
                own().zip(own().skip(1)).map(|(now, next)| (now, next - now)).collect(),
            ),
        };
        let dots = |Reference { cloud, changes, .. }: &Reference| {
            let others = second.map_or_else(|| changes.row(first), |second| cloud.row(second));
            (Ink::GoodDots, Series::Dots(cloud.row(first).zip(others).collect()))
        };
        Panel {
            title,
            x_label: label(layout, first),
            series: self.reference.map(dots).into_iter().chain([(Ink::Run, Series::Track(track))]).collect(),
        }
    }
}
