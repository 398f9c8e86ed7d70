//! Capability and causes of failure over a model's scores.

use super::{Result, Service};
use crate::analysis::line::{self, Capability, ParetoRow};
use crate::store::ScoreFilter;

/// The moving range is taken over this many of the latest values, which settles it to about 1%.
const MOVING_RANGE_VALUES: i64 = 10_000;

impl Service {
    /// For the limits of the filter's version, or of the active one. Other versions count where they measured the same.
    pub async fn capability(&self, name: &str, filter: ScoreFilter) -> Result<Vec<Capability>> {
        let version = self.version_or_active(name, filter.version.map(|version| version as u32)).await?;
        let filter = ScoreFilter { model: Some(name.to_owned()), ..filter };
        let mut all = Vec::new();
        for limit in self.version(name, version).await?.recipe.limits {
            let latest = self.store.latest_values(&filter, limit.quantity(), MOVING_RANGE_VALUES).await?;
            let offset = latest.first().copied().unwrap_or(0.0);
            let moments = self.store.moments(&filter, limit.quantity(), offset).await?;
            all.push(Capability::of(limit, moments, offset, &latest));
        }
        Ok(all)
    }

    pub async fn pareto(&self, name: &str, filter: ScoreFilter) -> Result<Vec<ParetoRow>> {
        let counts = self.store.cause_counts(&ScoreFilter { model: Some(name.to_owned()), ..filter }).await?;
        if counts.is_empty() {
            self.model(name).await?;
        }
        Ok(line::pareto(counts))
    }
}
