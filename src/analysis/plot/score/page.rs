//! Which panels a score's plot has, and where.

use plumbline_core::Test;
use serde::Deserialize;
use utoipa::ToSchema;

use super::scored_run::ScoredRun;
use crate::analysis::plot::dataset::MOST_PANELS;
use crate::analysis::plot::figure::Figure;
use crate::analysis::plot::panel::{Panel, align};
use crate::analysis::plot::style::Ink;

const ROW_HEIGHT: f64 = 180.0;
/// A narrower figure has one column.
const WIDE: f64 = 700.0;

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum View {
    /// Each signal with its residuals beside it, and then the spectra that speak against the run.
    #[default]
    Both,
    Signals,
    Residuals,
    /// Each signal's power in broad bands, after the fine spectrum and the envelope's spectrum of those that vibrate.
    Spectrum,
    /// The first two channels against each other, or a single one against the first input or its own change.
    Phase,
}

impl ScoredRun<'_> {
    /// The channels, and the inputs that a test or a limit blames.
    pub fn signals_worth_drawing(&self, view: View) -> Vec<usize> {
        let signals = &self.record.layout.signals;
        let shows_inputs = !matches!(view, View::Residuals | View::Phase);
        let is_blamed =
            |signal| self.evidence_against(signal, |_| true).is_some() || self.breaks_limit(signal);
        let is_worth = |&signal: &usize| self.is_channel(signal) || (shows_inputs && is_blamed(signal));
        (0..signals.names().count()).filter(is_worth).collect()
    }

    /// Smaller for a less usual signal.
    pub fn usualness(&self, signal: usize) -> f64 {
        if self.breaks_limit(signal) {
            return f64::NEG_INFINITY;
        }
        let of_channel = self.record.score.channels.get(signal).map(|channel| channel.log10_p);
        self.evidence_against(signal, |_| true).or(of_channel).unwrap_or(0.0)
    }

    /// There must be a signal.
    pub fn draw(&self, signals: &[usize], view: View, width: Option<u32>) -> Figure {
        let (score, signals) = (&self.record.score, &signals[..signals.len().min(MOST_PANELS)]);
        let mut figure = Figure::new(width, format!("{} {}: {}", score.model, score.serial, score.summary));
        self.legend(view).into_iter().for_each(|(ink, label)| figure.add_to_legend(ink, label));
        if matches!(view, View::Both | View::Signals) {
            for limit in signals.iter().flat_map(|&signal| self.broken_limits(signal)) {
                figure.add_to_legend(Ink::Limit, format!("broken limit {}", limit.name));
            }
        }
        let channels = signals.iter().copied().filter(|&signal| self.is_channel(signal));
        match view {
            View::Both => self.draw_both(&mut figure, signals),
            View::Signals => lay_out(&mut figure, signals.iter().map(|&i| self.signal(i)).collect(), 2),
            View::Residuals => lay_out(&mut figure, channels.map(|i| self.residuals(i)).collect(), 2),
            View::Spectrum => match self.spectra(signals, |_, _| true) {
                spectra if spectra.is_empty() => {
                    figure.notes.push("No spectrum: the model tests none, or is deleted".to_owned());
                }
                spectra => spectra.into_iter().for_each(|panels| lay_out(&mut figure, panels, 2)),
            },
            View::Phase => {
                figure.add_grid(vec![self.phase(signals)], 1, (0.7 * figure.width).min(480.0).round())
            }
        }
        figure
    }

    fn is_channel(&self, signal: usize) -> bool {
        signal < self.record.layout.signals.channels.len()
    }

    fn draw_both(&self, figure: &mut Figure, signals: &[usize]) {
        let magnifies = signals.iter().any(|&signal| self.repeats_closely(signal));
        let mut panels = Vec::new();
        for &signal in signals {
            panels.push(self.signal(signal));
            panels.extend(magnifies.then(|| self.offsets(signal)));
            if self.is_channel(signal) {
                panels.push(self.residuals(signal));
            } else if figure.width >= WIDE {
                panels.push(Panel::default());
            }
        }
        lay_out(figure, panels, 2 + usize::from(magnifies));

        let sounds_odd =
            |signal, test: Test| self.evidence_against(signal, |name| name == test.name()).is_some();
        self.spectra(signals, sounds_odd).into_iter().for_each(|panels| lay_out(figure, panels, 2));
    }

    fn legend(&self, view: View) -> Vec<(Ink, &'static str)> {
        let has_reference = self.model.is_some();
        let shows_range = matches!(view, View::Both | View::Signals | View::Spectrum);
        let shows_residuals = matches!(view, View::Both | View::Residuals);
        let shows_time = !matches!(view, View::Phase | View::Spectrum);
        let is_of_lines = |name: &str| [Test::Lines, Test::Modulation].iter().any(|test| test.name() == name);
        let mut channels = 0..self.record.layout.signals.channels.len();
        let has_marks = matches!(view, View::Both | View::Spectrum)
            && channels.any(|signal| self.evidence_against(signal, is_of_lines).is_some());
        let entries = [
            (true, Ink::Run, "this run"),
            (has_reference && shows_range, Ink::GoodBand, "range of the good runs"),
            (has_reference && view == View::Phase, Ink::GoodDots, "training samples"),
            (shows_residuals, Ink::NoiseBand, "noise, ±2σ"),
            (shows_residuals, Ink::ModelBand, "added by the model's uncertainty"),
            (self.record.score.onset_index >= 0 && shows_time, Ink::Onset, "onset"),
            (has_reference && has_marks, Ink::Mark, "above good runs"),
        ];
        entries.into_iter().filter_map(|(is_drawn, ink, label)| is_drawn.then_some((ink, label))).collect()
    }
}

/// On one x axis.
fn lay_out(figure: &mut Figure, mut panels: Vec<Panel>, most_columns: usize) {
    align(&mut panels);
    let columns = if figure.width < WIDE { 1 } else { panels.len().clamp(1, most_columns) };
    figure.add_grid(panels, columns, ROW_HEIGHT);
}
