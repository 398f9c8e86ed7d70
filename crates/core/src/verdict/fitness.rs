//! One verdict on a version, and what to do next.

use plumbline_runs::{WarningCode, name_list};
use serde::Serialize;

use super::numbers::significant;
use crate::results::{AutoReport, Report, Sensitivity};
use crate::sensitivity::PlantedFault;

use self::FitnessLevel::{Fit, Unfit, Weak};

/// With fewer independent runs a version is weak, and then unfit.
const ENOUGH_RUNS: usize = 20;
const FEWEST_RUNS: usize = 5;
/// From these shares of runs that stand apart, it is weak, and then unfit.
const MANY_UNLIKE_RUNS: f64 = 0.1;
const MIXTURE: f64 = 0.2;
/// The like of runs that were left out, or that break a limit, will fail. So beyond this share, or alpha, they matter.
const MANY_FAILURES: f64 = 0.02;
/// The worst are named. The others show once those are mended.
const MOST_CONCERNS: usize = 2;

/// Whether a version can be trusted as a gate.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Fitness {
    /// The verdict.
    pub level: FitnessLevel,
    /// Why, what to do next, and the false-alarm figure to quote.
    pub summary: String,
}

/// `fit` may be used as a gate. `weak` should be improved first, or used with care. `unfit` should not be relied on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum FitnessLevel {
    /// Nothing in its training speaks against it.
    Fit,
    /// Something limits what it sees or proves.
    Weak,
    /// Its verdicts mean little.
    Unfit,
}

impl FitnessLevel {
    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Fit => "fit",
            Weak => "weak",
            Unfit => "unfit",
        }
    }
}

/// A level, and a sentence that gives the cause and the cure.
type Concern = (FitnessLevel, String);

impl Report {
    /// For a version with this alpha. The report must be settled.
    pub fn fitness(&self, alpha: f64) -> Fitness {
        let of_auto = self
            .auto
            .iter()
            .flat_map(|auto| [few_runs(auto), self.unlike_runs(auto, alpha), self.dependence(auto)]);
        let others = [
            self.missed_challenge(),
            self.wrong_noise(),
            self.tight_limits(alpha),
            self.lost_sensitivity(),
            self.blindness(),
        ];
        let mut concerns: Vec<Concern> = of_auto.chain(others).flatten().collect();
        concerns.sort_by_key(|(level, _)| std::cmp::Reverse(*level));
        let level = concerns.first().map_or(Fit, |(level, _)| *level);
        let mut sentences: Vec<String> =
            concerns.into_iter().take(MOST_CONCERNS).map(|(_, text)| text).collect();
        if level == Fit {
            sentences.push(self.next_step());
        }
        sentences.push(self.false_alarms(alpha));
        Fitness { level, summary: sentences.join(" ") }
    }

    fn has_warning(&self, code: WarningCode) -> bool {
        self.warnings.iter().any(|warning| warning.code == code)
    }

    fn next_step(&self) -> String {
        let mut text =
            "It can be used if the faults that matter to you are larger than those that it finds.".to_owned();
        let of_channels = self.sensitivity.chunk_by(|a, b| a.channel == b.channel);
        let blind: Vec<&String> = of_channels
            .filter(|figures| !shape_faults().any(|kind| is_seen(kind, figures)))
            .map(|figures| &figures[0].channel)
            .collect();
        if !blind.is_empty() {
            text += &format!(" In {} those are mostly larger than the signal.", name_list(blind));
        }
        if let Some(auto) = self.auto.as_ref().filter(|auto| !auto.unlike_runs.is_empty()) {
            text +=
                &format!(" Check the units of the runs that stand apart: {}.", name_list(&auto.unlike_runs));
        }
        text
    }

    fn false_alarms(&self, alpha: f64) -> String {
        let aim = format!("It is set to fail {}% of good units", significant(100.0 * alpha, 3));
        let Some(bound) = self.auto.as_ref().and_then(|auto| auto.false_alarm_bound) else {
            return format!("{aim}, which holds only if the noise is as the method `chi2` assumes.");
        };
        let condition = if self.are_runs_dependent() {
            "for more of the same recordings; nothing is proved for other units or days"
        } else {
            "as long as the line makes units like those that it learnt from"
        };
        format!(
            "{aim}, and with 95% confidence it fails at most {}%, {condition}.",
            rounded_up(100.0 * bound)
        )
    }

    fn are_runs_dependent(&self) -> bool {
        self.has_warning(WarningCode::RunsNotIndependent)
            || self.has_warning(WarningCode::CalibratedOnWindows)
    }

    fn dependence(&self, auto: &AutoReport) -> Option<Concern> {
        let cause = if auto.window > 0 {
            "It learnt from windows of a few recordings, which are not independent"
        } else if self.are_runs_dependent() {
            "Neighbouring runs are so alike that they are not independent"
        } else if self.has_warning(WarningCode::FewGroups) && auto.calibration_groups >= ENOUGH_RUNS {
            "Nearly all runs are of one group, so they are not independent"
        } else {
            return None;
        };
        Some((Weak, format!("{cause}; add runs of other units and days.")))
    }

    fn unlike_runs(&self, auto: &AutoReport, alpha: f64) -> Option<Concern> {
        let left_out: Vec<&String> =
            auto.suspect_runs.iter().filter(|run| run.excluded).map(|run| &run.id).collect();
        let (count, all) = (left_out.len() + auto.unlike_runs.len(), self.runs + left_out.len());
        let level = match count as f64 / all as f64 {
            share if share >= MIXTURE => Unfit,
            share if share >= MANY_UNLIKE_RUNS => Weak,
            _ if left_out.len() as f64 > MANY_FAILURES.max(alpha) * all as f64 => Weak,
            _ => return None,
        };
        let effect = match (left_out.len(), auto.unlike_runs.len()) {
            (_, 0) => "were left out, so their like will fail".to_owned(),
            (0, _) => "were learnt as good, so their like may pass".to_owned(),
            (left_out, _) => format!("all but {left_out} were learnt as good, so their like may pass"),
        };
        let names = name_list(left_out.into_iter().chain(&auto.unlike_runs));
        let text = format!(
            "Runs that look bad beside the others make up {count} of the {all} ({names}), and {effect}; check those \
             units, and train again with the bad ones in `exclude` and the good ones in `include`."
        );
        Some((level, text))
    }

    fn missed_challenge(&self) -> Option<Concern> {
        let result = self.challenge_result.as_ref().filter(|result| result.caught < result.runs)?;
        let text = format!(
            "It passes {} of the {} bad runs of its challenge; teach it those faults, or add a limit.",
            result.runs - result.caught,
            result.runs
        );
        Some((if 2 * result.caught < result.runs { Unfit } else { Weak }, text))
    }

    fn wrong_noise(&self) -> Option<Concern> {
        let text = "The stated noise does not fit the runs, so its p-values are wrong; correct `noise` or leave it out.";
        self.has_warning(WarningCode::NoiseMismatch).then(|| (Unfit, text.to_owned()))
    }

    fn tight_limits(&self, alpha: f64) -> Option<Concern> {
        let count = self.runs_out_of_limits;
        let share = count as f64 / self.runs.max(count).max(1) as f64;
        let text = format!(
            "Its fixed limits fail {count} of its own training runs, beside the false alarms stated here; check the \
             limits, or put those runs in `exclude`."
        );
        (share > MANY_FAILURES.max(alpha)).then_some((if share > 0.5 { Unfit } else { Weak }, text))
    }

    fn lost_sensitivity(&self) -> Option<Concern> {
        let text = "It needs clearly larger faults than the version before it; look for bad units among the runs that it learnt from.";
        self.has_warning(WarningCode::SensitivityLost).then(|| (Weak, text.to_owned()))
    }

    fn blindness(&self) -> Option<Concern> {
        if self.sensitivity.is_empty() {
            let cure = if self.auto.is_some() { "train it again" } else { "train with the method `auto`" };
            return Some((
                Weak,
                format!("Its sensitivity was not measured; {cure} to learn what it can see."),
            ));
        }
        let measured =
            shape_faults().filter(|kind| self.sensitivity.iter().any(|figure| figure.fault == kind.name));
        let (seen, unseen): (Vec<_>, Vec<_>) = measured.partition(|kind| is_seen(kind, &self.sensitivity));
        let names: Vec<&str> = unseen.iter().map(|kind| kind.name).collect();
        let (last, others) = names.split_last().filter(|_| seen.len() < 2)?;
        let text = format!(
            "It finds no {} or {last} that is smaller than the signal itself; add good runs, train one model for each \
             kind of part, or set limits.",
            others.join(", ")
        );
        Some((if seen.is_empty() { Unfit } else { Weak }, text))
    }
}

fn shape_faults() -> impl Iterator<Item = &'static PlantedFault> {
    PlantedFault::ALL.iter().filter(|kind| kind.is_of_shape)
}

/// Whether any of these figures has it smaller than the signal.
fn is_seen(kind: &PlantedFault, figures: &[Sensitivity]) -> bool {
    figures.iter().any(|figure| figure.fault == kind.name && figure.found && figure.relative_size < 1.0)
}

fn few_runs(auto: &AutoReport) -> Option<Concern> {
    let count = auto.calibration_groups;
    let what = match (count < auto.calibration_runs, auto.window > 0) {
        (true, _) => "groups of runs",
        (false, true) => "windows",
        (false, false) => "runs",
    };
    let text =
        format!("{count} {what} are too few to show how good units differ; train on {ENOUGH_RUNS} or more.");
    (count < ENOUGH_RUNS).then_some((if count < FEWEST_RUNS { Unfit } else { Weak }, text))
}

/// To two digits. A bound that was rounded down would claim more than is proved.
fn rounded_up(value: f64) -> String {
    let step = 10f64.powf(value.log10().floor() - 1.0);
    significant((value / step - 1e-9).ceil() * step, 2)
}
