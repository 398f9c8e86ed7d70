//! What all handlers share.

use std::sync::Arc;
use std::time::Duration;

use super::origin::Origins;
use crate::service::Service;
use crate::service::access::Keyring;

pub struct App {
    pub service: Arc<Service>,
    pub keyring: Arc<Keyring>,
    pub origins: Origins,
    /// False for a process that only trains.
    pub serves: bool,
    /// How long a client may stall.
    pub client_timeout: Duration,
}

pub type AppState = axum::extract::State<Arc<App>>;
