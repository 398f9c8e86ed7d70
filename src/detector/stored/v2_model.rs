//! Conversions of format 2.

use super::v2;
use crate::detector::auto::battery::WeightedCheck;
use crate::detector::auto::model::AutoModel;
use crate::detector::calibration::distribution::HeldOutDistribution;
use crate::detector::calibration::pool::Pool;
use crate::detector::calibration::table::{CalibrationTable, Row};
use crate::detector::checks::check::Weight;
use crate::detector::checks::list::Entry;
use crate::detector::checks::parameters::Parameters;
use crate::detector::checks::tail_rule::{Beyond, LeastSpread, Scale, TailRule};
use crate::detector::gp::dynamics::Dynamics;
use crate::detector::model::trained::{Learnt, Model, SeenRun};
use crate::detector::types::tuning::{MonitorTuning, PoolTuning, ResidualTuning, TailTuning};
use crate::packed::{Freeze, Thaw, Unusable};

reads_and_writes! { v2::Model => Model { signals, learnt, reference, faults, monitor, endless, seen_runs } }
reads_and_writes! { v2::SeenRun => SeenRun { digest, is_good, held_out_ln_p } }
reads_and_writes! {
    v2::AutoModel => AutoModel { dynamics, posteriors, checks, calibration, pool, noise, has_whole_runs }
}
reads_and_writes! { v2::Dynamics => Dynamics { features, smooth, regressions, tuning } }
reads_and_writes! { enum v2::Weight => Weight { Share(share), Veto } }
reads_and_writes! { v2::Calibration => CalibrationTable { runs, usual_steps, whole_spans, prefixes, rows, tuning } }
reads_and_writes! { v2::Row => Row { whole, shortest_whole, starts, live } }
reads_and_writes! {
    v2::Distribution => HeldOutDistribution {
        rule, shift, centre, spread, count, largest, tail_start, tail_excess, is_erratic
    }
}
reads_and_writes! {
    v2::TailRule => TailRule {
        scale, shift, relative_shift, least_spread, prior_excess, dof_share, extra_dof, beyond
    }
}
reads_and_writes! { enum v2::Scale => Scale { Linear, Log, NegativeLog } }
reads_and_writes! { enum v2::LeastSpread => LeastSpread { Fixed(spread), Proportional, Additive } }
reads_and_writes! {
    enum v2::Beyond => Beyond {
        Fitted, Multiples, SquaredMultiples { most }, PowerLaw, FittedOrPowerLaw, NeverSeen { p_value }
    }
}
reads_and_writes! {
    v2::ResidualTuning => ResidualTuning { gp_variance_inflation, smooth_size, whole_size, nonlinear_size, whitens_blocks_apart }
}
reads_and_writes! {
    v2::TailTuning => TailTuning {
        prior_dof, tail_share, prior_runs, few_runs, erratic_dof, steepest_power
    }
}
reads_and_writes! {
    v2::MonitorTuning => MonitorTuning {
        segment_steps, context_segments, plain_epoch, first_epoch_share, theory_share, memory, shifts, paces,
        variances
    }
}
reads_and_writes! { v2::Pool => Pool { share, weights, whole, stretches, tuning } }
reads_and_writes! {
    v2::PoolTuning => PoolTuning {
        sharpness, plain_dof, tail_share, most_tail_runs, prior_runs, prior_excess, usual_span, runs_to_trust_span
    }
}
reads_and_writes! { enum v2::Learnt => Learnt { Chi2(model), Auto(model) } }

impl Thaw<WeightedCheck> for v2::Check {
    fn thaw(self) -> Result<WeightedCheck, Unusable> {
        let mut parameters = Parameters::default();
        for (name, matrix) in self.parameters {
            parameters.0.insert(name, matrix.thaw()?);
        }
        restore_check(&self.name, &parameters, self.weight.thaw()?, self.live_weight.thaw()?)
    }
}

impl Freeze<WeightedCheck> for v2::Check {
    fn freeze(own: WeightedCheck) -> Self {
        let parameters = own.check.parameters().0.into_iter();
        Self {
            name: own.description.name.to_owned(),
            parameters: parameters.map(|(name, matrix)| (name, Freeze::freeze(matrix))).collect(),
            weight: Freeze::freeze(own.weight),
            live_weight: Freeze::freeze(own.live_weight),
        }
    }
}

/// A check that this binary lacks is refused, since leaving it out would pass what it finds.
pub fn restore_check(
    name: &str,
    parameters: &Parameters,
    weight: Weight,
    live_weight: Option<Weight>,
) -> Result<WeightedCheck, Unusable> {
    let entry = Entry::named(name).ok_or_else(|| Unusable::Newer(format!("the check {name:.100?}")))?;
    Ok(WeightedCheck {
        description: (entry.description)(),
        check: (entry.restore)(parameters).map_err(Unusable::damaged)?,
        weight,
        live_weight,
    })
}
