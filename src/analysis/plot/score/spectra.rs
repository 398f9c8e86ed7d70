//! Power over frequency.

use plumbline_core::SpectrumBand;
use plumbline_runs::Repairs;

use super::scored_run::ScoredRun;
use crate::analysis::plot::panel::{Panel, Series};
use crate::analysis::plot::style::Ink;

impl ScoredRun<'_> {
    /// Of those signals whose spectrum the model tests.
    pub fn spectra(&self, signals: &[usize]) -> Vec<Panel> {
        let Some(loaded) = self.model.filter(|_| !signals.is_empty()) else { return Vec::new() };
        let placed = loaded.layout.place(&self.record.input, self.record.own_dt, &mut Repairs::default());
        let Ok(run) = placed else { return Vec::new() };
        let panel = |&signal: &usize| Some(self.spectrum(signal, &loaded.model.spectrum(&run, signal)?));
        signals.iter().filter_map(panel).collect()
    }

    fn spectrum(&self, signal: usize, bands: &[SpectrumBand]) -> Panel {
        let frequency = |band: &SpectrumBand| band.frequency / self.record.clock.dt;
        let good = bands.iter().map(|band| (frequency(band), band.power.low, band.power.high));
        let run = bands.iter().map(|band| (frequency(band), band.power.value));
        Panel::new(
            format!("{}: power [dB]", self.record.layout.signals.name(signal)),
            if self.counts_samples() {
                "cycles a sample".into()
            } else {
                format!("frequency [{}]", self.record.layout.axis.frequency_unit())
            },
            vec![(Ink::GoodBand, Series::Band(good.collect())), (Ink::Run, Series::Line(run.collect()))],
        )
    }
}
