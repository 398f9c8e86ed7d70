//! Power over frequency.

use plumbline_core::{Model, SpectrumBand, Test};
use plumbline_runs::{GriddedRun, Repairs, short};

use super::scored_run::ScoredRun;
use crate::analysis::plot::panel::{Panel, Series};
use crate::analysis::plot::style::Ink;

/// The tests that have a spectrum to show.
const TESTS: [Test; 3] = [Test::Lines, Test::Modulation, Test::Spectrum];

impl ScoredRun<'_> {
    /// For each test that has a spectrum, the panels of those signals that the model tests and that are `wanted`.
    pub fn spectra(&self, signals: &[usize], wanted: impl Fn(usize, Test) -> bool) -> Vec<Vec<Panel>> {
        let is_any_wanted = signals.iter().any(|&signal| TESTS.iter().any(|&test| wanted(signal, test)));
        let Some(loaded) = self.model.filter(|_| is_any_wanted) else { return Vec::new() };
        let placed = loaded.layout.place(&self.record.input, self.record.own_dt, &mut Repairs::default());
        let Ok(run) = placed else { return Vec::new() };
        let of_test = |test: Test| -> Vec<Panel> {
            let signals = signals.iter().filter(|&&signal| wanted(signal, test));
            signals.filter_map(|&signal| self.spectrum(&loaded.model, &run, signal, test)).collect()
        };
        TESTS.into_iter().map(of_test).filter(|panels| !panels.is_empty()).collect()
    }

    fn spectrum(&self, model: &Model, run: &GriddedRun, signal: usize, test: Test) -> Option<Panel> {
        let name = self.record.layout.signals.name(signal);
        if test == Test::Spectrum {
            return Some(self.over_frequency(
                format!("{name}: power [dB]"),
                &model.spectrum(run, signal)?,
                Vec::new(),
            ));
        }
        let plot = model.fine_spectrum(run, signal, test)?;
        let subject = plot.band.map_or("fine spectrum".to_owned(), |(low, high)| {
            let [low, high] = [low, high].map(|end| short(in_three_digits(end / self.record.clock.dt)));
            format!("envelope of {low} to {high} {}", self.frequency_unit())
        });
        let above = plot.points.iter().zip(plot.are_above).filter(|(_, is_above)| *is_above);
        let marks = above.map(|(point, _)| (point.frequency / self.record.clock.dt, point.power.value));
        Some(self.over_frequency(
            format!("{name}: {subject} [dB above noise]"),
            &plot.points,
            marks.collect(),
        ))
    }

    fn over_frequency(&self, title: String, bands: &[SpectrumBand], marks: Vec<(f64, f64)>) -> Panel {
        let frequency = |band: &SpectrumBand| band.frequency / self.record.clock.dt;
        let good = bands.iter().map(|band| (frequency(band), band.power.low, band.power.high));
        let run = bands.iter().map(|band| (frequency(band), band.power.value));
        Panel::new(
            title,
            if self.counts_samples() {
                self.frequency_unit()
            } else {
                format!("frequency [{}]", self.frequency_unit())
            },
            vec![
                (Ink::GoodBand, Series::Band(good.collect())),
                (Ink::Run, Series::Line(run.collect())),
                (Ink::Mark, Series::Dots(marks)),
            ],
        )
    }

    fn frequency_unit(&self) -> String {
        if self.counts_samples() {
            "cycles a sample".into()
        } else {
            self.record.layout.axis.frequency_unit()
        }
    }
}

fn in_three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}
