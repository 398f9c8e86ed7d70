//! Events, and how they are sent to other systems by the Standard Webhooks specification.

mod event;
mod sender;

pub use self::event::{Event, EventKind};
pub use self::sender::{Sender, TIMEOUT, new_secret};
