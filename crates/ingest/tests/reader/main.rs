//! The reader through its public items. The service's tests check the same forms over HTTP.

mod exports;
mod layouts;
mod logs;
mod round_trip;
mod silence;

use bytes::Bytes;
use plumbline_ingest::memory::Budget;
use plumbline_ingest::{
    FileField, NoFields, Reading, Request, SizeLimits, UnpackedBody, Wanted, infer_layout,
};
use plumbline_runs::{Layout, MeasuredRun, NewRuns, Result, Signals, Warning};

struct Upload {
    layout: Layout,
    runs: Vec<MeasuredRun>,
    reading: Reading,
    /// What the option `fields` takes from the first run's file.
    fields: Vec<FileField>,
    warnings: Vec<Warning>,
}

fn upload(body: impl AsRef<[u8]>, query: &str) -> Result<Upload> {
    let limits = SizeLimits { body_bytes: 1 << 20, ..SizeLimits::default() };
    let memory = Budget::new(1 << 30).reservation();
    let files = UnpackedBody::open(Bytes::copy_from_slice(body.as_ref()), &limits, &memory)?.files;
    let pairs: Vec<(String, String)> = serde_urlencoded::from_str(query).unwrap();
    let (stated, options): (Vec<_>, Vec<_>) = pairs.into_iter().partition(|(name, _)| name == "dt");
    let dt = stated.first().map(|(_, dt)| dt.parse().unwrap());
    let options = serde_urlencoded::from_str(&serde_urlencoded::to_string(options).unwrap()).unwrap();
    let request = Request::<NoFields, NoFields>::read(&files, options, None, limits, memory)?;
    let mut found = request.runs(Wanted::New(&Signals::default()), dt)?;
    let fields = found.entries.first().map(|entry| entry.fields.clone()).unwrap_or_default();
    let runs = found.take_all()?;
    let (signals, units) = found.signals.unwrap_or_default();
    let layout = infer_layout(signals, units, found.axis, dt, &runs, &limits)?;
    let NewRuns { runs, mut warnings } = layout.admit(runs, std::collections::HashSet::new())?;
    warnings.extend(found.warnings);
    Ok(Upload { layout, runs, warnings, fields, reading: found.readings.remove(0) })
}
