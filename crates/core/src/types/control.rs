//! Progress and cancellation, shared between a training and whoever watches it.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

use plumbline_runs::{Error, ErrorCode, Result};

/// Lets another thread follow a training's progress, or cancel it.
#[derive(Debug, Default)]
pub struct TrainingControl {
    thousandths: AtomicU32,
    cancelled: AtomicBool,
}

impl TrainingControl {
    /// Asks the training to stop, which it soon does with the error `Cancelled`.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// The share of the training that is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        f64::from(self.thousandths.load(Relaxed)) / 1000.0
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            return Err(Error::new(ErrorCode::Cancelled, "training was cancelled"));
        }
        Ok(())
    }

    /// Progress never goes back.
    pub(crate) fn reached(&self, share: f64) -> Result<()> {
        self.thousandths.fetch_max((share * 1000.0) as u32, Relaxed);
        self.check()
    }

    /// Each call of the result moves the progress one of `calls` equal parts through `span`.
    pub(crate) fn counter(&self, span: Range<f64>, calls: usize) -> impl Fn() -> Result<()> + Sync {
        let done = AtomicUsize::new(0);
        move || {
            let share = (done.fetch_add(1, Relaxed) + 1) as f64 / calls as f64;
            self.reached(span.start + (span.end - span.start) * share)
        }
    }
}
