//! Progress and cancellation, shared between a training and whoever watches it.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};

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

    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Progress never goes back.
    pub fn reached(&self, share: f64) -> Result<()> {
        self.thousandths.fetch_max((share * 1000.0) as u32, Relaxed);
        self.check()
    }

    /// Each call of the result moves the progress one of `calls` equal parts through `span`.
    pub fn counter(&self, span: Range<f64>, calls: usize) -> impl Fn() -> Result<()> + Sync {
        let done = AtomicUsize::new(0);
        move || {
            let share = (done.fetch_add(1, Relaxed) + 1) as f64 / calls as f64;
            self.reached(span.start + (span.end - span.start) * share)
        }
    }
}
