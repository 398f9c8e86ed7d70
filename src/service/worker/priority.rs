//! Training gives way to scoring, but only once there is scoring to give way to.
//!
//! Threads in the idle class get next to no time while other programs fill the cores, and without
//! privileges there is no way back. So each job starts at the normal priority.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::detector::yield_while;

#[derive(Default)]
pub struct Priority {
    /// Set only with `threads` locked, so that no thread misses it.
    gives_way: Arc<AtomicBool>,
    threads: Mutex<Vec<i32>>,
}

impl Priority {
    /// For each of a job's threads to call as it starts.
    pub fn enter(&self) {
        yield_while(self.gives_way.clone());
        let mut threads = self.threads();
        threads.push(thread_id());
        if self.gives_way.load(Relaxed) {
            make_idle(thread_id());
        }
    }

    /// And as it ends, since its id may then be given to another.
    pub fn leave(&self) {
        self.threads().retain(|thread| *thread != thread_id());
    }

    pub fn give_way(&self) {
        let threads = self.threads();
        self.gives_way.store(true, Relaxed);
        threads.iter().copied().for_each(make_idle);
    }

    fn threads(&self) -> MutexGuard<'_, Vec<i32>> {
        self.threads.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(target_os = "linux")]
fn thread_id() -> i32 {
    rustix::thread::gettid().as_raw_nonzero().get()
}

/// Any other thread then takes its core as it wakes. With a low priority it would still finish its time slice.
#[cfg(target_os = "linux")]
fn make_idle(thread: i32) {
    // SAFETY: all zeros is a valid `sched_param`, and the call only reads it.
    if unsafe { libc::sched_setscheduler(thread, libc::SCHED_IDLE, &std::mem::zeroed()) } != 0 {
        tracing::debug!(error = %std::io::Error::last_os_error(), "training stays at the normal priority");
    }
}

#[cfg(not(target_os = "linux"))]
fn thread_id() -> i32 {
    0
}

#[cfg(not(target_os = "linux"))]
fn make_idle(_: i32) {}
