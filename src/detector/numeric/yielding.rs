//! Lets a background thread hand over its core in the midst of a long computation.
//!
//! Even in the idle class, a thread that Linux has given a core keeps it until the next tick, up to 10 ms.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

const TURN: Duration = Duration::from_micros(100);

thread_local! {
    /// Whether to yield, and when this thread last did.
    static BACKGROUND: RefCell<Option<(Arc<AtomicBool>, Instant)>> = const { RefCell::new(None) };
}

/// From now on, the calling thread yields while `wanted` is set.
pub fn yield_while(wanted: Arc<AtomicBool>) {
    BACKGROUND.set(Some((wanted, Instant::now())));
}

/// For the routines in which computations spend their time.
pub(super) fn offer_core() {
    BACKGROUND.with_borrow_mut(|background| {
        if let Some((wanted, last)) = background
            && wanted.load(Relaxed)
            && last.elapsed() > TURN
        {
            std::thread::yield_now();
            *last = Instant::now();
        }
    });
}
