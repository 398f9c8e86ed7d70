//! Fetches what a plot shows, and draws it as SVG.

use plumbline_core::stored;
use plumbline_runs::{excerpt, name_list};

use super::records::COPIES;
use super::{Error, ErrorKind, Result, Service};
use crate::analysis::plot::{self, ScoredRun, View};
use crate::records::Record;
use crate::store::RunEntry;

const DEFAULT_WIDTH: u32 = 1000;
/// A dataset's plot shows its first runs, up to these limits.
const MOST_RUNS: usize = 100;
const MOST_VALUES: i64 = 4_000_000;

pub struct PlotRequest {
    pub view: View,
    /// Empty for all.
    pub channels: Vec<String>,
    /// Keeps this many of them, the most unusual first.
    pub top: Option<u8>,
    pub width: Option<u32>,
}

impl Service {
    pub async fn plot_score(&self, id: &str, request: PlotRequest) -> Result<String> {
        let (mut slot, bytes) = self.record_bytes(id).await?;
        let record: Record = slot.read(move || stored::from_bytes(&bytes)).await??;
        let model = match self.catalog.get(&record.score.model, record.score.version).await {
            Err(error) if error.kind == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let draw = move || {
            let run = ScoredRun { record: &record, model: model.as_deref() };
            Ok(run.draw(&request.signals_of(&run)?, request.view, request.width.unwrap_or(DEFAULT_WIDTH)))
        };
        slot.run(usize::MAX, draw).await?
    }

    pub async fn plot_dataset(&self, name: &str, width: Option<u32>) -> Result<String> {
        let dataset = self.dataset(name).await?;
        let entries = self.store.run_entries(&dataset).await?;
        let count = runs_to_draw(&entries, dataset.layout.signals.names().count());
        let samples = entries.iter().take(count as usize).map(|run| run.samples).sum();
        let mut slot = self.compute.slot_to_load(dataset.bytes_of(samples), COPIES)?;
        let runs = self.store.runs(dataset.id, count).await?;
        let draw = move || {
            let runs = runs.into_iter().map(|run| Ok(run.unpack()?)).collect::<Result<Vec<_>>>()?;
            Ok(plot::dataset(&dataset.layout, &runs, dataset.runs as usize, width.unwrap_or(DEFAULT_WIDTH)))
        };
        slot.run(usize::MAX, draw).await?
    }
}

fn runs_to_draw(entries: &[RunEntry], signals: usize) -> i64 {
    let (mut count, mut values) = (0, 0);
    for run in entries.iter().take(MOST_RUNS) {
        if values >= MOST_VALUES {
            break;
        }
        count += 1;
        values += signals as i64 * run.samples;
    }
    count
}

impl PlotRequest {
    fn signals_of(&self, run: &ScoredRun) -> Result<Vec<usize>> {
        let names = || run.record.layout.signals.names();
        let find = |name: &String| {
            names().position(|signal| signal == name).ok_or_else(|| {
                let (name, known) = (excerpt(name), name_list(names()));
                Error::invalid_field(format!("`channels` names `{name}`, but there are only {known}"))
            })
        };
        let mut signals = self.channels.iter().map(find).collect::<Result<Vec<_>>>()?;
        if signals.is_empty() {
            signals = run.signals_worth_drawing(self.view);
        }
        if let Some(top @ 1..) = self.top {
            signals.sort_by(|&a, &b| run.usualness(a).total_cmp(&run.usualness(b)));
            signals.truncate(top.into());
        }
        Ok(signals)
    }
}
