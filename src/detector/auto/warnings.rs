//! What a user should know about a trained `auto` model.

use super::model::AutoModel;
use crate::detector::results::report::{AutoReport, ChannelFit, FaultFit, Report};
use crate::detector::types::run::Signals;
use crate::detector::types::tuning::TUNING;
use crate::warning::{Warning, name_list, short};

impl AutoModel {
    /// Adds the known faults and the warnings to a report.
    pub(super) fn complete(&self, report: &mut Report, faults: Vec<FaultFit>, signals: &Signals) {
        let Report { auto: Some(auto), warnings, .. } = report else { return };
        auto.faults = faults;
        warnings.extend(about_suspects(auto));
        warnings.extend(auto.faults.iter().filter_map(about_fault));
        warnings.extend(about_windows(auto));
        if self.noise.is_none() {
            warnings.extend(about_few_runs(auto));
        }
        warnings.extend(self.about_constants(signals));
        if self.noise.is_some() {
            warnings.extend(auto.channel_fit.iter().filter_map(about_stated_noise));
        }
    }

    fn about_constants(&self, signals: &Signals) -> Option<Warning> {
        let watched = self.checks.iter().filter(|own| own.test().name() == "constant");
        let names: Vec<String> = watched
            .filter_map(|own| own.check.signal())
            .map(|signal| signals.name(signal).to_owned())
            .collect();
        let message =
            format!("{} never changed in training, so a run in which it does will fail", name_list(&names));
        (!names.is_empty()).then(|| Warning::new("constant_signal", message))
    }
}

fn about_suspects(report: &AutoReport) -> Vec<Warning> {
    let names = |excluded: bool| {
        let ids: Vec<&String> =
            report.suspect_runs.iter().filter(|run| run.excluded == excluded).map(|run| &run.id).collect();
        (!ids.is_empty()).then(|| name_list(ids))
    };
    let excluded = names(true).map(|names| {
        let message =
            format!("training left out {names}, far unlike the other runs; a new run like that fails");
        Warning::new("runs_excluded", message)
    });
    let kept = names(false).map(|names| {
        let message = format!("training kept {names}, somewhat unlike the other runs; check those units");
        Warning::new("suspect_runs", message)
    });
    excluded.into_iter().chain(kept).collect()
}

fn about_fault(fault: &FaultFit) -> Option<Warning> {
    let message = format!(
        "the runs of `{}` share no clear change of the dynamics, so that fault will seldom be named; add runs of it",
        fault.name
    );
    (fault.separation < TUNING.faults.clear_separation).then(|| Warning::new("fault_unclear", message))
}

fn about_windows(report: &AutoReport) -> Option<Warning> {
    let message = format!(
        "the data was cut into windows of {} samples, which cannot show how one good unit or day differs from another",
        report.window
    );
    (report.window > 0).then(|| Warning::new("calibrated_on_windows", message))
}

fn about_few_runs(report: &AutoReport) -> Option<Warning> {
    let runs = report.calibration_runs;
    let message =
        format!("with {runs} runs only gross faults can be told from chance; 20 or more are better");
    (runs < TUNING.held_out.few_runs).then(|| Warning::new("few_runs", message))
}

fn about_stated_noise(fit: &ChannelFit) -> Option<Warning> {
    let message = format!(
        "on held-out runs `{}` has {} times the stated variance, so p-values will be wrong; correct `noise` or leave it out",
        fit.name,
        short(fit.mean_z_squared)
    );
    (!fit.constant && !(0.5..1.5).contains(&fit.mean_z_squared))
        .then(|| Warning::new("noise_mismatch", message))
}
