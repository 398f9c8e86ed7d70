//! What a user should know about a trained `auto` model.

use plumbline_runs::{GriddedRun, Signals, Warning, WarningCode, name_list, short};

use super::fit::Fit;
use super::model::AutoModel;
use crate::gp::TrainingSet;
use crate::results::{AutoReport, ChannelFit, FaultFit, Report};
use crate::types::{FEW_RUNS, Test};

/// Below this separation from the good runs, a fault is seldom named.
const CLEAR_SEPARATION: f64 = 2.0;

/// Adds the known faults and the warnings to a report.
pub fn complete(report: &mut Report, fit: &Fit, set: &TrainingSet, faults: Vec<FaultFit>, signals: &Signals) {
    let Report { auto: Some(auto), warnings, .. } = report else { return };
    auto.faults = faults;
    auto.tests = fit.model.tests();
    warnings.extend(about_suspects(auto));
    warnings.extend(auto.faults.iter().filter_map(about_fault));
    warnings.extend(about_windows(auto).or_else(|| about_neighbours(fit)));
    warnings.extend(about_kinds(fit, set));
    warnings.extend(about_groups(auto, set));
    warnings.extend(about_forced_tests(auto, set));
    warnings.extend(about_constants(&fit.model, signals));
    warnings.extend(about_counters(set, signals));
    match set.noise {
        None => warnings.extend(about_few_runs(auto)),
        Some(_) => warnings.extend(auto.channel_fit.iter().filter_map(about_stated_noise)),
    }
}

fn about_neighbours(fit: &Fit) -> Option<Warning> {
    let message = "neighbouring runs are far more alike than others, as if they were pieces of a few recordings or of \
                   a drift, so they say less than their number suggests; add runs of other units and days, and \
                   upload with `group` to say which belong together";
    (fit.survey.alike_within > 0).then(|| Warning::new(WarningCode::RunsNotIndependent, message))
}

fn about_kinds(fit: &Fit, set: &TrainingSet) -> Option<Warning> {
    let list = |members: &Vec<usize>| {
        format!("{} runs ({})", members.len(), name_list(members.iter().map(|&run| &set.runs[run].id)))
    };
    let kinds: Vec<String> = fit.survey.kinds.iter().map(list).collect();
    let consequence = match fit.model.variation.kinds {
        Some(_) => "a run is judged beside the nearest kind, so a wrong part can pass",
        None => "they may be single units or days, so they are taken as one, and a small fault can pass",
    };
    let message = format!(
        "the good runs fall into {} kinds that no condition explains: {}; {consequence}; check that all are good, and \
         upload with `conditions` to say what sets them apart",
        kinds.len(),
        kinds.join(", ")
    );
    (!kinds.is_empty()).then(|| Warning::new(WarningCode::SeveralKinds, message))
}

fn about_groups(report: &AutoReport, set: &TrainingSet) -> Option<Warning> {
    let largest = |run: &GriddedRun| set.runs.iter().filter(|other| other.group == run.group).count();
    let is_nearly_all =
        set.runs.iter().take(2).any(|run| !run.group.is_empty() && largest(run) + 2 > set.runs.len());
    let message = match report.calibration_groups {
        _ if is_nearly_all => "nearly all runs are of one group, so they were held out singly, and a good run of another group may fail".to_owned(),
        groups if groups < report.calibration_runs.min(FEW_RUNS) => {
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
    let message = format!(
        "{} never changed in training, so a run in which it clearly does will fail",
        name_list(&names)
    );
    (!names.is_empty()).then(|| Warning::new(WarningCode::ConstantSignal, message))
}

fn about_counters(set: &TrainingSet, signals: &Signals) -> Vec<Warning> {
    let declared = set.settings.kernel_settings().angles;
    let found = signals.names().zip(&set.periods).filter(|(name, _)| !declared.contains(name));
    let angles = found.filter_map(|(name, turn)| {
        let message = format!("`{name}` comes round after {}, so it is taken as an angle", short((*turn)?));
        Some(Warning::new(WarningCode::WrappedAngle, message))
    });
    let totalisers = set.totalisers.iter().map(|&signal| {
        let name = signals.name(signal);
        let message = format!(
            "`{name}` only ever moves one way, so its change within a run is judged, and not its level"
        );
        Warning::new(WarningCode::Totaliser, message)
    });
    angles.chain(totalisers).collect()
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

fn about_fault(fault: &FaultFit) -> Option<Warning> {
    let message = format!(
        "the runs of `{}` share no clear difference from the good ones, so that fault will seldom be named; add runs of it",
        fault.name
    );
    (fault.separation < CLEAR_SEPARATION).then(|| Warning::new(WarningCode::FaultUnclear, message))
}

fn about_windows(report: &AutoReport) -> Option<Warning> {
    let message = format!(
        "the data was cut into windows of {} samples, which cannot show how one good unit or day differs from another",
        report.window
    );
    (report.window > 0).then(|| Warning::new(WarningCode::CalibratedOnWindows, message))
}

fn about_few_runs(report: &AutoReport) -> Option<Warning> {
    let runs = report.calibration_runs;
    let message =
        format!("with {runs} runs only gross faults can be told from chance; 20 or more are better");
    (runs < FEW_RUNS).then(|| Warning::new(WarningCode::FewRuns, message))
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
