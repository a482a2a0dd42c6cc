//! A portfolio (Gomes and Selman, AIJ 2001): the techniques share the work, and one answer is picked.
//!
//! Each technique has a clock that counts its own work, not time, and those with the slowest
//! clocks run. Invariant: the answer is the checked verdict at the earliest reading, whichever
//! arrives first. So it does not depend on the number of threads or on the load of the machine.

mod board;
mod lanes;
mod race;

use std::rc::Rc;
use std::sync::Arc;

use super::decision::{Decision, Failure};
use super::technique::{Task, Technique};
use super::tuning::{HEAD_START, ROUND_GROWTH, SMALL_SYSTEM};
use super::verify::Admission;
use crate::budget::{Interrupt, Limits};
use crate::stack::is_cramped;
use board::Board;
pub(super) use lanes::applies;
use lanes::{Lap, attempt};

/// The answer, and the technique that gave it. No thread outlives the call.
pub(super) fn run(task: &Task, limits: &Limits) -> Result<(Option<Technique>, Decision), Failure> {
    if let Some(verdict) = head_start(task, limits) {
        return Ok((Some(Technique::Tableau), verdict));
    }
    let raced = if is_cramped() { None } else { race::run(task, limits).ok() };
    raced.unwrap_or_else(|| in_rounds(task, limits)).answer(task)
}

/// The tableau settles most small formulas in less time than threads take to start.
fn head_start(task: &Task, limits: &Limits) -> Option<Decision> {
    let Task { system, settings, counts, .. } = task;
    if system.circuit.len() > SMALL_SYSTEM || !settings.techniques.contains(&Technique::Tableau) {
        return None;
    }
    let trial = Task { counts: Arc::default(), ..task.clone() };
    match run_until(HEAD_START.min(settings.patience), Technique::Tableau, &trial, limits).admission
    {
        Ok(Admission::Decided(decision)) if decision.is_verdict() => {
            counts.add(&trial.counts);
            Some(decision)
        }
        _ => None,
    }
}

/// The same answer where there is no room for threads. The techniques run one after another, and
/// those that were cut short start afresh with more work.
fn in_rounds(task: &Task, limits: &Limits) -> Board {
    let mut board = Board::new(task);
    let mut allowed = HEAD_START;
    let mut counts = Arc::default();
    while board.live().next().is_some() {
        allowed = allowed.saturating_mul(ROUND_GROWTH);
        for at in 0..board.lanes.len() {
            if !board.is_live(at) {
                continue;
            }
            let technique = board.lanes[at].technique;
            let trial = Task { counts: Arc::default(), ..task.clone() };
            let lap = run_until(allowed.min(board.deadline(at)), technique, &trial, limits);
            if technique == Technique::Tableau {
                counts = trial.counts;
            }
            match lap.admission {
                Err(Interrupt::Spent) => board.lanes[at].clock = lap.clock,
                _ => board.report(at, lap),
            }
        }
    }
    task.counts.add(&counts);
    board
}

/// Runs a technique on this thread, until its clock reads `end`.
fn run_until(end: u64, technique: Technique, task: &Task, limits: &Limits) -> Lap {
    let pace = move |clock| if clock < end { Ok(()) } else { Err(Interrupt::Spent) };
    attempt(technique, task, limits, Rc::new(pace))
}
