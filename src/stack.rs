//! Room to recurse.
//!
//! Passes over a formula recurse on its nesting, which the front end limits. Each public entry
//! point runs them on a stack that holds that limit; only the pages touched take memory.

use std::cell::Cell;
use std::{io, panic, thread};

pub(crate) const DEEP_STACK: usize = 256 << 20;

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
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
        let builder = thread::Builder::new().stack_size(DEEP_STACK);
        let worker = builder.spawn_scoped(scope, || deeply(work))?;
        Ok(worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}

/// Starts `work` on a deep stack, and does not wait for it.
#[cfg(feature = "cli")]
pub(crate) fn spawn_deep(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().stack_size(DEEP_STACK).spawn(|| deeply(work)).map(drop)
}

/// Enough for a formula of so many nodes. A stack counts in full against a limit on address space.
pub(crate) fn stack_for(nodes: usize) -> usize {
    nodes.saturating_mul(8 << 10).saturating_add(16 << 20).min(DEEP_STACK)
}
