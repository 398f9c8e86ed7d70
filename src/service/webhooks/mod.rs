//! Telling other systems what happens.

mod dispatch;
mod drift;
mod registry;

pub use self::registry::{WebhookRequest, WebhookView};
