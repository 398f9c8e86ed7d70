//! A dataset's runs, laid over one another.

use plumbline_runs::{Layout, MeasuredRun};

use super::figure::Figure;
use super::panel::{Panel, Series};
use super::style::Ink;

pub(super) const MOST_PANELS: usize = 32;

/// A signal's name with its unit.
pub(super) fn label(layout: &Layout, signal: usize) -> String {
    match layout.unit(signal) {
        "" => layout.signals.name(signal).to_owned(),
        unit => format!("{} [{unit}]", layout.signals.name(signal)),
    }
}

/// The same, saying whether it is an input.
pub(super) fn title(layout: &Layout, signal: usize) -> String {
    label(layout, signal) + if signal < layout.signals.channels.len() { "" } else { " (input)" }
}

/// The label of an axis that begins where each run does.
pub(super) fn since_start(layout: &Layout) -> String {
    if layout.dt.is_some() { format!("{} since the start", layout.axis.label()) } else { "sample".into() }
}

/// A signal against the time since `start`.
pub(super) fn trace(run: &MeasuredRun, signal: usize, start: f64, dt: f64) -> Vec<(f64, f64)> {
    let first = run.start();
    let time = |sample: usize| start + run.t.get(sample).map_or(sample as f64 * dt, |t| t - first);
    run.signal(signal)
        .enumerate()
        .map(|(sample, value)| (time(sample), value))
        .filter(|(t, _)| !t.is_nan())
        .collect()
}

/// `total` is the number of runs in the dataset, of which `runs` are the first.
pub fn draw(layout: &Layout, runs: &[MeasuredRun], total: usize, width: u32) -> String {
    let mut figure = Figure::new(width, "The dataset's runs");
    let signals = layout.signals.names().count();
    if runs.len() < total || signals > MOST_PANELS {
        figure.note(&format!(
            "The first {} of {total} runs, and {} of {signals} signals",
            runs.len(),
            signals.min(MOST_PANELS)
        ));
    }
    let ink = if runs.len() > 1 { Ink::FaintRun } else { Ink::Run };
    let x_label = since_start(layout);
    let panel = |signal: usize| {
        let line = |run: &MeasuredRun| (ink, Series::Line(trace(run, signal, 0.0, layout.dt.unwrap_or(1.0))));
        Panel::new(title(layout, signal), &x_label, runs.iter().map(line).collect())
    };
    let columns = (figure.width() as usize / 380).clamp(1, if signals == 4 { 2 } else { 3 }).min(signals);
    figure.grid(&(0..signals.min(MOST_PANELS)).map(panel).collect::<Vec<_>>(), columns, 200.0);
    figure.finish()
}
