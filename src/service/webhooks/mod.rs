//! Telling other systems what happens.

mod dispatch;
mod drift;
mod failure;
mod message;
mod registry;
mod sender;
mod turn;
mod views;

pub use self::registry::WebhookRequest;
pub use self::sender::Sender;
pub use self::views::{DeliveryView, WebhookView};
