//! The smallest faults that a version finds.

use serde::{Deserialize, Serialize};

/// The smallest fault of one kind in one channel with which nine good runs in ten fail, at the version's alpha. It
/// promises nothing about faults of other kinds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Sensitivity {
    /// The channel in which the fault was planted.
    pub channel: String,
    /// The kind of fault: `offset`, `gain`, `dent`, `noise` or `flat`, and in a channel that vibrates also `tone` or `click`.
    pub fault: String,
    /// False if even the largest size that was tried passes too often.
    pub found: bool,
    /// In `unit`, but for `gain` and `flat`, where it is a share: 0.031 is 3.1%. Unless `found`, it is the largest tried.
    pub size: f64,
    /// The channel's unit. It is empty if the channel has none, and for a share.
    pub unit: String,
    /// The size as a share of the curve's height, from a usual run's least reading to its greatest. For a share it equals `size`.
    pub relative_size: f64,
    /// The same in words.
    pub summary: String,
}

/// A retrained version and its parent, measured with the same faults in the same runs. Neither judged a run that it had
/// learnt.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PairedSensitivity {
    /// This version's figures.
    pub own: Vec<Sensitivity>,
    /// The parent's figures, in the same order.
    pub parent: Vec<Sensitivity>,
}
