//! The reader alone. `tests/api/forms.rs` checks the same forms through the service.

mod layouts;
mod round_trip;
mod typed_columns;

use bytes::Bytes;

use super::error::Result;
use super::*;
use crate::detector::Signals;

struct Upload {
    layout: Layout,
    runs: Vec<RawRun>,
    reading: Reading,
}

fn upload(body: impl AsRef<[u8]>, query: &str) -> Result<Upload> {
    let limits = Limits { body_bytes: 1 << 20, ..Limits::default() };
    let files = Parcel::open(Bytes::copy_from_slice(body.as_ref()), &limits)?.files;
    let request =
        Request::<NoFields, NoFields>::read(&files, serde_urlencoded::from_str(query).unwrap(), limits)?;
    let mut found = request.runs(Wanted::New(&Signals::default()), None)?;
    let runs = found.take_all()?;
    let (signals, units) = found.signals.unwrap_or_default();
    let layout = Layout::of_upload(signals, units, None, &runs, &limits)?;
    let runs = layout.admit(runs, std::collections::HashSet::new())?.runs;
    Ok(Upload { layout, runs, reading: found.readings.remove(0) })
}
