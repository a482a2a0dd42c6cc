//! One predicate for every limit and interruption.
//!
//! Every long loop calls [`Budget::spend`] with an estimate of its work, in ticks of roughly ten
//! nanoseconds. Ticks depend on the input alone, so a schedule built on them is reproducible.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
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
pub struct Monitor {
    signals: Arc<Signals>,
    /// In the handle that one call works with: the depth of that call alone.
    own_depth: Option<Arc<AtomicUsize>>,
}

#[derive(Debug, Default)]
struct Signals {
    answered: AtomicUsize,
    questions: AtomicUsize,
    cancelled: AtomicBool,
    depth: AtomicUsize,
    faults: Mutex<Vec<String>>,
}

impl Monitor {
    /// During an analysis: how many questions have an answer, and how many there are.
    pub fn questions(&self) -> Option<(usize, usize)> {
        let total = self.signals.questions.load(Ordering::Relaxed);
        (total > 0).then(|| (self.signals.answered.load(Ordering::Relaxed).min(total), total))
    }

    pub(crate) fn tally(&self, answered: usize, total: usize) {
        self.signals.answered.store(answered, Ordering::Relaxed);
        self.signals.questions.store(total, Ordering::Relaxed);
    }

    pub(crate) fn count_answer(&self) {
        self.signals.answered.fetch_add(1, Ordering::Relaxed);
    }

    /// Makes every call that uses this handle, now or later, end without an answer.
    pub fn cancel(&self) {
        self.signals.cancelled.store(true, Ordering::Relaxed);
    }

    /// The greatest number of steps that the latest call has looked ahead so far.
    pub fn depth(&self) -> usize {
        self.own_depth.as_deref().unwrap_or(&self.signals.depth).load(Ordering::Relaxed)
    }

    /// Removes and returns a message for each technique that failed its check and was dropped.
    /// Each is a bug in Secateur and worth a report, but bears on no verdict that was given.
    pub fn take_faults(&self) -> Vec<String> {
        std::mem::take(&mut self.signals.faults.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(crate) fn report(&self, fault: String) {
        let mut faults = self.signals.faults.lock().unwrap_or_else(PoisonError::into_inner);
        if !faults.contains(&fault) {
            faults.push(fault);
        }
    }

    /// The handle for a call that starts now, at depth zero.
    pub(crate) fn for_call(&self) -> Monitor {
        self.signals.depth.store(0, Ordering::Relaxed);
        Monitor { signals: self.signals.clone(), own_depth: Some(Arc::default()) }
    }

    pub(crate) fn reach(&self, depth: usize) {
        self.signals.depth.fetch_max(depth, Ordering::Relaxed);
        if let Some(own) = &self.own_depth {
            own.fetch_max(depth, Ordering::Relaxed);
        }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.signals.cancelled.load(Ordering::Relaxed)
    }
}

/// A count that several threads may add to.
#[derive(Debug, Default)]
pub(crate) struct Counter(AtomicU64);

impl Counter {
    pub(crate) fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub(crate) fn add(&self, more: u64) {
        self.0.fetch_add(more, Ordering::Relaxed);
    }
}

/// Who looks first at an LP problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Route {
    Exact,
    Float,
    /// Floating point for large dense systems, where it measures faster.
    #[default]
    BySize,
}

/// The route that one call takes for its LP problems, and how many each solver has been given.
#[derive(Debug, Default)]
pub(crate) struct LpAccount {
    pub(crate) route: Route,
    pub(crate) exact: Counter,
    pub(crate) float: Counter,
}

/// The limits of one call, shared by all its threads.
#[derive(Clone, Debug, Default)]
pub(crate) struct Limits {
    pub(crate) deadline: Option<Instant>,
    /// The resident bytes that the process may reach.
    pub(crate) memory: Option<usize>,
    pub(crate) monitor: Monitor,
    pub(crate) lp: Arc<LpAccount>,
}

impl Limits {
    pub(crate) fn check_time(&self, now: Instant) -> Result<(), Interrupt> {
        if self.monitor.is_cancelled() {
            Err(Interrupt::Cancelled)
        } else if self.deadline.is_some_and(|deadline| now >= deadline) {
            Err(Interrupt::Timeout)
        } else {
            Ok(())
        }
    }

    pub(crate) fn check_memory(&self) -> Result<(), Interrupt> {
        let Some(cap) = self.memory else { return Ok(()) };
        let Some(held) = memory_stats::memory_stats() else { return Ok(()) };
        // An allocation that the system refuses would abort the process, so stop short of that.
        let is_nearly_full = ADDRESS_SPACE.is_some_and(|space| held.virtual_mem > space / 8 * 7);
        if held.physical_mem > cap || is_nearly_full { Err(Interrupt::Memory) } else { Ok(()) }
    }
}

/// The bytes that the process holds now, or zero if the system does not say.
pub(crate) fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |held| held.physical_mem)
}

/// The limit of `ulimit -v`, in bytes, if there is one and the system says so.
pub(crate) static ADDRESS_SPACE: LazyLock<Option<usize>> = LazyLock::new(|| {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let (_, rest) = limits.split_once("Max address space")?;
    rest.split_whitespace().next()?.parse().ok()
});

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

    /// Looks at every limit now.
    #[cold]
    pub(crate) fn poll(&self) -> Result<(), Interrupt> {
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
