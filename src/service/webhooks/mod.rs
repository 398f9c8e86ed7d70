//! Telling other systems what happens.

mod dispatch;
mod drift;
mod registry;
mod sender;

pub use self::registry::{WebhookRequest, WebhookView};
pub use self::sender::Sender;
