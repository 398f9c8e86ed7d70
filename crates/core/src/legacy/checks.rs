//! The checks of formats 1 and 2, whose models did not store how they use them.

use serde::Deserialize;

use super::overall_profile;
use crate::auto::WeightedCheck;
use crate::checks::whole_run::check::single_kind;
use crate::checks::whole_run::shape::Shape;
use crate::checks::{
    BoxedCheck, CheckKind, MissingParameter, Parameters, Scope, Subject, Usage, ValidNoise, Weight,
    kind_named,
};

/// `modes` and `local` have taken its place.
static SHAPE_OF_ONE_SIGNAL: CheckKind = single_kind::<Shape>();

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Check2 {
    pub name: String,
    pub parameters: Parameters,
    pub weight: Weight,
    pub live_weight: Option<Weight>,
}

/// A check of any format, even of a kind that is no longer trained. One that this binary lacks is refused, since
/// leaving it out would pass what it finds.
pub fn restore(name: &str, parameters: &Parameters) -> Result<(&'static CheckKind, BoxedCheck), String> {
    let retired = [&overall_profile::KIND, &SHAPE_OF_ONE_SIGNAL].into_iter().find(|kind| kind.name == name);
    let kind = kind_named(name).or(retired).ok_or_else(|| format!("there is no check {name:.100?}"))?;
    Ok((kind, (kind.restore)(parameters).map_err(|error| error.to_string())?))
}

impl TryFrom<Check2> for WeightedCheck {
    type Error = String;

    fn try_from(Check2 { name, parameters, weight, live_weight }: Check2) -> Result<Self, String> {
        let (kind, check) = restore(&name, &parameters)?;
        let usage = usage(&name, &parameters).map_err(|error| error.to_string())?;
        let has_theory = matches!(name.as_str(), "energy" | "dynamics" | "burst");
        Ok(Self { kind, check, usage, weight, live_weight, has_theory })
    }
}

fn usage(name: &str, parameters: &Parameters) -> Result<Usage, MissingParameter> {
    let of_signal = || parameters.signal().map(Usage::of_signal);
    Ok(match name {
        "dynamics" => Usage { scope: Scope::Projections, ..of_signal()? },
        "range" => Usage { subject: Subject::Range, ..Usage::ALL_SIGNALS },
        "profile" | "profile_window" => Usage { noise: ValidNoise::NoGreater, ..of_signal()? },
        "duration" => Usage { scope: Scope::WholeRun, subject: Subject::Length, ..Usage::ALL_SIGNALS },
        "constant" => {
            let subject = if parameters.index("is_input")? == 1 { Subject::Range } else { Subject::Motion };
            Usage { scope: Scope::WholeRun, subject, ..of_signal()? }
        }
        "fault" => Usage::of_fault(parameters.index("fault")?, Scope::Projections),
        "fault_likeness" => Usage::of_fault(parameters.index("fault")?, Scope::WholeRun),
        "level" | "joint_level" => of_view(parameters, Scope::Steps, Subject::MotionOrRange)?,
        "spectrum" | "joint_spectrum" => of_view(parameters, Scope::Steps, Subject::Motion)?,
        "shape" | "joint_shape" => of_view(parameters, Scope::WholeRun, Subject::MotionOrRange)?,
        _ => of_signal()?,
    })
}

/// `scope` and `subject` hold where the runs follow no programme.
fn of_view(parameters: &Parameters, scope: Scope, subject: Subject) -> Result<Usage, MissingParameter> {
    let signals = parameters.indices("signals")?;
    let signal = (signals.len() == 1).then(|| signals[0]);
    let follows_programme = parameters.index("follows_programme")? == 1;
    let (scope, subject) =
        if follows_programme { (Scope::WholeRun, Subject::Motion) } else { (scope, subject) };
    Ok(Usage { signal, fault: None, scope, subject, noise: ValidNoise::Same })
}
