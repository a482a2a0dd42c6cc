//! Room to recurse.
//!
//! Passes over a formula recurse on its nesting, which the front end limits. Each public entry
//! point runs them on a stack that holds that limit; only the pages touched take memory.

use std::{io, panic, thread};

pub(crate) const DEEP_STACK: usize = 256 << 20;

/// Runs `work` on a deep stack. Fails only if the system refuses a thread.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(DEEP_STACK).spawn_scoped(scope, work)?;
        Ok(worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}
