//! The memory that scoring takes, worked out beforehand. `benches/overload.py memory` checks the figures.

use plumbline_core::ModelVersion;
use plumbline_ingest::BYTES_A_PLACED_SAMPLE;
use plumbline_runs::{Error, ErrorCode, MeasuredRun};

use super::options::ScoreOptions;
use super::step_list::json_bytes_a_step;

/// How many times its size stored data take at once: in the database's driver, as bytes, unpacked and in use.
pub const COPIES_TO_LOAD: usize = 4;
/// Neither database stores a longer value.
const LARGEST_RECORD: usize = 950_000_000;
/// A step has five numbers for each channel.
const NUMBERS_A_STEP: usize = 5;
/// The record itself, and what the database's driver makes of it.
const COPIES_OF_A_RECORD: usize = 4;
/// What the tests take for each sample of a signal, in numbers.
const WORKING_NUMBERS: usize = 4;
/// A score's results, as values and as JSON.
const BYTES_A_SIGNAL: usize = 4096;

/// The most that runs of these lengths take at once, from reading them to sending their answer.
pub fn memory_to_score(
    model: &ModelVersion,
    lengths: impl Iterator<Item = usize>,
    options: &ScoreOptions,
) -> Result<usize, Error> {
    let (runs, samples, longest) =
        lengths.fold((0, 0, 0), |(runs, all, longest), length| (runs + 1, all + length, length.max(longest)));
    let (channels, signals) = (model.layout.signals.channels.len(), model.layout.signals.names().count());
    let (of_run, of_steps) =
        (size_of::<f64>() * (signals + 1), size_of::<f64>() * (NUMBERS_A_STEP * channels + 1));
    let is_kept = options.record != Some(false);
    if is_kept && longest * (of_run + of_steps) > LARGEST_RECORD {
        let most = LARGEST_RECORD / (of_run + of_steps);
        let detail = format!(
            "a record of this model holds at most {most} samples; cut the run, or add `record=false`"
        );
        return Err(Error::new(ErrorCode::BodyTooLarge, detail));
    }
    let at_once = samples.min(longest * rayon::current_num_threads());
    let of_answer =
        if options.step_options().steps == Some(false) { 0 } else { of_steps + size_of::<usize>() };
    let of_record = if is_kept { of_run + of_steps } else { 0 };
    let working = at_once * (BYTES_A_PLACED_SAMPLE + (1 + WORKING_NUMBERS) * of_run + of_steps);
    let storing = at_once * (COPIES_OF_A_RECORD - 1) * of_record;
    let kept = samples * (of_answer + of_record.max(of_run));
    Ok(kept + working.max(storing) + runs * (signals + 1) * BYTES_A_SIGNAL * (1 + usize::from(is_kept)))
}

/// What a run takes beyond that if it was resampled, and so also holds its samples as they were sent.
pub fn memory_as_sent(run: &MeasuredRun) -> usize {
    (1 + COPIES_OF_A_RECORD) * run.bytes_as_sent()
}

/// Whether the answers to so many samples are short enough to be written at once.
pub fn has_short_answer(model: &ModelVersion, samples: usize) -> bool {
    samples * json_bytes_a_step(model.layout.signals.channels.len()) <= super::record::SHORT_ANSWER_BYTES
}
