//! What a user should know about a trained `auto` model.

use plumbline_runs::{GriddedRun, Signals, Warning, WarningCode, name_list, short};

use super::fit::Fit;
use super::model::AutoModel;
use crate::gp::TrainingSet;
use crate::results::{AutoReport, ChannelFit, FaultFit, Report};
use crate::types::Test;

/// Adds the known faults and the warnings to a report.
pub fn complete(report: &mut Report, fit: &Fit, set: &TrainingSet, faults: Vec<FaultFit>, signals: &Signals) {
    let Report { auto: Some(auto), warnings, .. } = report else { return };
    auto.faults = faults;
    auto.tests = fit.model.tests();
    warnings.extend(about_suspects(auto));
    warnings.extend(auto.faults.iter().filter_map(|fault| about_fault(fault, set)));
    warnings.extend(about_windows(auto).or_else(|| about_neighbours(fit)));
    warnings.extend(about_groups(auto, set));
    warnings.extend(about_forced_tests(auto, set));
    warnings.extend(about_constants(&fit.model, signals));
    match set.noise {
        None => warnings.extend(about_few_runs(auto, set)),
        Some(_) => warnings.extend(auto.channel_fit.iter().filter_map(about_stated_noise)),
    }
}

fn about_neighbours(fit: &Fit) -> Option<Warning> {
    let message = "neighbouring runs are far more alike than others, as if they were pieces of a few recordings or of \
                   a drift, so they say less than their number suggests; add runs of other units and days, and \
                   upload with `group` to say which belong together";
    (fit.alike_within > 0).then(|| Warning::new(WarningCode::RunsNotIndependent, message))
}

fn about_groups(report: &AutoReport, set: &TrainingSet) -> Option<Warning> {
    let largest = |run: &GriddedRun| set.runs.iter().filter(|other| other.group == run.group).count();
    let is_nearly_all =
        set.runs.iter().take(2).any(|run| !run.group.is_empty() && largest(run) + 2 > set.runs.len());
    let message = match report.calibration_groups {
        _ if is_nearly_all => "nearly all runs are of one group, so they were held out singly, and a good run of another group may fail".to_owned(),
        groups if groups < report.calibration_runs.min(set.tuning.held_out.few_runs) => {
            format!("{groups} groups say little about how groups differ; 20 or more are better")
        }
        _ => return None,
    };
    Some(Warning::new(WarningCode::FewGroups, message))
}

fn about_forced_tests(report: &AutoReport, set: &TrainingSet) -> Option<Warning> {
    let missing = set.settings.force_tests.iter().filter(|test| !report.tests.contains(test));
    let missing: Vec<String> = missing.map(|test| test.name().to_owned()).collect();
    let message = format!("{} cannot run on these runs, although forced", name_list(&missing));
    (!missing.is_empty()).then(|| Warning::new(WarningCode::TestNotApplicable, message))
}

fn about_constants(model: &AutoModel, signals: &Signals) -> Option<Warning> {
    let watched = model.checks.iter().filter(|check| check.test() == Test::Constant);
    let names: Vec<String> = watched
        .filter_map(|check| check.usage.signal)
        .map(|signal| signals.name(signal).to_owned())
        .collect();
    let message =
        format!("{} never changed in training, so a run in which it does will fail", name_list(&names));
    (!names.is_empty()).then(|| Warning::new(WarningCode::ConstantSignal, message))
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
        Warning::new(WarningCode::RunsExcluded, message)
    });
    let kept = names(false).map(|names| {
        let message = format!("training kept {names}, somewhat unlike the other runs; check those units");
        Warning::new(WarningCode::SuspectRuns, message)
    });
    excluded.into_iter().chain(kept).collect()
}

fn about_fault(fault: &FaultFit, set: &TrainingSet) -> Option<Warning> {
    let message = format!(
        "the runs of `{}` share no clear difference from the good ones, so that fault will seldom be named; add runs of it",
        fault.name
    );
    (fault.separation < set.tuning.faults.clear_separation)
        .then(|| Warning::new(WarningCode::FaultUnclear, message))
}

fn about_windows(report: &AutoReport) -> Option<Warning> {
    let message = format!(
        "the data was cut into windows of {} samples, which cannot show how one good unit or day differs from another",
        report.window
    );
    (report.window > 0).then(|| Warning::new(WarningCode::CalibratedOnWindows, message))
}

fn about_few_runs(report: &AutoReport, set: &TrainingSet) -> Option<Warning> {
    let runs = report.calibration_runs;
    let message =
        format!("with {runs} runs only gross faults can be told from chance; 20 or more are better");
    (runs < set.tuning.held_out.few_runs).then(|| Warning::new(WarningCode::FewRuns, message))
}

fn about_stated_noise(fit: &ChannelFit) -> Option<Warning> {
    let message = format!(
        "on held-out runs `{}` has {} times the stated variance, so p-values will be wrong; correct `noise` or leave it out",
        fit.name,
        short(fit.mean_z_squared)
    );
    (!fit.constant && !(0.5..1.5).contains(&fit.mean_z_squared))
        .then(|| Warning::new(WarningCode::NoiseMismatch, message))
}
