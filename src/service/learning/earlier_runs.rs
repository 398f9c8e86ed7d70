//! The runs that a version was trained on, as far as its datasets still hold them.

use plumbline_core::spread_indices;
use plumbline_runs::{Layout, MeasuredRun};

use crate::service::{Result, Service};
use crate::store::{Dataset, RunEntry, StoredRun};

/// Some of a dataset's runs, not yet read.
#[derive(Default)]
pub struct EarlierRuns {
    dataset: Option<Dataset>,
    pub entries: Vec<RunEntry>,
}

impl EarlierRuns {
    /// Keeps up to `most`, evenly spread, and fewer if they hold more than `most_values` numbers.
    pub fn thin_out(&mut self, most: usize, most_values: usize) {
        let signals = self.dataset.as_ref().map_or(0, |dataset| dataset.layout.signals.names().count());
        let values = signals * self.entries.iter().map(|run| run.samples as usize).sum::<usize>();
        let affordable = (self.entries.len() * most_values).div_ceil(values.max(1));
        let kept = spread_indices(self.entries.len(), most.min(affordable));
        let entries = std::mem::take(&mut self.entries).into_iter().enumerate();
        self.entries =
            entries.filter(|(place, _)| kept.binary_search(place).is_ok()).map(|(_, run)| run).collect();
    }
}

impl Service {
    /// The dataset may have been deleted, added to or replaced since, so `was_learnt` is asked of each run.
    pub(super) async fn earlier_runs(
        &self,
        name: &str,
        was_learnt: impl Fn(&RunEntry) -> bool,
    ) -> Result<EarlierRuns> {
        let Some(dataset) = self.store.dataset(name).await? else { return Ok(EarlierRuns::default()) };
        let mut entries = self.store.run_entries(&dataset).await?;
        entries.retain(was_learnt);
        Ok(EarlierRuns { dataset: Some(dataset), entries })
    }

    /// With the signals and units of `layout`. Runs that do not fit it are left out.
    pub(super) async fn read_earlier(&self, runs: EarlierRuns, layout: &Layout) -> Result<Vec<MeasuredRun>> {
        let Some(dataset) = runs.dataset else { return Ok(Vec::new()) };
        let mut stored = Vec::new();
        for entry in &runs.entries {
            stored.extend(self.store.run(dataset.id, &entry.id).await?);
        }
        let (mut slot, layout) =
            (self.compute.slot(stored.iter().map(StoredRun::bytes).sum()), layout.clone());
        let read = move || {
            let runs = stored.into_iter().map(|run| Ok(run.unpack()?)).collect::<Result<Vec<_>>>()?;
            let adopted =
                |run| layout.adopt(run, &dataset.layout).and_then(|run| layout.fit_to_learn(run)).ok();
            Ok(runs.into_iter().filter_map(adopted).collect())
        };
        slot.read(read).await?
    }
}
