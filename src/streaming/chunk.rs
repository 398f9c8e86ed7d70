//! Pieces of a run.

use crate::ingest::{Error, RawRun};

/// Samples `from..to` of a chunk.
pub fn part(chunk: &RawRun, from: usize, to: usize) -> RawRun {
    RawRun {
        states: chunk.states.col_range(from..to),
        inputs: chunk.inputs.col_range(from..to),
        t: chunk.t.get(from..to).unwrap_or_default().to_vec(),
        notes: chunk.notes.clone(),
        ..RawRun::default()
    }
}

/// Consecutive chunks as one run.
pub fn joined(chunks: impl IntoIterator<Item = RawRun>) -> RawRun {
    let whole = chunks.into_iter().reduce(|mut whole, chunk| {
        for sample in 0..chunk.samples() {
            whole.states.push_col(chunk.states.col(sample).iter().copied());
            whole.inputs.push_col(chunk.inputs.col(sample).iter().copied());
        }
        whole.t.extend(chunk.t);
        whole
    });
    whole.unwrap_or_default()
}

/// Refuses a chunk that gives other values for samples that are stored. Each comes with the number of its first sample.
pub fn check_repeat(
    (first, chunk): (usize, &RawRun),
    (stored_first, stored): (usize, &RawRun),
) -> Result<(), Error> {
    let (from, to) =
        (first.max(stored_first), (first + chunk.samples()).min(stored_first + stored.samples()));
    if from >= to
        || part(chunk, from - first, to - first).digest()
            == part(stored, from - stored_first, to - stored_first).digest()
    {
        return Ok(());
    }
    let detail = format!(
        "samples {from} to {} were sent before with other values; `offset` is the number of samples before this chunk",
        to - 1
    );
    Err(Error::new("chunk_differs", detail))
}
