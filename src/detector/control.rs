//! Progress and cancellation, shared between a training and whoever watches it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::error::{Error, Result};

#[derive(Debug, Default)]
pub struct Control {
    thousandths: AtomicU32,
    cancelled: AtomicBool,
}

impl Control {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn progress(&self) -> f64 {
        f64::from(self.thousandths.load(Relaxed)) / 1000.0
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Progress never goes back.
    pub(super) fn reached(&self, share: f64) -> Result<()> {
        self.thousandths.fetch_max((share * 1000.0) as u32, Relaxed);
        self.check()
    }
}
