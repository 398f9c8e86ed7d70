//! The bound on the memory that requests and jobs may take together.
//!
//! Work reserves what it is about to need, and is refused if that is not there. Nothing waits while it holds a
//! reservation, so two large requests cannot block each other.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use plumbline_runs::{Error, ErrorCode};

/// Of the process's memory, this much is for work. The rest is for the program, models and the allocator's slack.
const SHARE_FOR_WORK: f64 = 0.8;
/// Of that, large work leaves this much to short requests.
const SHARE_FOR_SMALL_WORK: f64 = 0.08;
const SMALL_BYTES: usize = 4 << 20;

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Shortage {
    #[error("the service has no memory to spare for this request now; try again in a second")]
    Now,
    #[error(
        "this needs about {} MB of memory, and one request may take {} MB; send fewer or shorter runs, score \
         with `record=false`, or raise --memory-mb",
        needed >> 20,
        most >> 20
    )]
    Always { needed: usize, most: usize },
}

pub struct Budget {
    all: usize,
    taken: AtomicUsize,
}

/// One request's share. Clones are the same share, which is freed with the last of them.
#[derive(Clone)]
pub struct Reservation(Arc<Share>);

struct Share {
    budget: Arc<Budget>,
    bytes: AtomicUsize,
}

impl From<Shortage> for Error {
    fn from(shortage: Shortage) -> Self {
        let code = match shortage {
            Shortage::Now => ErrorCode::Overloaded,
            Shortage::Always { .. } => ErrorCode::TooLargeForMemory,
        };
        Self::new(code, shortage.to_string())
    }
}

impl Budget {
    pub fn new(process_bytes: usize) -> Arc<Self> {
        Arc::new(Self { all: (process_bytes as f64 * SHARE_FOR_WORK) as usize, taken: AtomicUsize::new(0) })
    }

    pub fn taken(&self) -> usize {
        self.taken.load(Relaxed)
    }

    pub fn most_for_one(&self) -> usize {
        self.all - (self.all as f64 * SHARE_FOR_SMALL_WORK) as usize
    }

    /// An empty one.
    pub fn reservation(self: &Arc<Self>) -> Reservation {
        Reservation(Arc::new(Share { budget: self.clone(), bytes: AtomicUsize::new(0) }))
    }
}

impl Reservation {
    /// For a command, which has the machine to itself.
    pub fn unbounded() -> Self {
        Budget::new(usize::MAX / 2).reservation()
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes.load(Relaxed)
    }

    pub fn grow(&self, more: usize) -> Result<(), Shortage> {
        let (budget, needed) = (&self.0.budget, self.bytes().saturating_add(more));
        let limit = if needed <= SMALL_BYTES { budget.all } else { budget.most_for_one() };
        if needed > limit {
            return Err(Shortage::Always { needed, most: limit });
        }
        let with_more = |taken: usize| Some(taken + more).filter(|&taken| taken <= limit || more == 0);
        budget.taken.fetch_update(Relaxed, Relaxed, with_more).map_err(|_| Shortage::Now)?;
        self.0.bytes.fetch_add(more, Relaxed);
        Ok(())
    }

    pub fn grow_to(&self, bytes: usize) -> Result<(), Shortage> {
        self.grow(bytes.saturating_sub(self.bytes()))
    }

    /// For when an earlier stage of the work has freed its memory.
    pub fn resize(&self, bytes: usize) -> Result<(), Shortage> {
        self.shrink_to(bytes);
        self.grow_to(bytes)
    }

    pub fn shrink_to(&self, bytes: usize) {
        let before = self.0.bytes.fetch_min(bytes, Relaxed);
        self.0.budget.taken.fetch_sub(before.saturating_sub(bytes), Relaxed);
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.budget.taken.fetch_sub(*self.bytes.get_mut(), Relaxed);
    }
}
