//! The signals that a request looks for.

use plumbline_runs::Signals;

/// The signals to pick from tables.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// For a new dataset. With no channels named, every column that has no other use is one.
    New(&'a Signals),
    /// With the unit of each, if known.
    Known(&'a Signals, &'a [String]),
}

impl<'a> Wanted<'a> {
    pub(super) fn signals(self) -> &'a Signals {
        let (Self::New(signals) | Self::Known(signals, _)) = self;
        signals
    }

    /// Whether the table is left to say what the channels are.
    pub(super) fn is_open(self) -> bool {
        matches!(self, Self::New(asked) if asked.channels.is_empty())
    }
}
