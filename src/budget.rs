//! One predicate for every limit and interruption.
//!
//! Every long loop calls [`Budget::spend`] with an estimate of its work, in ticks of roughly ten
//! nanoseconds. Ticks depend on the input alone, so a schedule built on them is reproducible.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// Why a computation ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interrupt {
    Timeout,
    Memory,
    Cancelled,
    /// The work allowed is used up, or another technique has answered.
    Spent,
}

/// A handle on a running call, to cancel it or to watch its progress from another thread.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Signals>);

#[derive(Debug, Default)]
struct Signals {
    cancelled: AtomicBool,
    depth: AtomicUsize,
}

impl Monitor {
    /// Makes every call that uses this handle, now or later, end without an answer.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Ordering::Relaxed);
    }

    /// The greatest number of steps that the search has looked ahead so far.
    pub fn depth(&self) -> usize {
        self.0.depth.load(Ordering::Relaxed)
    }

    pub(crate) fn reach(&self, depth: usize) {
        self.0.depth.fetch_max(depth, Ordering::Relaxed);
    }
}

/// The limits of one call, shared by all its threads.
#[derive(Clone, Debug, Default)]
pub(crate) struct Limits {
    pub(crate) deadline: Option<Instant>,
    /// Resident bytes of the whole process.
    pub(crate) memory: Option<usize>,
    pub(crate) monitor: Monitor,
}

impl Limits {
    pub(crate) fn check_time(&self, now: Instant) -> Result<(), Interrupt> {
        if self.monitor.0.cancelled.load(Ordering::Relaxed) {
            Err(Interrupt::Cancelled)
        } else if self.deadline.is_some_and(|deadline| now >= deadline) {
            Err(Interrupt::Timeout)
        } else {
            Ok(())
        }
    }

    pub(crate) fn check_memory(&self) -> Result<(), Interrupt> {
        let exceeds = |cap| memory_stats::memory_stats().is_some_and(|m| m.physical_mem > cap);
        if self.memory.is_some_and(exceeds) { Err(Interrupt::Memory) } else { Ok(()) }
    }
}

/// Called at each poll with the ticks spent so far. It may block, to let another technique run.
pub(crate) type Pacer = Box<dyn Fn(u64) -> Result<(), Interrupt>>;

const TICKS_PER_POLL: u64 = 4_000;
const MEMORY_POLL: Duration = Duration::from_millis(4);

/// One thread's account of work against the [`Limits`].
pub(crate) struct Budget {
    limits: Limits,
    pacer: Option<Pacer>,
    spent: Cell<u64>,
    next_poll: Cell<u64>,
    ceiling: Cell<u64>,
    memory_polled: Cell<Instant>,
}

thread_local! {
    static BIG_WORK: Cell<u64> = const { Cell::new(0) };
}

/// Big-number operators have no budget at hand, so their work waits here for the next `spend`.
pub(crate) fn charge_big_work(ticks: u64) {
    BIG_WORK.set(BIG_WORK.get().saturating_add(ticks));
}

impl Budget {
    pub(crate) fn new(limits: Limits) -> Budget {
        BIG_WORK.set(0);
        Budget {
            limits,
            pacer: None,
            spent: Cell::new(0),
            next_poll: Cell::new(0),
            ceiling: Cell::new(u64::MAX),
            memory_polled: Cell::new(Instant::now()),
        }
    }

    pub(crate) fn paced(limits: Limits, pacer: Pacer) -> Budget {
        Budget { pacer: Some(pacer), ..Budget::new(limits) }
    }

    #[cfg(test)]
    pub(crate) fn unlimited() -> Budget {
        Budget::new(Limits::default())
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent.get()
    }

    #[inline]
    pub(crate) fn spend(&self, ticks: usize) -> Result<(), Interrupt> {
        let spent = self.spent.get() + ticks as u64 + BIG_WORK.take();
        self.spent.set(spent);
        if spent < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    /// Runs `attempt` with at most about `ticks` of work. `None` if that was too little.
    pub(crate) fn within<T>(
        &self,
        ticks: u64,
        attempt: impl FnOnce() -> Result<T, Interrupt>,
    ) -> Result<Option<T>, Interrupt> {
        let outer =
            self.ceiling.replace(self.ceiling.get().min(self.spent().saturating_add(ticks)));
        let result = attempt();
        self.ceiling.set(outer);
        match result {
            Err(Interrupt::Spent) => self.poll().map(|()| None),
            other => other.map(Some),
        }
    }

    #[cold]
    fn poll(&self) -> Result<(), Interrupt> {
        if let Some(pacer) = &self.pacer {
            pacer(self.spent())?;
        }
        let now = Instant::now();
        self.limits.check_time(now)?;
        if now >= self.memory_polled.get() + MEMORY_POLL {
            self.limits.check_memory()?;
            self.memory_polled.set(now);
        }
        if self.spent() >= self.ceiling.get() {
            return Err(Interrupt::Spent);
        }
        self.next_poll.set(self.spent() + TICKS_PER_POLL);
        Ok(())
    }
}
