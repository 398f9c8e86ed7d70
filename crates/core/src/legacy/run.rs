//! A run and a layout of format 2, which are those of format 1 with what that lacks beside them.

use plumbline_runs::{Axis, Layout, MeasuredRun};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Run2 {
    base: MeasuredRun,
    group: String,
    is_confirmed_good: bool,
}

impl From<Run2> for MeasuredRun {
    fn from(Run2 { base, group, is_confirmed_good }: Run2) -> Self {
        Self { group, is_confirmed_good, ..base }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout2 {
    base: Layout,
    axis: Axis,
}

impl From<Layout2> for Layout {
    fn from(Layout2 { base, axis }: Layout2) -> Self {
        Self { axis, ..base }
    }
}
