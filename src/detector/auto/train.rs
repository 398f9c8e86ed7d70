//! Training from start to end.

use std::borrow::Cow;

use super::model::AutoModel;
use super::report::Outcome;
use super::screening::{self, Screened};
use super::trial::{Fate, Ruling};
use super::{faults, warnings, windows};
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
        let Screened { mut fit, kept, rulings, .. } = screening::fit(&set, structure)?;
        let suspect_runs = rulings.iter().map(|ruling| describe(ruling, &pieces, signals)).collect();

        let kept = TrainingSet { runs: &kept, ..set };
        let mut report = Outcome { fit: &fit, set: &kept, signals, window }.report(suspect_runs);
        let fault_fits = faults::learn(&mut fit, &kept, faults)?;
        warnings::complete(&mut report, &fit, &kept, fault_fits, signals);
        Ok((fit.model, report))
    }
}

fn describe(Ruling { suspect, fate, deviation }: &Ruling, runs: &[Run], signals: &Signals) -> SuspectRun {
    SuspectRun {
        id: runs[suspect.run].id.clone(),
        p_value: suspect.ln_p.exp(),
        test: suspect.test,
        channel: suspect.signal.map_or("", |signal| signals.name(signal)).to_owned(),
        excluded: *fate == Fate::Excluded,
        is_operating_point: *fate == Fate::KeptAsOperatingPoint,
        reason: String::new(),
        deviation: *deviation,
    }
}
