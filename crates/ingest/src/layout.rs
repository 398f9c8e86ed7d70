//! The layout of a new dataset, from its first upload.

use std::collections::BTreeSet;

use plumbline_runs::interval::{check_dt, common_interval};
use plumbline_runs::{Axis, Error, ErrorCode, Layout, MeasuredRun, Result, Signals};

use crate::options::SizeLimits;

/// The layout of a new dataset. Unless given, signals are named `x1`, `u1` and so on, and `dt` comes from the time
/// stamps.
pub fn infer_layout(
    mut signals: Signals,
    units: Vec<String>,
    axis: Axis,
    dt: Option<f64>,
    runs: &[MeasuredRun],
    limits: &SizeLimits,
) -> Result<Layout> {
    let first = runs.first().ok_or_else(Error::no_runs)?;
    let (rows, width) = (first.samples(), first.states.rows());
    if signals.channels.is_empty() && width > 4.max(2 * rows) {
        let detail = format!(
            "`states` has {rows} rows of {width} values, so it seems transposed; send one row a sample, or name the `channels`"
        );
        return Err(Error::new(ErrorCode::Transposed, detail).in_run(&first.id));
    }
    limits
        .check_signals(width.max(signals.channels.len()) + first.inputs.rows().max(signals.inputs.len()))?;
    let numbered = |prefix: &str, count: usize| (1..=count).map(|n| format!("{prefix}{n}")).collect();
    if signals.channels.is_empty() {
        signals.channels = numbered("x", first.states.rows());
    }
    if signals.inputs.is_empty() {
        signals.inputs = numbered("u", first.inputs.rows());
    }
    signals.check()?;
    let conditions: BTreeSet<&String> = runs.iter().flat_map(|run| run.conditions.keys()).collect();
    Ok(Layout {
        signals,
        units,
        axis,
        conditions: conditions.into_iter().cloned().collect(),
        reading: None,
        dt: dt.map(check_dt).transpose()?.or_else(|| common_interval(runs.iter().map(|run| &run.t[..]))),
    })
}
