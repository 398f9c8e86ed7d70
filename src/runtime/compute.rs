//! The threads that parse and score, and the bound on how much may wait for them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use plumbline_ingest::memory::{Budget, Reservation, Shortage};
use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

/// A request takes one place in the queue, and one more for each of these in its body.
const BYTES_A_PLACE: usize = 256 << 10;
/// Work of fewer operations takes about 0.1 ms at most, little more than handing it to another thread.
const TRIVIAL_OPERATIONS: usize = 3_000_000;
/// What reading or writing a byte of text costs, in the time of floating-point operations.
pub const OPERATIONS_A_BYTE: usize = 200;

/// Work that has reserved this much takes so long that a bench must not wait behind it.
const BULK_BYTES: usize = 32 << 20;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the service is at its limit; try again in a second")]
    Overloaded,
    #[error("a computation panicked")]
    Panicked,
}

pub struct Compute {
    threads: ThreadPool,
    bulk_threads: ThreadPool,
    pub memory: Arc<Budget>,
    places: Arc<Semaphore>,
    all_places: usize,
    /// Under half of all places, so that two large uploads cannot shut out the benches.
    most_places_a_request: usize,
}

/// One request's use of the threads. It keeps its place in the queue, and its memory, until it is dropped.
pub struct ComputeSlot<'a> {
    compute: &'a Compute,
    body_bytes: usize,
    permit: Option<Arc<OwnedSemaphorePermit>>,
    pub memory: Reservation,
}

impl Compute {
    pub fn new(places: usize, memory_bytes: usize) -> anyhow::Result<Self> {
        Ok(Self {
            threads: ThreadPoolBuilder::new().thread_name(|number| format!("compute-{number}")).build()?,
            bulk_threads: ThreadPoolBuilder::new().thread_name(|number| format!("bulk-{number}")).build()?,
            memory: Budget::new(memory_bytes),
            places: Arc::new(Semaphore::new(places)),
            all_places: places,
            most_places_a_request: (places * 2 / 5).max(1),
        })
    }

    pub fn places_taken(&self) -> usize {
        self.all_places - self.places.available_permits()
    }

    pub fn slot(&self, body_bytes: usize) -> ComputeSlot<'_> {
        self.slot_with(body_bytes, self.memory.reservation())
    }

    /// For a request whose body holds `memory` already.
    pub fn slot_with(&self, body_bytes: usize, memory: Reservation) -> ComputeSlot<'_> {
        ComputeSlot { compute: self, body_bytes, permit: None, memory }
    }

    /// For work on this many stored bytes, before they are fetched. It takes `factor` times as many.
    pub fn slot_to_load(&self, bytes: usize, factor: usize) -> Result<ComputeSlot<'_>, Shortage> {
        let slot = self.slot(bytes);
        slot.memory.grow(bytes.saturating_mul(factor)).map(|()| slot)
    }
}

impl ComputeSlot<'_> {
    /// Runs work whose cost is that of reading the body.
    pub async fn read<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        self.read_bytes(self.body_bytes, work).await
    }

    /// Runs work whose cost is that of reading this much text.
    pub async fn read_bytes<T: Send + 'static>(
        &mut self,
        bytes: usize,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        self.run(bytes.saturating_mul(OPERATIONS_A_BYTE), work).await
    }

    /// Runs work of about `operations`. Only a request's first turn on the threads can be refused.
    pub async fn run<T: Send + 'static>(
        &mut self,
        operations: usize,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        if operations < TRIVIAL_OPERATIONS {
            return Ok(work());
        }
        if self.permit.is_none() {
            let places = (1 + self.body_bytes / BYTES_A_PLACE).min(self.compute.most_places_a_request);
            let permit = self.compute.places.clone().try_acquire_many_owned(places as u32);
            self.permit = Some(Arc::new(permit.map_err(|_| Error::Overloaded)?));
        }
        // The work holds its place and memory too, or a client that hangs up would free them too early.
        let permit = (self.permit.clone(), self.memory.clone());
        let threads =
            if self.memory.bytes() > BULK_BYTES { &self.compute.bulk_threads } else { &self.compute.threads };
        let (sender, receiver) = oneshot::channel();
        threads.spawn(move || {
            if !sender.is_closed() {
                let outcome = catch_unwind(AssertUnwindSafe(work));
                drop(permit);
                let _ = sender.send(outcome);
            }
        });
        receiver.await.ok().and_then(Result::ok).ok_or(Error::Panicked)
    }
}
