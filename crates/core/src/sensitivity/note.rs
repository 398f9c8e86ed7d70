//! Says what the figures rest on, and what was left out.

use plumbline_runs::{Signals, name_list};

use super::effort::Effort;
use super::scale::ChannelScale;

/// `scales` has the channels that change. `window` is the samples of each of the `runs`, if they were cut from logs.
pub fn note(
    effort: Effort,
    scales: &[ChannelScale],
    signals: &Signals,
    runs: usize,
    window: Option<usize>,
) -> String {
    let runs = runs.min(effort.trials);
    let carriers = window.map_or("runs".to_owned(), |samples| format!("windows of {samples} samples"));
    let rough = if runs < Effort::USUAL_TRIALS { ", so the figures are rough" } else { "" };
    let mut note = format!("Faults were planted in {runs} held-out {carriers}{rough}.");

    let left_out: Vec<&String> =
        scales[effort.channels..].iter().map(|scale| &signals.channels[scale.channel]).collect();
    if !left_out.is_empty() {
        note += &format!(
            " To bound the time, only the first {} of {} channels were measured, and not {}.",
            effort.channels,
            scales.len(),
            name_list(left_out)
        );
    }
    let is_constant = |&channel: &usize| scales.iter().all(|scale| scale.channel != channel);
    let constant: Vec<&String> =
        (0..signals.channels.len()).filter(is_constant).map(|channel| &signals.channels[channel]).collect();
    if !constant.is_empty() {
        note += &format!(" There is no figure for {}, which never changed in training.", name_list(constant));
    }
    note + " Fixed limits are not counted. The figures promise nothing about faults of other kinds."
}
