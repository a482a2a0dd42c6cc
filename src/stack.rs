//! Room to recurse.
//!
//! Passes over a formula recurse on its nesting, which the front end limits. Each public entry
//! point runs them on a stack that holds that limit; only the pages touched take memory.

use std::cell::{Cell, OnceCell};
use std::{io, panic, thread};

use crate::budget::{ADDRESS_SPACE, Monitor};

pub(crate) const DEEP_STACK: usize = 256 << 20;

/// A stack counts in full against a limit on address space, so it gets a fifth of that at most.
fn deep_stack() -> usize {
    ADDRESS_SPACE.map_or(DEEP_STACK, |space| DEEP_STACK.min(space / 5))
}

/// Whether address space is too short for more threads than the one that works. Beside its stack,
/// the GNU allocator sets 64 MB aside for each, and is very slow for a thread that gets none.
pub(crate) fn is_cramped() -> bool {
    deep_stack() < DEEP_STACK
}

/// Of the `levels` of nesting that [`DEEP_STACK`] holds, those that the actual stack does.
pub(crate) fn room_for(levels: u16) -> u16 {
    (u64::from(levels) * deep_stack() as u64 / DEEP_STACK as u64) as u16
}

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
    static WATCHER: OnceCell<Monitor> = const { OnceCell::new() };
}

fn deeply<T>(work: impl FnOnce() -> T) -> T {
    IS_DEEP.set(true);
    work()
}

/// Runs `work` on a deep stack: this one, if it is. Fails only if the system refuses a thread.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    if IS_DEEP.get() {
        return Ok(work());
    }
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(deep_stack());
        let worker = builder.spawn_scoped(scope, || deeply(work))?;
        Ok(worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}

/// Starts `work` on a deep stack, and does not wait for it. `watcher` may abandon it.
#[cfg(feature = "cli")]
pub(crate) fn spawn_deep(
    watcher: Monitor,
    work: impl FnOnce() + Send + 'static,
) -> io::Result<thread::JoinHandle<()>> {
    thread::Builder::new().stack_size(deep_stack()).spawn(move || {
        WATCHER.with(|slot| _ = slot.set(watcher));
        deeply(work);
    })
}

/// Whether nobody waits for this thread's result any more. Reading has no budget, and asks this.
pub(crate) fn is_abandoned() -> bool {
    WATCHER.with(|slot| slot.get().is_some_and(Monitor::is_cancelled))
}

/// Enough for a formula of so many nodes.
pub(crate) fn stack_for(nodes: usize) -> usize {
    nodes.saturating_mul(8 << 10).saturating_add(16 << 20).min(deep_stack())
}
