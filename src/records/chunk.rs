//! Pieces of a run.

use std::ops::Range;

use plumbline_runs::{Condition, Conditions, MeasuredRun, Series};

/// Samples `from..to` of a chunk.
pub fn part(chunk: &MeasuredRun, from: usize, to: usize) -> MeasuredRun {
    MeasuredRun {
        states: chunk.states.col_range(from..to),
        inputs: chunk.inputs.col_range(from..to),
        t: chunk.t.get(from..to).unwrap_or_default().to_vec(),
        conditions: chunk.conditions.clone(),
        notes: chunk.notes.clone(),
        ..MeasuredRun::default()
    }
}

/// What is new in a chunk that begins with the stream's sample `first`, when `had` samples have arrived.
pub fn unseen_part(chunk: &MeasuredRun, first: usize, had: usize, dt: f64) -> MeasuredRun {
    let mut unseen = part(chunk, (had - first).min(chunk.samples()), chunk.samples());
    unseen.as_sent.clone_from(&chunk.as_sent);
    // Without stamps, those of `as_sent` count from the chunk's start.
    if chunk.t.is_empty() {
        unseen.shift_times(first as f64 * dt);
    }
    unseen
}

/// Consecutive chunks as one run, whose samples are `dt` apart.
pub fn joined(chunks: Vec<MeasuredRun>, dt: f64) -> MeasuredRun {
    let (as_sent, conditions) = (joined_as_sent(&chunks, dt), joined_conditions(&chunks));
    let whole = chunks.into_iter().reduce(|mut whole, chunk| {
        for sample in 0..chunk.samples() {
            whole.states.push_col(chunk.states.col(sample).iter().copied());
            whole.inputs.push_col(chunk.inputs.col(sample).iter().copied());
        }
        whole.t.extend(chunk.t);
        whole
    });
    let mut whole = MeasuredRun { as_sent, conditions, ..whole.unwrap_or_default() };
    mend_stamps(&mut whole.t, dt);
    whole
}

/// A number counts with its mean over the samples.
fn joined_conditions(chunks: &[MeasuredRun]) -> Conditions {
    let mut conditions: Conditions = chunks.iter().rev().flat_map(|chunk| chunk.conditions.clone()).collect();
    for (name, value) in &mut conditions {
        let Condition::Number(first) = *value else { continue };
        let parts = chunks
            .iter()
            .filter_map(|chunk| Some((chunk.conditions.get(name)?.number()?, chunk.samples() as f64)));
        let (drift, samples) = parts.fold((0.0, 0.0), |sums, (number, samples)| {
            (sums.0 + (number - first) * samples, sums.1 + samples)
        });
        *value = Condition::Number(first + drift / f64::max(samples, 1.0));
    }
    conditions
}

/// Empty unless some chunk was resampled.
fn joined_as_sent(chunks: &[MeasuredRun], dt: f64) -> Vec<Series> {
    let signals = chunks.iter().map(|chunk| chunk.as_sent.len()).max().unwrap_or(0);
    let (mut all, mut first) = (vec![Series::default(); signals], 0);
    for chunk in chunks {
        for (signal, whole) in all.iter_mut().enumerate() {
            let mut series = chunk.as_sent.get(signal).cloned().unwrap_or_else(|| chunk.series(signal));
            if series.t.is_empty() {
                series.t = (first..first + chunk.samples()).map(|sample| sample as f64 * dt).collect();
            }
            // Chunks may overlap.
            let repeated =
                series.t.iter().take_while(|&t| whole.t.last().is_some_and(|last| t <= last)).count();
            whole.t.extend(series.t.iter().skip(repeated));
            whole.values.extend(series.values.iter().skip(repeated));
        }
        first += chunk.samples();
    }
    all
}

/// Puts each stamp that lies ahead of the next one interval before that. Returns whether there was any.
pub fn mend_stamps(t: &mut [f64], dt: f64) -> bool {
    let (mut next, mut is_mended) = (f64::INFINITY, false);
    for stamp in t.iter_mut().rev().filter(|stamp| !stamp.is_nan()) {
        if *stamp > next {
            (*stamp, is_mended) = (next - dt, true);
        }
        next = *stamp;
    }
    is_mended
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
