//! What varies among the training runs, found before any check is learnt.

use std::collections::HashSet;

use plumbline_runs::{Matrix, Result};

use super::folds::has_groups;
use crate::checks::{MeanCurve, Training, alike_within};
use crate::gp::{Dynamics, TrainingSet, TrainingSteps};
use crate::numeric::map_in_parallel;
use crate::variation::{Alignment, Kinds, KnownCondition, Placement, Standardiser, Variation, Vibration};

/// A kind that fewer groups show may be one unit, and the next unit would be of no kind.
const FEWEST_GROUPS_A_KIND: usize = 2;

/// The fields without a comment are as in `Training`.
pub struct Survey {
    pub variation: Variation,
    placements: Vec<Placement>,
    standardisers: Vec<Standardiser>,
    pub curves: Vec<MeanCurve>,
    follows_programme: bool,
    pub alike_within: usize,
    /// The runs of each kind that no condition explains.
    pub kinds: Vec<Vec<usize>>,
}

impl Survey {
    pub fn of(
        set: &TrainingSet,
        dynamics: &Dynamics,
        steps: &TrainingSteps,
        follows_programme: bool,
    ) -> Result<Self> {
        let (runs, tuning) = (set.runs, &set.tuning.variation);
        let standardiser =
            |signal| Standardiser::of(runs, signal, set.periods[signal], set.totalisers.contains(&signal));
        let standardisers: Vec<Standardiser> = (0..set.signals()).filter_map(standardiser).collect();
        let settings = if set.has_whole_runs { KnownCondition::among_inputs(runs) } else { Vec::new() };
        let conditions = [set.conditions.clone(), settings].concat();
        let alignment = follows_programme
            .then(|| Alignment::learn(runs, &standardisers, set.usual_span(), tuning))
            .flatten();
        let vibrating =
            standardisers.iter().filter(|standardiser| set.vibrating.contains(&standardiser.signal));
        let vibrating: Vec<Standardiser> = vibrating.copied().collect();
        let vibration = (!vibrating.is_empty())
            .then(|| Vibration::learn(runs, vibrating, set.speed.as_ref(), set.usual_span()))
            .transpose()?;
        let variation = Variation::learn(runs, conditions, None, alignment, vibration, tuning.decay)?;
        let placements =
            map_in_parallel(runs, &|run| variation.place(run, run)).into_iter().collect::<Result<_>>()?;
        let (curves, kinds) = (MeanCurve::fit_all(set), Vec::new());
        let mut survey =
            Self { variation, placements, standardisers, curves, follows_programme, alike_within: 0, kinds };
        // Groups say which runs belong together, so the order need not.
        if !has_groups(runs) {
            survey.alike_within = alike_within(&survey.training(set, dynamics, steps))?;
        }
        survey.with_kinds(set)
    }

    pub fn training<'a>(
        &'a self,
        set: &'a TrainingSet,
        dynamics: &'a Dynamics,
        steps: &'a TrainingSteps,
    ) -> Training<'a> {
        let Self { placements, standardisers, curves, follows_programme, alike_within, .. } = self;
        let (follows_programme, alike_within) = (*follows_programme, *alike_within);
        let vibration = self.variation.vibration.as_ref();
        Training {
            set,
            dynamics,
            steps,
            placements,
            vibration,
            standardisers,
            curves,
            follows_programme,
            alike_within,
        }
    }

    /// The channels that move, and whose level means something.
    pub fn absolute_channels(&self, channels: usize) -> impl Iterator<Item = usize> {
        let absolute = self.standardisers.iter().filter(|standardiser| !standardiser.is_relative);
        absolute.map(|standardiser| standardiser.signal).filter(move |&signal| signal < channels)
    }

    /// Has each run judged beside its own kind, unless the kinds may be single units or days.
    fn with_kinds(mut self, set: &TrainingSet) -> Result<Self> {
        let (runs, tuning) = (set.runs, set.tuning);
        let stray_share = 1.0 / tuning.screening.runs_a_suspect as f64;
        let found = Kinds::find(runs, &self.standardisers, tuning.variation.separation_of_kinds, stray_share);
        let Some(kinds) = found.filter(|_| set.has_whole_runs) else { return Ok(self) };
        let terms = Matrix::from_fn(self.placements[0].terms.len(), runs.len(), |term, run| {
            self.placements[run].terms[term]
        });
        if kinds.follow_from(runs, &terms, stray_share)? {
            return Ok(self);
        }
        self.kinds = vec![Vec::new(); kinds.count()];
        (0..runs.len()).for_each(|run| self.kinds[kinds.of(&runs[run])].push(run));
        let has_several_units = |members: &Vec<usize>| {
            let groups: HashSet<&str> = members.iter().map(|&run| &*runs[run].group).collect();
            groups.contains("") || groups.len() >= FEWEST_GROUPS_A_KIND
        };
        if self.alike_within == 0 && self.kinds.iter().all(has_several_units) {
            let Variation { conditions, alignment, vibration, .. } = self.variation;
            self.variation = Variation::learn(
                runs,
                conditions,
                Some(kinds),
                alignment,
                vibration,
                tuning.variation.decay,
            )?;
            for (placement, run) in self.placements.iter_mut().zip(runs) {
                placement.terms = self.variation.terms(run)?;
            }
        }
        Ok(self)
    }
}
