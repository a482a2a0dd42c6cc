//! Holds a command to its limits from outside.
//!
//! The work runs on its own thread and normally stops by itself. This thread shows progress, passes
//! on Ctrl-C, and answers for the work if it is late: still waiting for its input, say, or
//! freeing its memory. Late work has been told to stop, and the next input waits until it has.

use std::io::{self, IsTerminal};
use std::process;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, Once, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use clap::Args;
use clap::builder::RangedU64ValueParser;
use indicatif::{ProgressBar, ProgressFinish};

use super::{Failure, Status, output};
use crate::budget::{Interrupt, Limits, resident_bytes};
use crate::stack::{is_cramped, spawn_deep};
use crate::{Error, Monitor, Options, Reason, Unknown};

const POLL: Duration = Duration::from_millis(10);
/// How long the work has to notice a limit and give its own, fuller, account.
const GRACE: Duration = Duration::from_millis(80);
const QUIET_START: Duration = Duration::from_secs(1);
/// Late work that has not ended by then is blocked on its input, and holds next to nothing.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// When the process started, until the first [`Watch`] takes it.
static START: Mutex<Option<Instant>> = Mutex::new(None);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// Threads that are still stopping, or freeing their memory.
static LEFTOVERS: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

pub(super) fn start_clock() {
    *START.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
}

pub(super) fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

fn leave(thread: JoinHandle<()>) {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner).push(thread);
}

/// Waits for what the last input left running, which would count against the limits of the next.
pub(super) fn await_leftovers() {
    let threads = std::mem::take(&mut *LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner));
    let start = Instant::now();
    while !threads.iter().all(JoinHandle::is_finished) && start.elapsed() < LONGEST_WAIT {
        thread::sleep(Duration::from_millis(1));
    }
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

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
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
    /// The bytes that the process may hold.
    ceiling: Option<usize>,
}

impl Watch {
    /// The first watch counts from the start of the process, and each later one from now.
    pub(super) fn new(allowance: Allowance) -> Watch {
        static HANDLER: Once = Once::new();
        // Without the handler, which takes a thread, Ctrl-C just ends the process.
        if !is_cramped() {
            HANDLER.call_once(|| drop(ctrlc::set_handler(interrupt)));
        }
        let start = START.lock().unwrap_or_else(PoisonError::into_inner).take();
        let options = Options { timeout: allowance.timeout, ..Options::default() };
        let allowed = allowance.memory.or(options.memory).map(|mb| mb.saturating_mul(1 << 20));
        // The allocator may keep what an earlier input freed. It is used again, so a little more
        // room is enough.
        let kept = if start.is_some() { 0 } else { resident_bytes() };
        let ceiling = allowed.map(|bytes| bytes.max(kept + bytes / 4));
        Watch { start: start.unwrap_or_else(Instant::now), options, ceiling }
    }

    /// Options with what is left of the limits, for a call that starts now.
    pub(super) fn options(&self) -> Options {
        let timeout = self.options.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()));
        let left = |ceiling: usize| ceiling.saturating_sub(resident_bytes()).div_ceil(1 << 20);
        Options { timeout, memory: self.ceiling.map(left), ..self.options.clone() }
    }

    fn limits(&self) -> Limits {
        Limits {
            deadline: self.options.timeout.and_then(|timeout| self.start.checked_add(timeout)),
            memory: self.ceiling,
            monitor: self.options.monitor.clone(),
            ..Limits::default()
        }
    }

    pub(super) fn warn_of_faults(&self) {
        warn_of_faults(&self.options.monitor);
    }

    pub(super) fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// Frees what a long run has built, without waiting: the process may well end first.
    pub(super) fn discard(&self, remains: impl Send + 'static) {
        if self.elapsed() > GRACE
            && let Ok(thread) = thread::Builder::new().spawn(move || drop(remains))
        {
            leave(thread);
        }
    }

    /// Runs `work`. The inner error says which limit it overran; it has then been told to stop.
    pub(super) fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Watch) -> Result<T, Failure> + Send + 'static,
    ) -> Result<Result<T, Unknown>, Failure> {
        let (sender, receiver) = mpsc::channel();
        let (watch, limits) = (self.clone(), self.limits());
        let worker = spawn_deep(limits.monitor.clone(), move || drop(sender.send(work(&watch))));
        let worker = worker.map_err(Error::Thread)?;
        let result = self.wait(&receiver, &limits);
        // Where address space is short, the next thread needs what this one has.
        if is_cramped() && matches!(result, Ok(Ok(_))) {
            drop(worker.join());
        } else {
            leave(worker);
        }
        self.warn_of_faults();
        result
    }

    fn wait<T>(
        &self,
        receiver: &Receiver<Result<T, Failure>>,
        limits: &Limits,
    ) -> Result<Result<T, Unknown>, Failure> {
        let unknown = |reason| Unknown {
            reason,
            culprit: None,
            depth: limits.monitor.depth(),
            decidable: false,
        };
        let mut progress = None;
        let mut overrun: Option<(Reason, Instant)> = None;
        loop {
            match receiver.recv_timeout(POLL) {
                // Reading that is told to stop ends in an error.
                Ok(Err(Failure::Library(Error::Input(_)))) if limits.monitor.is_cancelled() => {
                    let reason = overrun.or_else(|| limit_reached(limits)).map(|limit| limit.0);
                    return Ok(Err(unknown(reason.unwrap_or(Reason::Cancelled))));
                }
                Ok(result) => return result.map(Ok),
                Err(RecvTimeoutError::Disconnected) => return Err(Failure::Panic),
                Err(RecvTimeoutError::Timeout) => {}
            }
            overrun = overrun.or_else(|| limit_reached(limits));
            let depth = limits.monitor.depth();
            if let Some((reason, _)) = overrun.filter(|(_, end)| Instant::now() >= *end) {
                limits.monitor.cancel();
                return Ok(Err(unknown(reason)));
            }
            if self.elapsed() >= QUIET_START && io::stderr().is_terminal() {
                let spinner = || ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
                let state = match limits.monitor.questions() {
                    Some((answered, total)) => format!("{answered} of {total} questions answered"),
                    None => format!("depth {depth}"),
                };
                let message = format!("{} s, {state}; Ctrl-C stops", self.elapsed().as_secs());
                let bar = progress.get_or_insert_with(spinner);
                bar.set_message(message);
                bar.tick();
            }
        }
    }
}

/// Tells the user of each technique that has failed its check.
pub(super) fn warn_of_faults(monitor: &Monitor) {
    for fault in monitor.take_faults() {
        output::note(format_args!(
            "warning: {fault}\nThis is a bug in Secateur; please report it with your input."
        ));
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
