//! The constants that were chosen for their effect on accuracy, each with its reason.
//!
//! Training takes a `Tuning` as an argument, and copies the sections that scoring needs into the model. So a change
//! here never moves a stored model's verdicts. Other constants stand beside their code. They bound time or memory,
//! list what training searches through, define a statistic, word a finding, or are numerical safeguards.

use plumbline_runs::{Error, Result, name_list};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Declares a struct together with its default, so that each value stands beside its reason.
macro_rules! section {
    ($(#[$doc:meta])* $name:ident { $($(#[$reason:meta])* $field:ident: $type:ty = $value:expr,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Serialize, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            $($(#[$reason])* pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $value,)* }
            }
        }
    };
}

/// The constants of training. The service always trains with the default, and others are for experiments.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tuning {
    pub(crate) variation: VariationTuning,
    pub(crate) structure: StructureTuning,
    pub(crate) kernel: KernelTuning,
    pub(crate) smooth: SmoothTuning,
    pub(crate) noise: NoiseTuning,
    pub(crate) residuals: ResidualTuning,
    pub(crate) profile: ProfileTuning,
    pub(crate) whole_run: WholeRunTuning,
    pub(crate) curves: CurveTuning,
    pub(crate) weights: CheckWeights,
    pub(crate) held_out: HeldOutTuning,
    pub(crate) tails: TailTuning,
    pub(crate) pool: PoolTuning,
    pub(crate) screening: ScreeningTuning,
    pub(crate) faults: FaultTuning,
    pub(crate) monitor: MonitorTuning,
    pub(crate) log: LogTuning,
    pub(crate) gaps: GapTuning,
}

impl Tuning {
    /// Changes the constant at a path such as `pool.sharpness`. Only the value's type is checked.
    pub fn set(&mut self, path: &str, value: Value) -> Result<()> {
        let refusal = |cause: String| Error::invalid_field(format!("`{path}` cannot be set: {cause}"));
        let mut all = serde_json::to_value(&*self).map_err(|error| refusal(error.to_string()))?;
        let mut place = &mut all;
        for name in path.split('.') {
            if place.get(name).is_none() {
                let known = name_list(place.as_object().into_iter().flat_map(|fields| fields.keys()));
                return Err(refusal(format!("there is no `{name}` among {known}")));
            }
            place = &mut place[name];
        }
        *place = value;
        *self = serde_json::from_value(all).map_err(|error| refusal(error.to_string()))?;
        Ok(())
    }
}

section! {
    /// What varies among good runs.
    VariationTuning {
        /// Each further power of a condition, and an effect of two together, is expected to be this much smaller.
        decay: f64 = 0.3,
        /// Kinds lie this many standard deviations apart. The halves of an even spread are 3.5 apart.
        separation_of_kinds: f64 = 6.0,
        /// What warping must take off the log of the curves' squared scatter, since corners are found with an error.
        gain_of_warping: f64 = 0.5,
    }
}

section! {
    /// The checks on a programme's curves. Each stores what it needs of this.
    CurveTuning {
        /// A mode counts by half at this multiple of the noise's eigenvalue: for `local`, and for `modes`.
        ridges: (f64, f64) = (4.0, 20.0),
        /// The widths of the bumps that are looked for, as shares of the run.
        bump_widths: [f64; 2] = [0.005, 0.015],
        /// What good runs do at one place, they may do within this share of the run from there.
        leeway: f64 = 0.05,
    }
}

section! {
    /// The choice of lags, clock and stride.
    StructureTuning {
        /// The gain in the mean log squared error that a lag must bring, since it can explain a fault away.
        gain_a_lag: f64 = 0.15,
        /// The same for the clock, which ties the model to one programme.
        gain_of_clock: f64 = 0.1,
        /// The same for a stride, which skips samples.
        gain_of_stride: f64 = 0.5,
        /// A stride is tried only while this share of the changes is unexplained, which means noise.
        noisy_share: f64 = 0.2,
        /// A stride must leave a run this many steps, or the tests lose their power.
        fewest_strided_steps: usize = 50,
    }
}

section! {
    /// Each channel's Gaussian process.
    KernelTuning {
        /// The standard deviation of the log-normal prior on each length scale, and on a signal variance below what a
        /// linear fit leaves unexplained: a factor of 20 either way is likely.
        prior_spread: f64 = 1.5,
        /// The variance that stays hidden in n steps is about this many times the noise variance over n.
        hedge: f64 = 4.0,
    }
}

section! {
    /// The smooth functions that describe uneven noise and changes of the dynamics.
    SmoothTuning {
        /// The straight functions' total variance, beside 1 for the curved ones.
        straight_variance: f64 = 0.5,
    }
}

section! {
    /// The noise, where it is learnt.
    NoiseTuning {
        /// The t distribution that fits the variance, heavy enough to ignore outliers.
        fitting_dof: f64 = 5.0,
        /// The prior standard deviation of the log variance's weights, which keeps a few steps from bending it.
        weight_spread: f64 = 1.5,
    }
}

section! {
    /// How the checks see the residuals. Stored in the model.
    ResidualTuning {
        /// The checks count the model's own variance this many more times. A Gaussian process is too
        /// sure of itself where it extrapolates, and good runs that go there would fail.
        gp_variance_inflation: f64 = 3.0,
        /// The size, beside the noise, of the smooth changes that the `dynamics` test is most sensitive to.
        smooth_size: f64 = 0.5,
        /// The same for a change of the whole motion's strength.
        whole_size: f64 = 0.5,
        /// The same for its nonlinear part, where the model is least sure.
        nonlinear_size: f64 = 1.0,
    }
}

section! {
    /// The mean good curve. Each curve stores what it needs of this.
    ProfileTuning {
        /// A channel repeats when runs differ from the mean curve by less than this share of its variance.
        repeating_share: f64 = 0.25,
        /// Fewer runs agree by chance too often, and say too little about the spread at each sample.
        fewest_runs: usize = 6,
        /// The share of the median variance that is added to every sample's, for those at which all runs agreed by chance.
        floor_share: f64 = 0.1,
        /// Distances are taken as Student's t, since each spread comes from few runs.
        tail_dof: f64 = 12.0,
    }
}

section! {
    /// Each check's weight in the pool, and its share of alpha beside the others.
    CheckWeights {
        /// `level` and `parameters`, which each look at many figures and see many kinds of fault.
        broad: f64 = 1.2,
        /// `lines`, `modulation` and `impacts`, which alone find the small faults of what vibrates.
        vibration: f64 = 2.0,
        /// `dynamics`, `spectrum`, `modes` and `local`, which each find a kind of small fault.
        sharp: f64 = 0.5,
        /// `bump`, `shape` and `duration`, which overlap with those or have heavier tails.
        second: f64 = 0.25,
        /// `energy`, `burst`, `range`, `profile` and `timing`, whose faults are mostly clear.
        minor: f64 = 0.08,
        /// Those for a sensor that is frozen, has come off or spikes, which is always clear.
        guard: f64 = 0.01,
    }
}

section! {
    /// The checks on whole runs. Each stores what it needs of this.
    WholeRunTuning {
        /// The ridge of the distance, as a share of the mean eigenvalue.
        ridge: f64 = 0.3,
        /// The checks on single signals together, beside the one on all of them.
        weight_of_single_signals: f64 = 0.4,
        /// In free motion they have little to compare, and keep only this much of their weight.
        weight_in_free_motion: f64 = 0.04,
        /// A hundredth of a signal's swing, or a percent of a size, is no difference even if all runs agree.
        least_spread: f64 = 0.01,
        /// Beyond about this many spreads an entry grows only as a logarithm, so one wild entry cannot rule.
        squash: f64 = 2.0,
        /// Runs follow a programme if the time explains this share of a signal's variance.
        programme_share: f64 = 0.4,
        /// With very few runs the share must be this over their number, since slow signals agree by chance.
        runs_that_agree_by_chance: f64 = 3.0,
    }
}

section! {
    /// The training runs that are scored by models without them.
    HeldOutTuning {
        /// In standard deviations of chance, so that hardly any shuffled set is taken for recordings.
        evidence_of_likeness: f64 = 3.0,
        /// The least share of alpha with which a single check may fail a run, so that a gross fault fails however wild
        /// the held-out runs.
        share_of_single_checks: f64 = 0.01,
        /// Above that it is at most the square of this over the held-out runs, since a handful calibrates the pool poorly.
        runs_that_teach_nothing: f64 = 4.0,
    }
}

section! {
    /// A statistic's distribution beyond its held-out values. Stored in the model.
    TailTuning {
        /// Degrees of freedom that the theoretical floor under the spread is taken to be worth.
        prior_dof: f64 = 2.0,
        /// The exponential tail is fitted to this share of the runs.
        tail_share: f64 = 0.1,
        /// Its prior: so many further runs, each with a typical excess.
        prior_runs: f64 = 10.0,
        /// Beyond this many real runs the prior fades, as they can speak for themselves.
        few_runs: f64 = 20.0,
        /// The degrees of freedom for a signal that is known to make rare, large excursions.
        erratic_dof: f64 = 3.0,
        /// A power law beyond the largest peak falls no faster than with this exponent.
        steepest_power: f64 = 6.0,
    }
}

section! {
    /// How the checks' evidence becomes one number, and that a p-value. Stored in the model.
    PoolTuning {
        /// Near 0 the evidence is averaged, so weak signs add up. At 1 the strongest rules.
        sharpness: f64 = 0.7,
        /// A check's evidence is its −ln p under Student's t with this many degrees of freedom. They are few, so
        /// that one wild check in a good run stays within reach of the held-out runs.
        plain_dof: f64 = 6.0,
        /// The exponential tail is fitted to this share of the held-out runs.
        tail_share: f64 = 0.4,
        /// Its prior: so many further runs, without which a handful could prove nothing.
        prior_runs: f64 = 8.0,
        /// Each with this excess, which is more than well-behaved machines show, since real ones have rare odd runs.
        prior_excess: f64 = 0.85,
        /// Far beyond all that the held-out runs can show, ln p falls so many times as fast. The cautious tail alone
        /// would let a gross fault pass at a small alpha.
        far_steepness: f64 = 3.0,
    }
}

section! {
    /// Odd runs among the training runs.
    ScreeningTuning {
        /// One run in this many can be left out. More are a part of what the line makes, and
        /// leaving them out would turn it into false alarms.
        runs_a_suspect: usize = 10,
        /// A run is set aside from this robust evidence on, and scored by a model without it.
        suspect_evidence: f64 = 3.5,
        /// It is left out from this evidence on if that model gives it a smaller p-value than the first of these, and
        /// whatever its evidence below the second.
        clear_evidence: f64 = 5.0,
        exclusion_levels: (f64, f64) = (1e-2, 1e-8),
    }
}

section! {
    /// Known faults.
    FaultTuning {
        /// The share of alpha for all of them together, which leaves as much for unknown ones.
        share: f64 = 0.5,
        /// To be named, a fault must be this many standard deviations in evidence.
        least_evidence: f64 = 2.0,
        /// And leave unexplained less than this share of what it explains, or twice the share in its own bad runs.
        least_tolerance: f64 = 0.15,
        /// Below this separation, likeness to them would only take alpha from the other checks.
        least_separation_of_likeness: f64 = 3.0,
        /// A fault is named by likeness up to this multiple of the mean distance between its own runs.
        reach: f64 = 1.3,
    }
}

section! {
    /// Live runs. Stored in the model.
    MonitorTuning {
        /// Steps are whitened so many at a time. That bounds the cost and the state, and makes z
        /// depend on the samples alone, not on how they arrived.
        segment_steps: usize = 128,
        /// Each segment is whitened given so many before it, which hold nearly all that matters.
        context_segments: usize = 2,
        /// Stands in for the usual run length where a model has none.
        plain_epoch: usize = 100,
        /// The share of alpha for a run's usual length. The rest is spread over what may follow.
        first_epoch_share: f64 = 0.75,
        /// With stated noise, theory judges the residuals with this share of alpha, in finished runs too.
        theory_share: f64 = 0.75,
        /// The steps over which distances are averaged, so that one odd sample raises no alarm.
        memory: f64 = 8.0,
        /// The changes of z's mean that are looked for: slight and plain.
        shifts: [f64; 4] = [0.5, -0.5, 1.5, -1.5],
        /// The same in the direction in which the channel is predicted to move.
        paces: [f64; 2] = [0.7, -0.7],
        /// The changes of its variance: rough and wild.
        variances: [f64; 2] = [3.0, 25.0],
    }
}

section! {
    /// How the baseline of a log is learnt.
    LogTuning {
        /// From this length on, a run is a log even among many.
        long_run: usize = 1000,
        /// A steady signal keeps about 0.08 of that variance, and passes this once in a hundred logs.
        wander_share: f64 = 0.27,
        /// With fewer stretches, only a wander beyond doubt counts.
        wander_share_of_short_log: f64 = 0.95,
        /// Stricter, since a relation that is dropped is still seen from its other side.
        relation_share: f64 = 0.15,
        /// A moving average must be much shorter than the log, for its deviations to have been seen often.
        memories_in_log: usize = 20,
        /// Bounds how long a step in a wandering signal is remembered after it has gone.
        longest_memory: usize = 200,
        /// In usual deviations. Ordinary wander is followed in full.
        most_pull: f64 = 3.0,
        /// In samples for each weight, the penalty on other signals' lags.
        ridge: f64 = 2.0,
        /// Keeps signals that copy one another from making rounding an alarm.
        shrinkage: f64 = 0.05,
        /// Times signals over samples. Less, since a tight relation is what is looked for.
        relation_shrinkage: f64 = 0.2,
        watch: LogWatchTuning = LogWatchTuning::default(),
    }
}

section! {
    /// How a log is watched. Copied into the model.
    LogWatchTuning {
        /// Averages noise down to a quarter, and still alarms and clears soon.
        window: usize = 20,
        /// An alarm clears part of the way back from the limit to the usual evidence, so that it does not flicker.
        clearing_share: f64 = 0.6,
        /// And only after this many samples there.
        calm_samples: usize = 2,
        /// A few held-out alarms estimate a rate poorly, so the limit aims below it.
        rate_share: f64 = 0.6,
        /// A limit with few but endless alarms keeps no promise.
        most_time_alarming: f64 = 0.05,
        /// One rare event in the log must not make the monitor deaf.
        highest_limit: f64 = 4.0,
        /// With no alarm in three times the asked distance, the rate holds with 95% confidence.
        alarms_to_learn_from: f64 = 3.0,
        /// Scales the margin for a log that is shorter. Chosen on short logs of a real pump.
        margin: f64 = 11.0,
    }
}

section! {
    /// How much of a run may be missing. Stored in the model.
    GapTuning {
        /// From this many missing samples in a row, anything may have happened in between.
        shortest_hole: usize = 10,
        /// One sample in this many may lie in such a hole.
        samples_a_missing_one: usize = 5,
        /// The samples that may go unjudged in any live run, beyond those that lags need.
        live_grace: usize = 16,
    }
}
