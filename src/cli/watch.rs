//! Holds a command to its limits from outside.
//!
//! The work runs on its own thread and normally stops by itself. This thread shows progress, passes
//! on Ctrl-C, and answers for the work if it is late: still reading, say, or freeing its memory.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, Once, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use clap::Args;
use clap::builder::RangedU64ValueParser;
use indicatif::{ProgressBar, ProgressFinish};

use super::{Failure, Status};
use crate::budget::{Interrupt, Limits};
use crate::stack::spawn_deep;
use crate::{Error, Options, Reason, Unknown};

const POLL: Duration = Duration::from_millis(10);
/// How long the work has to notice a limit and give its own, fuller, account.
const GRACE: Duration = Duration::from_millis(80);
const QUIET_START: Duration = Duration::from_secs(1);

/// When the process started, until the first [`Watch`] takes it.
static START: Mutex<Option<Instant>> = Mutex::new(None);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static RAN_LONG: AtomicBool = AtomicBool::new(false);

pub(super) fn start_clock() {
    *START.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
}

pub(super) fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Whether some work has lasted long enough to leave much memory, or itself, behind.
pub(super) fn has_run_long() -> bool {
    RAN_LONG.load(Ordering::Relaxed)
}

// `-t` and `--memory`, to flatten into a command's arguments.
#[derive(Args, Clone, Copy, Default)]
pub(super) struct Allowance {
    /// Give up after this many seconds, reading included
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(super) timeout: Option<Duration>,
    /// Give up when the process holds this many megabytes [default: 2048]
    #[arg(long, value_name = "MB", value_parser = at_least_one())]
    pub(super) memory: Option<usize>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

pub(super) fn at_least_one() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..)
}

/// The limits on one input. Several runs may share them.
#[derive(Clone)]
pub(super) struct Watch {
    start: Instant,
    options: Options,
}

impl Watch {
    /// The first watch counts from the start of the process, and each later one from now.
    pub(super) fn new(allowance: Allowance) -> Watch {
        static HANDLER: Once = Once::new();
        // Without the handler, Ctrl-C just ends the process.
        HANDLER.call_once(|| drop(ctrlc::set_handler(interrupt)));
        let start = START.lock().unwrap_or_else(PoisonError::into_inner).take();
        let defaults = Options::default();
        let memory = allowance.memory.or(defaults.memory);
        let options = Options { timeout: allowance.timeout, memory, ..defaults };
        Watch { start: start.unwrap_or_else(Instant::now), options }
    }

    /// Options with the limits for a call that starts now.
    pub(super) fn options(&self) -> Options {
        let timeout = self.options.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()));
        Options { timeout, ..self.options.clone() }
    }

    pub(super) fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// Frees what a long run has built, without waiting: the process may well end first.
    pub(super) fn discard(&self, remains: impl Send + 'static) {
        if self.elapsed() > GRACE {
            drop(thread::Builder::new().spawn(move || drop(remains)));
        }
    }

    /// Runs `work`. The inner error says which limit it overran; it is then left behind.
    pub(super) fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Watch) -> Result<T, Failure> + Send + 'static,
    ) -> Result<Result<T, Unknown>, Failure> {
        let (sender, receiver) = mpsc::channel();
        let watch = self.clone();
        spawn_deep(move || drop(sender.send(work(&watch)))).map_err(Error::Thread)?;
        let limits = self.options().limits();
        let mut progress = None;
        let mut overrun: Option<(Reason, Instant)> = None;
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return result.map(Ok),
                Err(RecvTimeoutError::Disconnected) => return Err(Failure::Panic),
                Err(RecvTimeoutError::Timeout) => {}
            }
            overrun = overrun.or_else(|| limit_reached(&limits));
            let depth = limits.monitor.depth();
            RAN_LONG.fetch_or(overrun.is_some() || self.elapsed() > GRACE, Ordering::Relaxed);
            if let Some((reason, _)) = overrun.filter(|(_, end)| Instant::now() >= *end) {
                limits.monitor.cancel();
                return Ok(Err(Unknown { reason, culprit: None, depth, decidable: false }));
            }
            if self.elapsed() >= QUIET_START && io::stderr().is_terminal() {
                let spinner = || ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
                let message =
                    format!("{} s, depth {depth}; Ctrl-C stops", self.elapsed().as_secs());
                let bar = progress.get_or_insert_with(spinner);
                bar.set_message(message);
                bar.tick();
            }
        }
    }
}

/// Runs `work` after a limit has been overrun, and gives up on it after a moment.
pub(super) fn briefly<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || drop(sender.send(work()))).ok()?;
    receiver.recv_timeout(3 * POLL).ok()
}

/// A limit that has been reached, and how long to wait for the work to stop.
fn limit_reached(limits: &Limits) -> Option<(Reason, Instant)> {
    if is_interrupted() {
        limits.monitor.cancel();
    }
    let now = Instant::now();
    Some(match limits.check_time(now).and_then(|()| limits.check_memory()).err()? {
        // Work that does not poll would go on growing.
        Interrupt::Memory => (Reason::Memory, now + 2 * POLL),
        Interrupt::Timeout => (Reason::Timeout, now + GRACE),
        Interrupt::Cancelled | Interrupt::Spent => (Reason::Cancelled, now + GRACE),
    })
}

fn interrupt() {
    INTERRUPTED.store(true, Ordering::Relaxed);
    // A process that is still here by then is blocked on its output.
    thread::sleep(Duration::from_secs(1));
    process::exit(Status::Unknown.code().into());
}
