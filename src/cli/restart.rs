//! A fresh process for the inputs that follow a long one.
//!
//! Work that overran a limit may still be running, and memory that was freed may still be
//! resident. Either would count against the limits of the next input. So the process replaces
//! itself, where the system can, and the environment tells the new one where to go on.

use std::{env, process};

use super::Status;

const VARIABLE: &str = "SECATEUR_RESUME";

/// How many inputs this process has already dealt with, and the worst status among them.
pub(super) fn progress() -> (usize, Status) {
    let read = || {
        let value = env::var(VARIABLE).ok()?;
        let (done, code) = value.strip_prefix(&format!("{} ", process::id()))?.split_once(' ')?;
        let statuses = [Status::Answer, Status::Unknown, Status::BadInput, Status::Internal];
        let worst = statuses.into_iter().find(|status| code.parse() == Ok(status.code()))?;
        Some((done.parse().ok()?, worst))
    };
    read().unwrap_or((0, Status::Answer))
}

/// Returns only if the process cannot be replaced. The caller then goes on in this one.
#[cfg(unix)]
pub(super) fn resume_afresh(done: usize, worst: Status) {
    use std::os::unix::process::CommandExt;
    if let Ok(program) = env::current_exe() {
        let progress = format!("{} {done} {}", process::id(), worst.code());
        let mut command = process::Command::new(program);
        drop(command.args(env::args_os().skip(1)).env(VARIABLE, progress).exec());
    }
}

#[cfg(not(unix))]
pub(super) fn resume_afresh(_done: usize, _worst: Status) {}
