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

/// Why memory could not be reserved.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Shortage {
    /// Other work holds the memory, so a later try may succeed.
    #[error("the service has no memory to spare for this request now; try again in a second")]
    Now,
    #[error(
        "this needs about {} MB of memory, and one request may take {} MB; send fewer or shorter runs, score \
         with `record=false`, or raise --memory-mb",
        needed >> 20,
        most >> 20
    )]
    /// The work needs more than one request may ever take.
    Always {
        /// The bytes that the work would hold in all.
        needed: usize,
        /// The bytes that one request may hold.
        most: usize,
    },
}

/// The memory that all requests and jobs of a process share.
pub struct Budget {
    all: usize,
    taken: AtomicUsize,
}

/// One request's share of a [`Budget`]. Clones are the same share, which is freed with the last of them.
#[derive(Clone)]
pub struct Reservation(Arc<ReservedBytes>);

struct ReservedBytes {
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
    /// A budget of four fifths of `process_bytes`, which leaves the rest to the program and its models.
    pub fn new(process_bytes: usize) -> Arc<Self> {
        Arc::new(Self { all: (process_bytes as f64 * SHARE_FOR_WORK) as usize, taken: AtomicUsize::new(0) })
    }

    /// The bytes that all reservations hold at present.
    pub fn taken(&self) -> usize {
        self.taken.load(Relaxed)
    }

    /// The most bytes that one reservation may hold, which leaves some for short requests.
    pub fn most_for_one(&self) -> usize {
        self.all - (self.all as f64 * SHARE_FOR_SMALL_WORK) as usize
    }

    /// Starts a reservation that holds no bytes yet.
    pub fn reservation(self: &Arc<Self>) -> Reservation {
        Reservation(Arc::new(ReservedBytes { budget: self.clone(), bytes: AtomicUsize::new(0) }))
    }
}

impl Reservation {
    /// A reservation without a limit, for a program that has the machine to itself.
    pub(crate) fn unbounded() -> Self {
        Budget::new(usize::MAX / 2).reservation()
    }

    /// The bytes that this reservation holds at present.
    pub fn bytes(&self) -> usize {
        self.0.bytes.load(Relaxed)
    }

    /// Reserves `more` bytes, or fails at once if the budget cannot spare them.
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

    /// Raises the reservation to `bytes`, unless it holds that many already.
    pub fn grow_to(&self, bytes: usize) -> Result<(), Shortage> {
        self.grow(bytes.saturating_sub(self.bytes()))
    }

    /// Raises or lowers the reservation to `bytes`, as when an earlier stage of the work has freed its memory.
    pub fn resize(&self, bytes: usize) -> Result<(), Shortage> {
        self.shrink_to(bytes);
        self.grow_to(bytes)
    }

    /// Returns to the budget whatever the reservation holds beyond `bytes`.
    pub fn shrink_to(&self, bytes: usize) {
        let before = self.0.bytes.fetch_min(bytes, Relaxed);
        self.0.budget.taken.fetch_sub(before.saturating_sub(bytes), Relaxed);
    }
}

impl Drop for ReservedBytes {
    fn drop(&mut self) {
        self.budget.taken.fetch_sub(*self.bytes.get_mut(), Relaxed);
    }
}
