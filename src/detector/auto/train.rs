//! Training from start to end.

use std::borrow::Cow;

use super::model::AutoModel;
use super::report::Outcome;
use super::screening::{self, Screened};
use super::suspects::{Fate, Suspect};
use super::{faults, windows};
use crate::detector::checks::mean_curve::MeanCurve;
use crate::detector::gp::structure_search::choose_structure;
use crate::detector::gp::training_set::TrainingSet;
use crate::detector::results::report::{Report, SuspectRun};
use crate::detector::types::control::Control;
use crate::detector::types::error::Result;
use crate::detector::types::run::{KnownFault, Run, Signals};
use crate::detector::types::settings::Settings;

impl AutoModel {
    pub fn train(
        runs: &[Run],
        faults: &[KnownFault],
        signals: &Signals,
        settings: &Settings,
        control: &Control,
    ) -> Result<(Self, Report)> {
        let window = windows::length(&runs.iter().map(Run::samples).collect::<Vec<_>>(), settings)?;
        let pieces = window.map_or(Cow::Borrowed(runs), |window| windows::cut(runs, window).into());
        let window = window.filter(|_| pieces.len() > runs.len());
        let set = TrainingSet {
            has_whole_runs: window.is_none(),
            ..TrainingSet::new(&pieces, signals, settings, control)?
        };

        let structure = choose_structure(&set, !MeanCurve::fit_all(&set).is_empty())?;
        let Screened { mut fit, kept, suspects } = screening::fit(&set, structure)?;
        fit.model.expect_excursions(&suspects);
        let suspect_runs = suspects.iter().map(|suspect| describe(suspect, &pieces, signals)).collect();

        let kept = TrainingSet { runs: &kept, ..set };
        let mut report = Outcome { fit: &fit, set: &kept, signals, window }.report(suspect_runs);
        let fault_fits = faults::learn(&mut fit, &kept, faults)?;
        fit.model.complete(&mut report, fault_fits, signals);
        Ok((fit.model, report))
    }

    /// Widens the tails of `range` and of every check on a signal that strayed far in a good run.
    fn expect_excursions(&mut self, suspects: &[Suspect]) {
        let strayed = suspects.iter().filter(|suspect| suspect.fate == Fate::KeptAsExcursion);
        for signal in strayed.filter_map(|suspect| suspect.signal) {
            for (number, own) in self.checks.iter().enumerate() {
                if own.check.signal().is_none_or(|own| own == signal) {
                    self.calibration.expect_excursions(number);
                }
            }
        }
    }
}

fn describe(suspect: &Suspect, runs: &[Run], signals: &Signals) -> SuspectRun {
    SuspectRun {
        id: runs[suspect.run].id.clone(),
        p_value: suspect.ln_p.exp(),
        test: suspect.test,
        channel: suspect.signal.map_or("", |signal| signals.name(signal)).to_owned(),
        excluded: suspect.fate == Fate::Excluded,
    }
}
