//! JSON on its way to the client.

use plumbline_ingest::memory::Reservation;

use crate::records::Json;

/// Its parts in order. It holds their memory until it is sent.
pub struct Answer {
    pub parts: Vec<Json>,
    pub memory: Reservation,
}

impl Answer {
    pub(super) fn of(json: Json, memory: &Reservation) -> Self {
        Self { parts: vec![json], memory: memory.clone() }
    }
}
