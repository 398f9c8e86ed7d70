//! A relay on a bench: it scores with copies of the server's versions, and hands each record over when it can.

mod outbox;
mod state;
mod upstream;
mod versions;

pub use self::state::Relay;
pub use self::upstream::Upstream;
