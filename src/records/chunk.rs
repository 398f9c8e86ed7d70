//! Pieces of a run.

use std::ops::Range;

use plumbline_runs::MeasuredRun;

/// Samples `from..to` of a chunk.
pub fn part(chunk: &MeasuredRun, from: usize, to: usize) -> MeasuredRun {
    MeasuredRun {
        states: chunk.states.col_range(from..to),
        inputs: chunk.inputs.col_range(from..to),
        t: chunk.t.get(from..to).unwrap_or_default().to_vec(),
        notes: chunk.notes.clone(),
        ..MeasuredRun::default()
    }
}

/// Consecutive chunks as one run.
pub fn joined(chunks: impl IntoIterator<Item = MeasuredRun>) -> MeasuredRun {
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

/// The samples that a chunk repeats, if it gives other values for them than are stored. Each run comes with the
/// number of its first sample.
pub fn conflicting_samples(
    (first, chunk): (usize, &MeasuredRun),
    (stored_first, stored): (usize, &MeasuredRun),
) -> Option<Range<usize>> {
    let (from, to) =
        (first.max(stored_first), (first + chunk.samples()).min(stored_first + stored.samples()));
    let digest = |run: &MeasuredRun, first: usize| part(run, from - first, to - first).digest();
    (from < to && digest(chunk, first) != digest(stored, stored_first)).then_some(from..to)
}
