//! Reads one machine's folder: `train.csv`, `good.csv`, `bad.csv` and perhaps `set.json`.

use std::fs;
use std::path::Path;

use anyhow::Context;
use plumbline_ingest::{NoFields, Request, SizeLimits, Wanted, infer_layout};
use plumbline_runs::{GriddedRun, Layout, MeasuredRun, Repairs, Signals};
use serde::Deserialize;

use crate::machine::Machine;

#[derive(Default, Deserialize)]
struct Description {
    #[serde(default)]
    inputs: Vec<String>,
    #[serde(default)]
    conditions: Vec<String>,
    speed: Option<String>,
}

pub fn read_machine(folder: &Path) -> anyhow::Result<Machine> {
    let description: Description = match fs::read(folder.join("set.json")) {
        Ok(json) => serde_json::from_slice(&json)
            .with_context(|| format!("cannot read set.json in {}", folder.display()))?,
        Err(_) => Description::default(),
    };
    let mut layout = None;
    let mut read = |file: &str| {
        let path = folder.join(file);
        read_runs(&path, &description, &mut layout).with_context(|| format!("cannot read {}", path.display()))
    };
    let (training, good, bad) = (read("train.csv")?, read("good.csv")?, read("bad.csv")?);
    Ok(Machine {
        signals: layout.context("there are no runs")?.signals,
        speed: description.speed,
        training,
        good,
        bad,
    })
}

/// The first file settles the layout, as an upload would.
fn read_runs(
    path: &Path,
    description: &Description,
    layout: &mut Option<Layout>,
) -> anyhow::Result<Vec<GriddedRun>> {
    let request =
        Request::<NoFields, NoFields>::of_file(fs::read(path)?)?.with_conditions(&description.conditions);
    let asked = Signals { channels: Vec::new(), inputs: description.inputs.clone() };
    let mut found = match &layout {
        Some(layout) => request.runs_for(layout, None)?,
        None => request.runs(Wanted::New(&asked), None)?,
    };
    let measured = found.take_all()?;
    let layout = match layout {
        Some(layout) => layout,
        None => {
            let (signals, units) = found.signals.context("it is not a table")?;
            layout.insert(infer_layout(signals, units, found.axis, None, &measured, &SizeLimits::default())?)
        }
    };
    let place = |run: &MeasuredRun| {
        run.check(&layout.signals).and_then(|()| layout.place(run, None, &mut Repairs::default()))
    };
    Ok(measured.iter().map(place).collect::<Result<_, _>>()?)
}
