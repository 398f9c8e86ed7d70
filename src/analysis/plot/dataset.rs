//! A dataset's runs, laid over one another.

use plumbline_runs::{Layout, MeasuredRun};

use super::figure::Figure;
use super::panel::{Panel, Series};
use super::style::Ink;

pub const MOST_PANELS: usize = 32;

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

/// What a dataset's plot is drawn from.
pub struct DatasetRuns<'a> {
    pub layout: &'a Layout,
    /// The first of `total`.
    pub runs: Vec<MeasuredRun>,
    pub total: usize,
    /// A run to draw on top of the others.
    pub marked: Option<MeasuredRun>,
}

impl DatasetRuns<'_> {
    /// There must be a signal.
    pub fn draw(&self, signals: &[usize], width: Option<u32>) -> Figure {
        let Self { layout, runs, total, marked } = self;
        let mut figure = Figure::new(width, "The dataset's runs".to_owned());
        let shown = &signals[..signals.len().min(MOST_PANELS)];
        if runs.len() < *total || shown.len() < signals.len() {
            let (runs, shown, signals) = (runs.len(), shown.len(), signals.len());
            figure.notes.push(format!("The first {runs} of {total} runs, and {shown} of {signals} signals"));
        }
        let ink = if runs.len() > 1 { Ink::FaintRun } else { Ink::Run };
        let others = runs.iter().filter(|run| marked.as_ref().is_none_or(|marked| marked.id != run.id));
        let inked: Vec<(Ink, &MeasuredRun)> =
            others.map(|run| (ink, run)).chain(marked.iter().map(|run| (Ink::Fault, run))).collect();
        figure.runs = inked.iter().map(|(_, run)| (run.id.clone(), run.start())).collect();
        if let Some(run) = marked {
            figure.add_to_legend(Ink::Fault, format!("run {}", run.id));
        }
        let panel = |&signal: &usize| {
            let line = |run| Series::Line(trace(run, signal, 0.0, layout.dt.unwrap_or(1.0)));
            let series = inked.iter().map(|&(ink, run)| (ink, line(run))).collect();
            Panel::new(title(layout, signal), since_start(layout), series)
        };
        let most_columns = if shown.len() == 4 { 2 } else { shown.len().min(3) };
        let columns = (figure.width as usize / 380).clamp(1, most_columns);
        figure.add_grid(shown.iter().map(panel).collect(), columns, 200.0);
        figure
    }
}
