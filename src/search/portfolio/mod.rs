//! A portfolio (Gomes and Selman, AIJ 2001): the techniques share the work, and one answer is
//! picked.
//!
//! A *lane* is a technique with a share of the work. Its *clock* counts its own work, not time, and
//! goes faster the smaller its share is. The lanes whose clocks are furthest behind run.
//!
//! Invariant: the answer is the checked verdict with the lowest reading of a clock, even if another
//! arrives sooner. So it does not depend on the number of threads or on the load of the machine.

mod attempt;
mod board;
mod race;
mod shares;

use std::rc::Rc;
use std::sync::Arc;

use super::decision::{Decision, Failure};
use super::technique::{Settings, Task, Technique};
use super::tuning::{HEAD_START, RESTART_GROWTH, SMALL_SYSTEM};
use super::verify::Admission;
use crate::budget::{Interrupt, Limits};
use crate::stack::is_cramped;
use attempt::{Finish, attempt};
use board::Board;
use shares::Lane;

/// The answer, and the technique that gave it. No thread outlives the call.
pub(super) fn run(task: &Task, limits: &Limits) -> Result<(Option<Technique>, Decision), Failure> {
    if let Some(verdict) = head_start(task, limits) {
        return Ok((Some(Technique::Tableau), verdict));
    }
    let lanes = shares::lanes(task);
    // The tableau calls on widening only where that has a lane.
    let techniques = lanes.iter().map(|lane| lane.technique).collect();
    let task = &Task { settings: Settings { techniques, ..task.settings.clone() }, ..task.clone() };
    let raced = if is_cramped() { None } else { race::run(task, &lanes, limits).ok() };
    raced.unwrap_or_else(|| without_threads(task, &lanes, limits)).answer(task)
}

/// The tableau settles most small formulas in less time than threads take to start.
fn head_start(task: &Task, limits: &Limits) -> Option<Decision> {
    let Task { system, settings, counts, .. } = task;
    if system.circuit.len() > SMALL_SYSTEM || !settings.techniques.contains(&Technique::Tableau) {
        return None;
    }
    let trial = Task { counts: Arc::default(), ..task.clone() };
    let end = HEAD_START.min(settings.patience);
    match run_until(end, Lane::alone(Technique::Tableau), &trial, limits).admission {
        Ok(Admission::Decided(decision)) if decision.is_verdict() => {
            counts.add(&trial.counts);
            Some(decision)
        }
        _ => None,
    }
}

/// The same answer where there is no room for threads. The techniques run one after another, and
/// those that were cut short start afresh with more work.
fn without_threads(task: &Task, lanes: &[Lane], limits: &Limits) -> Board {
    let mut board = Board::new(task, lanes);
    let mut allowed = HEAD_START;
    let mut counts = Arc::default();
    while board.live().next().is_some() {
        allowed = allowed.saturating_mul(RESTART_GROWTH);
        for (at, &lane) in lanes.iter().enumerate() {
            if !board.is_live(at) {
                continue;
            }
            let trial = Task { counts: Arc::default(), ..task.clone() };
            let finish = run_until(allowed.min(board.deadline(at)), lane, &trial, limits);
            if lane.technique == Technique::Tableau {
                counts = trial.counts;
            } else {
                task.counts.checking.add(trial.counts.checking.get());
            }
            match finish.admission {
                Err(Interrupt::Spent) => board.standings[at].clock = finish.clock,
                _ => board.report(at, finish),
            }
        }
    }
    task.counts.add(&counts);
    board
}

/// Runs a lane on this thread, until its clock reads `end`.
fn run_until(end: u64, lane: Lane, task: &Task, limits: &Limits) -> Finish {
    let pace = move |clock| if clock < end { Ok(()) } else { Err(Interrupt::Spent) };
    attempt(lane, task, limits, Rc::new(pace))
}
