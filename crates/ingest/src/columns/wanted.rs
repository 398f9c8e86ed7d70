//! The signals that a request looks for.

use plumbline_runs::Signals;

/// The signals to pick from tables.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// The signals asked for in a new dataset. If no channel is named, every column that has no other use is one.
    New(&'a Signals),
    /// The signals of an existing dataset or model, and the units to convert them to, if known.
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
