//! Format 1 → memory. The numbers here are those that its models were validated with: never tune them.

use plumbline_runs::Matrix;

use super::format::{self, AutoModel1, Check1, CheckKind1, Detector1, Model1};
use crate::auto::{AutoModel, WeightedCheck};
use crate::calibration::{CalibrationTable, HeldOutDistribution, Row};
use crate::checks::{Extrapolation, LeastSpread, Parameters, Scale, TailRule, Weight};
use crate::gp::Dynamics;
use crate::legacy::checks::Check2;
use crate::legacy::constants::mend_constants;
use crate::legacy::model_2::GAPS;
use crate::model::{Detector, EndlessRule, Model};
use crate::types::{MonitorTuning, ResidualTuning, TailTuning};

const RESIDUALS: ResidualTuning =
    ResidualTuning { gp_variance_inflation: 3.0, smooth_size: 0.5, whole_size: 0.5, nonlinear_size: 1.0 };
const TAILS: TailTuning = TailTuning {
    prior_dof: 2.0,
    tail_share: 0.1,
    prior_runs: 10.0,
    few_runs: 20.0,
    erratic_dof: 3.0,
    steepest_power: 6.0,
};
const MONITOR: MonitorTuning = MonitorTuning {
    segment_steps: 128,
    context_segments: 2,
    plain_epoch: 100,
    first_epoch_share: 0.75,
    theory_share: 0.75,
    memory: 8.0,
    shifts: [0.5, -0.5, 1.5, -1.5],
    paces: [0.7, -0.7],
    variances: [3.0, 25.0],
};
/// The share of alpha that known faults take from the other checks.
const FAULT_SHARE: f64 = 0.5;
const P_OF_NEVER_SEEN: f64 = 1e-12;

type Result<T> = std::result::Result<T, String>;

/// What the checks had learnt, which format 1 kept apart from them.
struct LearntParts<'a> {
    dynamics: &'a Dynamics,
    model: &'a CheckData,
}

/// An `auto` model but for its Gaussian processes.
struct CheckData {
    battery: format::Battery,
    calibration: format::Calibration,
    sentry: format::Sentry,
    faults: Option<format::Faults>,
}

impl TryFrom<Model1> for Model {
    type Error = String;

    fn try_from(old: Model1) -> Result<Self> {
        let learnt = match old.learnt {
            Detector1::Chi2(model) => Detector::Chi2(model),
            Detector1::Auto(model) => Detector::Auto(auto_model(*model, old.signals.channels.len())?.into()),
        };
        Ok(mend_constants(Model {
            signals: old.signals,
            learnt,
            reference: old.reference,
            faults: old.faults,
            monitor: MONITOR,
            gaps: GAPS,
            endless: EndlessRule::EveryAlarm,
            seen_runs: Vec::new(),
            example: None,
            tolerated_steps: Vec::new(),
        }))
    }
}

fn auto_model(stored: AutoModel1, channels: usize) -> Result<AutoModel> {
    let AutoModel1 { dynamics, battery, calibration, sentry, faults, .. } = stored;
    let dynamics = Dynamics {
        whitens_blocks_apart: false,
        features: dynamics.features,
        smooth: dynamics.smooth,
        regressions: dynamics.regressions,
        tuning: RESIDUALS,
    };
    let rest = CheckData { battery, calibration, sentry, faults };
    let mut checks = LearntParts { dynamics: &dynamics, model: &rest }.checks()?;
    for constant in &stored.constants {
        checks.push(constant_check(constant, channels)?);
    }
    let (checks, rows) = checks.into_iter().unzip();
    let format::Calibration { runs, usual_steps, prefixes, .. } = rest.calibration;
    Ok(AutoModel {
        leads_with_events: false,
        variation: Default::default(),
        dynamics,
        posteriors: stored.posteriors,
        checks,
        calibration: CalibrationTable {
            offsets: Default::default(),
            runs,
            usual_steps,
            whole_spans: (0, usize::MAX),
            usual_span: 0,
            prefixes,
            rows,
            tuning: TAILS,
        },
        pool: None,
        noise: stored.noise,
        has_whole_runs: stored.has_whole_runs,
    })
}

impl LearntParts<'_> {
    fn checks(&self) -> Result<Vec<(WeightedCheck, Row)>> {
        let CheckData { battery, calibration, faults, .. } = self.model;
        let kept_share = if faults.is_some() { 1.0 - FAULT_SHARE } else { 1.0 };
        let mut checks = Vec::new();
        for (number, check) in battery.checks.iter().enumerate() {
            checks.push(self.check(check, kept_share, calibration, number)?);
        }
        if let Some(faults) = faults {
            for (number, check) in faults.checks.iter().enumerate() {
                checks.push(self.check(check, 1.0, &faults.calibration, number)?);
            }
        }
        Ok(checks)
    }

    /// `number` is the check's place in `calibration`.
    fn check(
        &self,
        check: &Check1,
        scale: f64,
        calibration: &format::Calibration,
        number: usize,
    ) -> Result<(WeightedCheck, Row)> {
        let sentry = &self.model.sentry;
        let mut live = sentry.checks.iter().zip(&sentry.nulls);
        let live = live.find(|(live, _)| (live.kind, live.source) == (check.kind, check.source));
        let by_length = calibration.nulls.iter().map(|nulls| Ok(entry(nulls, number)?.map(distribution)));
        let mut starts: Vec<_> = by_length.collect::<Result<_>>()?;
        let row = Row {
            whole: starts.pop().flatten(),
            shortest_whole: calibration.usual_steps.0,
            starts,
            live: live.and_then(|(_, null)| null.map(distribution)),
        };
        let (weight, live_weight) =
            (Weight::Share(scale * check.share), live.map(|(live, _)| Weight::Share(live.share)));
        let (name, parameters) = (name(check.kind).to_owned(), self.parameters(check)?);
        Ok((Check2 { name, parameters, weight, live_weight }.try_into()?, row))
    }

    fn parameters(&self, check: &Check1) -> Result<Parameters> {
        let of_channel = Parameters::of_signal(check.channel.unwrap_or(0));
        Ok(match check.kind {
            CheckKind1::Energy
            | CheckKind1::Burst
            | CheckKind1::Peak
            | CheckKind1::Spike
            | CheckKind1::Stuck
            | CheckKind1::Quiet => of_channel,
            CheckKind1::Dynamics => of_channel.with_index("regression", check.source),
            CheckKind1::Range => self.range()?,
            CheckKind1::Profile | CheckKind1::ProfileBurst => {
                profile(entry(&self.model.battery.profiles, check.source)?)
            }
            CheckKind1::Fault => {
                let known = self.model.faults.as_ref().map_or(&[][..], |faults| &faults.known);
                fault(entry(known, check.source)?)?.with_index("fault", check.source)
            }
        })
    }

    fn range(&self) -> Result<Parameters> {
        let (region, mut signals) = (&self.model.battery.region, Vec::new());
        for &feature in &region.coordinates {
            signals.extend(entry(&self.dynamics.features.list, feature)?.source.signal());
        }
        Ok(Parameters::default()
            .with_indices("coordinates", &region.coordinates)
            .with_indices("signals", &signals)
            .with_matrix("landmarks", region.landmarks.clone()))
    }
}

fn profile(stored: &format::Profile) -> Parameters {
    Parameters::of_signal(stored.channel)
        .with_matrix("moments", stored.moments.clone())
        .with_number("floor", stored.floor)
        .with_number("fewest_runs", 6.0)
        .with_index("neighbours", 2)
        .with_number("neighbour_share", 0.3)
        .with_number("tail_dof", 12.0)
}

fn fault(stored: &format::Fault) -> Result<Parameters> {
    let directions = entry(&stored.signature, 0)?.data().len();
    let mut signature = Matrix::zeros(directions, 0);
    for column in &stored.signature {
        entry(column.data(), directions.saturating_sub(1))?;
        signature.push_col(column.data()[..directions].iter().copied());
    }
    Ok(Parameters::default()
        .with_matrix("signature", signature)
        .with_number("centre", stored.centre)
        .with_number("dispersion", stored.dispersion)
        .with_number("least_evidence", 2.0)
        .with_number("tolerance", stored.tolerance))
}

fn constant_check(stored: &format::Constant, channels: usize) -> Result<(WeightedCheck, Row)> {
    let parameters = Parameters::of_signal(stored.signal)
        .with_list("value", stored.value)
        .with_index("is_input", (stored.signal >= channels).into());
    let never_seen = Some(HeldOutDistribution {
        rule: TailRule {
            beyond: Extrapolation::NeverSeen { p_value: P_OF_NEVER_SEEN },
            ..tail_rule(CheckKind1::Stuck)
        },
        shift: 1.0,
        centre: 0.0,
        spread: 0.0,
        count: 2.0,
        largest: 0.0,
        tail_start: 0.0,
        tail_excess: 0.0,
        is_erratic: false,
    });
    let row = Row { whole: never_seen, shortest_whole: 0, starts: Vec::new(), live: never_seen };
    let check =
        Check2 { name: "constant".into(), parameters, weight: Weight::Veto, live_weight: Some(Weight::Veto) };
    Ok((check.try_into()?, row))
}

fn name(kind: CheckKind1) -> &'static str {
    match kind {
        CheckKind1::Energy => "energy",
        CheckKind1::Dynamics => "dynamics",
        CheckKind1::Burst => "burst",
        CheckKind1::Peak => "peak",
        CheckKind1::Spike => "spike",
        CheckKind1::Range => "range",
        CheckKind1::Profile => "profile",
        CheckKind1::ProfileBurst => "profile_window",
        CheckKind1::Stuck => "stuck",
        CheckKind1::Quiet => "quiet",
        CheckKind1::Fault => "fault",
    }
}

/// The shifts are left out, since each distribution holds its own.
fn tail_rule(kind: CheckKind1) -> TailRule {
    use LeastSpread::{Additive, Fixed, Proportional};
    let (scale, least_spread, prior_excess, beyond) = match kind {
        CheckKind1::Energy | CheckKind1::Dynamics => (Scale::Log, Proportional, 0.55, Extrapolation::Fitted),
        CheckKind1::Burst => (Scale::Log, Additive, 0.55, Extrapolation::Fitted),
        CheckKind1::Peak => (Scale::Log, Fixed(0.1), 0.55, Extrapolation::PowerLaw),
        CheckKind1::Spike => (Scale::Log, Fixed(0.1), 0.55, Extrapolation::FittedOrPowerLaw),
        CheckKind1::Range => (Scale::Log, Fixed(0.1), 0.55, Extrapolation::SquaredMultiples { most: 20.0 }),
        CheckKind1::Profile => (Scale::Log, Proportional, 0.45, Extrapolation::Fitted),
        CheckKind1::ProfileBurst => (Scale::Log, Additive, 0.45, Extrapolation::Fitted),
        CheckKind1::Stuck => (Scale::Log, Fixed(0.5), 0.55, Extrapolation::Multiples),
        CheckKind1::Quiet => (Scale::NegativeLog, Fixed(0.5), 0.55, Extrapolation::Fitted),
        CheckKind1::Fault => (Scale::Linear, Fixed(0.5), 0.55, Extrapolation::Fitted),
    };
    let (dof_share, extra_dof) = if kind == CheckKind1::Range { (0.25, 1.0) } else { (1.0, 0.0) };
    TailRule {
        scale,
        shift: 0.0,
        relative_shift: 0.0,
        least_spread,
        prior_excess,
        dof_share,
        extra_dof,
        beyond,
    }
}

fn distribution(null: format::Null) -> HeldOutDistribution {
    let format::Null { kind, shift, centre, spread, count, largest, tail_start, tail_excess, is_erratic } =
        null;
    HeldOutDistribution {
        rule: tail_rule(kind),
        shift,
        centre,
        spread,
        count,
        largest,
        tail_start,
        tail_excess,
        is_erratic,
    }
}

fn entry<T>(list: &[T], number: usize) -> Result<&T> {
    list.get(number).ok_or_else(|| "its parts do not fit together".to_owned())
}
