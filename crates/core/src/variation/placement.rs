//! Where one run stands in all that varies among good runs.

use std::sync::Arc;

use plumbline_runs::{GriddedRun, Result};
use serde::{Deserialize, Serialize};

use super::alignment::{Alignment, Timing};
use super::condition::{KnownCondition, Seen};
use super::kinds::Kinds;
use super::terms::Terms;
use super::vibration::Vibration;
use crate::numeric::join;
use crate::vibration::Analysis;

/// The default is that of a model whose good runs are all taken as alike.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variation {
    pub conditions: Vec<KnownCondition>,
    /// Each run's kind is one more condition.
    pub kinds: Option<Kinds>,
    terms: Terms,
    /// For runs that follow a programme.
    pub alignment: Option<Alignment>,
    /// For runs with channels that vibrate.
    pub vibration: Option<Vibration>,
}

#[derive(Clone, Debug, Default)]
pub struct Placement {
    /// From `KnownCondition::value`, for each of the model's conditions.
    pub conditions: Vec<f64>,
    /// Of its conditions and its kind. Empty if the model has neither.
    pub terms: Vec<f64>,
    pub timing: Option<Timing>,
    /// Of the whole run's vibration.
    pub analysis: Option<Arc<Analysis>>,
}

impl Variation {
    /// `decay` is as in `VariationTuning`.
    pub fn learn(
        runs: &[GriddedRun],
        conditions: Vec<KnownCondition>,
        kinds: Option<Kinds>,
        alignment: Option<Alignment>,
        vibration: Option<Vibration>,
        decay: f64,
    ) -> Result<Self> {
        let is_category = conditions.iter().map(|condition| matches!(condition.seen, Seen::Categories(_)));
        let is_category = is_category.chain(kinds.iter().map(|_| true)).collect();
        let variation = Self { conditions, kinds, terms: Terms::default(), alignment, vibration };
        let coordinates: Vec<Vec<f64>> =
            runs.iter().map(|run| variation.coordinates(run)).collect::<Result<_>>()?;
        Ok(Self { terms: Terms::fit(is_category, &coordinates, decay), ..variation })
    }

    /// Refuses a run whose conditions are missing or unknown. `mended` is the same run with stand-ins in its gaps.
    pub fn place(&self, run: &GriddedRun, mended: &GriddedRun) -> Result<Placement> {
        let (timing, analysis) = join(
            || self.alignment.as_ref().map(|alignment| alignment.timing(mended)),
            || self.vibration.as_ref().map(|vibration| vibration.analyse(run, mended, 0..run.samples())),
        );
        Ok(Placement {
            conditions: self
                .conditions
                .iter()
                .map(|condition| condition.value(mended))
                .collect::<Result<_>>()?,
            terms: self.terms(mended)?,
            timing,
            analysis: analysis.transpose()?.flatten().map(Arc::new),
        })
    }

    /// Refuses what `place` would.
    pub fn check(&self, run: &GriddedRun) -> Result<()> {
        self.conditions.iter().try_for_each(|condition| condition.value(run).map(drop))
    }

    pub fn terms(&self, run: &GriddedRun) -> Result<Vec<f64>> {
        Ok(self.terms.of(&self.coordinates(run)?))
    }

    fn coordinates(&self, run: &GriddedRun) -> Result<Vec<f64>> {
        let of_conditions = self.conditions.iter().map(|condition| condition.coordinate(run));
        of_conditions.chain(self.kinds.iter().map(|kinds| Ok(kinds.of(run) as f64))).collect()
    }
}
