//! Fetches what a plot shows, and draws it.

use std::collections::BTreeSet;

use plumbline_core::Sensitivity;
use plumbline_runs::{Signals, excerpt, name_list};

use super::datasets::no_run;
use super::{Error, ErrorKind, Result, Service, ServiceCode};
use crate::analysis::plot::{self, DatasetRuns, Figure, MOST_PANELS, ScoredRun, View, Zoom};
use crate::records::COPIES_TO_LOAD;
use crate::store::{RunEntry, StoredRun};

/// A dataset's plot shows its first runs, up to these limits.
const MOST_RUNS: usize = 100;
const MOST_VALUES: i64 = 4_000_000;

#[derive(Clone, Copy)]
pub enum PlotFormat {
    Svg,
    Json(Zoom),
}

pub struct DatasetPlotRequest {
    /// Empty for all.
    pub channels: Vec<String>,
    /// The id of a run to draw on top.
    pub run: Option<String>,
    pub width: Option<u32>,
}

pub struct PlotRequest {
    pub view: View,
    /// Empty for all.
    pub channels: Vec<String>,
    /// Keeps this many of them, the most unusual first.
    pub top: Option<u8>,
    pub width: Option<u32>,
}

/// Which of a version's smallest faults to show. What is left open is chosen.
pub struct SensitivityPlotRequest {
    pub channel: Option<String>,
    pub fault: Option<String>,
    pub width: Option<u32>,
}

impl Service {
    pub async fn plot_sensitivity(
        &self,
        name: &str,
        version: i64,
        request: SensitivityPlotRequest,
        format: PlotFormat,
    ) -> Result<String> {
        let report = self.version(name, version).await?.report;
        let model = self.catalog.get(name, version).await?;
        let draw = move || {
            let figures = report.map(|report| report.sensitivity).unwrap_or_default();
            let drawn = plot::sensitivity(&model, request.choose(&figures)?, request.width);
            format.write(drawn.ok_or_else(not_measured)?)
        };
        self.compute.slot(0).run(usize::MAX, draw).await?
    }

    pub async fn plot_score(&self, id: &str, request: PlotRequest, format: PlotFormat) -> Result<String> {
        let (mut slot, record) = self.record_with_samples(id).await?;
        let model = match self.catalog.get(&record.score.model, record.score.version).await {
            Err(error) if error.kind == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let draw = move || {
            let run = ScoredRun { record: &record, model: model.as_deref() };
            format.write(run.draw(&request.signals_of(&run)?, request.view, request.width))
        };
        slot.run(usize::MAX, draw).await?
    }

    pub async fn plot_dataset(
        &self,
        name: &str,
        request: DatasetPlotRequest,
        format: PlotFormat,
    ) -> Result<String> {
        let dataset = self.dataset(name).await?;
        let entries = self.store.run_entries(&dataset).await?;
        let all = dataset.layout.signals.names().count();
        let mut signals = named_signals(&request.channels, &dataset.layout.signals)?;
        if signals.is_empty() {
            signals = (0..all).collect();
        }
        let count = runs_to_draw(&entries, all.max(signals.len().min(MOST_PANELS)));
        let is_loaded = |(place, run): &(usize, &RunEntry)| {
            *place < count as usize || Some(&run.id) == request.run.as_ref()
        };
        let samples = entries.iter().enumerate().filter(is_loaded).map(|(_, run)| run.samples).sum();
        let mut slot = self.compute.slot_to_load(dataset.bytes_of(samples), COPIES_TO_LOAD)?;
        let runs = self.store.runs(dataset.id, count).await?;
        let marked = match &request.run {
            Some(id) => Some(self.store.run(dataset.id, id).await?.ok_or_else(|| no_run(name, id))?),
            None => None,
        };
        let draw = move || {
            let runs = runs.into_iter().map(|run| Ok(run.unpack()?)).collect::<Result<Vec<_>>>()?;
            let marked = marked.map(StoredRun::unpack).transpose()?;
            let runs = DatasetRuns { layout: &dataset.layout, runs, total: dataset.runs as usize, marked };
            format.write(runs.draw(&signals, request.width))
        };
        slot.run(usize::MAX, draw).await?
    }
}

impl PlotFormat {
    fn write(self, figure: Figure) -> Result<String> {
        match self {
            Self::Svg => Ok(figure.to_svg()),
            Self::Json(zoom) => serde_json::to_string(&figure.into_data(zoom)).map_err(Error::internal),
        }
    }
}

fn named_signals(names: &[String], signals: &Signals) -> Result<Vec<usize>> {
    let find = |name: &String| {
        signals.names().position(|signal| signal == name).ok_or_else(|| {
            let (name, known) = (excerpt(name), name_list(signals.names()));
            Error::invalid_field(format!("`channels` names `{name}`, but there are only {known}"))
        })
    };
    names.iter().map(find).collect()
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

fn not_measured() -> Error {
    Error::invalid(
        ServiceCode::SensitivityNotMeasured,
        "this version's sensitivity was not measured; train it again, with the method `auto`",
    )
}

impl SensitivityPlotRequest {
    /// A dent is the easiest to see, so it comes first if it is smaller than the signal.
    fn choose<'a>(&self, figures: &'a [Sensitivity]) -> Result<&'a Sensitivity> {
        let all: Vec<&Sensitivity> = figures.iter().collect();
        let of_channel = narrowed(all, "channel", self.channel.as_ref(), |figure| &figure.channel)?;
        let figures = narrowed(of_channel, "fault", self.fault.as_ref(), |figure| &figure.fault)?;
        let rank =
            |figure: &Sensitivity| (!figure.found, figure.relative_size >= 1.0, figure.fault != "dent");
        let plainest = |a: &&Sensitivity, b: &&Sensitivity| {
            rank(a).cmp(&rank(b)).then(a.relative_size.total_cmp(&b.relative_size))
        };
        figures.into_iter().min_by(plainest).ok_or_else(not_measured)
    }
}

/// Keeps the figures that have the name which the query's `field` asks for, if it does.
fn narrowed<'a>(
    mut figures: Vec<&'a Sensitivity>,
    field: &str,
    wanted: Option<&String>,
    name_of: fn(&Sensitivity) -> &String,
) -> Result<Vec<&'a Sensitivity>> {
    let Some(wanted) = wanted.filter(|_| !figures.is_empty()) else { return Ok(figures) };
    let known: BTreeSet<&String> = figures.iter().map(|&figure| name_of(figure)).collect();
    if !known.contains(wanted) {
        let (wanted, known) = (excerpt(wanted), name_list(known));
        return Err(Error::invalid_field(format!(
            "`{field}` is `{wanted}`, but there are figures only for {known}"
        )));
    }
    figures.retain(|figure| name_of(figure) == wanted);
    Ok(figures)
}

impl PlotRequest {
    fn signals_of(&self, run: &ScoredRun) -> Result<Vec<usize>> {
        let mut signals = named_signals(&self.channels, &run.record.layout.signals)?;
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
