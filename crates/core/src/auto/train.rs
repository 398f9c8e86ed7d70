//! Training from start to end.

use std::borrow::Cow;

use plumbline_runs::{GriddedRun, Result, Signals};

use super::model::AutoModel;
use super::report::ReportSources;
use super::rescore::{Decision, ScreenedRun};
use super::screening::{self, Screened};
use super::{faults, sensitivity, unchecked, unlike, warnings, windows};
use crate::checks::MeanCurve;
use crate::gp::{TrainingSet, choose_structure};
use crate::results::{Report, SuspectRun};
use crate::sensitivity::SensitivityQuery;
use crate::types::{Settings, TrainingControl, TrainingRuns, Tuning};

impl AutoModel {
    /// Also tells whether the runs are pieces of a few recordings, rather than runs of separate units.
    pub fn train(
        TrainingRuns { signals, good: runs, faults }: TrainingRuns,
        unchecked_failures: &[GriddedRun],
        settings: &Settings,
        tuning: &Tuning,
        control: &TrainingControl,
        query: Option<&SensitivityQuery>,
    ) -> Result<(Self, Report, bool)> {
        let window = windows::length(&runs.iter().map(GriddedRun::samples).collect::<Vec<_>>(), settings)?;
        let pieces = window.map_or(Cow::Borrowed(runs), |window| windows::cut(runs, window).into());
        let window = window.filter(|_| pieces.len() > runs.len());
        let set = TrainingSet {
            has_whole_runs: window.is_none(),
            ..TrainingSet::new(&pieces, signals, settings, tuning, control)?
        };

        let structure = choose_structure(&set, !MeanCurve::fit_all(&set).is_empty())?;
        let Screened { mut fit, kept, screened_runs, fits, .. } = screening::fit(&set, structure)?;
        let suspect_runs: Vec<SuspectRun> =
            screened_runs.iter().map(|screened_run| describe(screened_run, &pieces, signals)).collect();

        let unlike_runs = unlike::runs(&fit, &kept, &suspect_runs, tuning);

        let kept = TrainingSet { runs: &kept, ..set };
        let failures = &unchecked::add_to_pool(&mut fit, unchecked_failures, kept.runs.len())?;
        let mut report = ReportSources { fit: &fit, set: &kept, failures, signals, window }
            .report(suspect_runs.clone(), unlike_runs);
        unchecked::add_left_out(&mut fit.model, &screened_runs, &pieces, &tuning.screening)?;
        let fault_fits = faults::learn(&mut fit, &kept, faults)?;
        warnings::complete(&mut report, &fit, &kept, fault_fits, signals);
        if let Some(query) = query {
            sensitivity::measure(&mut report, (&fit, fits), &kept, signals, query)?;
        }
        Ok((fit.model, report, window.is_some() || fit.survey.alike_within > 0))
    }
}

fn describe(
    ScreenedRun { suspect, decision, deviation }: &ScreenedRun,
    runs: &[GriddedRun],
    signals: &Signals,
) -> SuspectRun {
    SuspectRun {
        id: runs[suspect.run].id.clone(),
        p_value: suspect.ln_p.exp(),
        test: suspect.test,
        channel: suspect.signal.map_or("", |signal| signals.name(signal)).to_owned(),
        excluded: *decision == Decision::Excluded,
        is_operating_point: *decision == Decision::KeptAsOperatingPoint,
        reason: String::new(),
        deviation: *deviation,
    }
}
