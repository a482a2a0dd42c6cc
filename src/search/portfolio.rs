//! Shares the work among the techniques, and picks the answer.
//!
//! Each has a thread and a clock that counts its own work, not time. Those with the slowest clocks
//! run. The trace found at the earliest reading wins, whichever arrives first, so the answer does
//! not depend on the number of threads or on the load of the machine.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::technique::{Finding, Task};
use super::{Doubt, Failure, Technique};
use crate::budget::{Budget, Interrupt, Limits};
use crate::stack::stack_for;

/// A turn lasts an eighth of the work so far, within these limits.
const TURN: (u64, u64) = (20_000, 1_000_000);
/// After a doubt, the others get as long again and this much more to find a verdict.
const RESPITE: u64 = 10_000_000;
/// The ticks of the head start, and the circuit nodes up to which there is one.
const HEAD_START: u64 = 15_000;
const SMALL: usize = 200;
const POLL: Duration = Duration::from_millis(10);

struct Lane {
    technique: Technique,
    clock: u64,
    /// The reading at which its turn ends, while it has one.
    turn: Option<u64>,
    done: bool,
}

/// A reading of a clock, and the lane that breaks a tie.
type Moment = (u64, usize);

struct Board {
    lanes: Vec<Lane>,
    threads: usize,
    /// The best finding so far, and the moment after which nothing can displace it.
    best: Option<(Technique, Result<Finding, Failure>)>,
    horizon: Moment,
}

struct Race {
    task: Task,
    board: Mutex<Board>,
    /// One for each lane, and a last one for the caller.
    signals: Vec<Condvar>,
}

pub(super) fn run(task: Task, limits: &Limits) -> Result<(Option<Technique>, Finding), Failure> {
    if let Some(verdict) = head_start(&task, limits)? {
        return Ok((Some(Technique::Tableau), verdict));
    }
    let lane = |technique: &Technique| Lane {
        technique: *technique,
        clock: technique.clock(0),
        turn: None,
        done: false,
    };
    let lanes: Vec<_> = task.settings.techniques.iter().map(lane).collect();
    let (threads, horizon) = (task.settings.threads.max(1), (task.settings.patience, 0));
    let signals = (0..=lanes.len()).map(|_| Condvar::new()).collect();
    let board = Mutex::new(Board { lanes, threads, best: None, horizon });
    let race = Arc::new(Race { task, board, signals });
    let outcome = race.supervise(limits);
    race.end(&mut race.lock());
    outcome
}

/// The tableau settles most small formulas in less time than threads take to start.
fn head_start(task: &Task, limits: &Limits) -> Result<Option<Finding>, Failure> {
    let Task { system, settings, counts, .. } = task;
    if system.circuit.len() > SMALL || !settings.techniques.contains(&Technique::Tableau) {
        return Ok(None);
    }
    let trial = Task { counts: Arc::default(), ..task.clone() };
    let (ticks, budget) = (HEAD_START.min(settings.patience), Budget::new(limits.clone()));
    let finding = Technique::Tableau.attempt(&trial, ticks, &budget)?;
    Ok(Some(finding).filter(Finding::is_verdict).inspect(|_| counts.add(&trial.counts)))
}

impl Board {
    fn is_live(&self, at: usize) -> bool {
        !self.lanes[at].done && (self.lanes[at].clock, at) < self.horizon
    }

    fn live(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.lanes.len()).filter(|at| self.is_live(*at))
    }
}

impl Race {
    fn lock(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts each thread at its first turn. The threads are not joined: freeing takes a while.
    fn supervise(
        self: &Arc<Race>,
        limits: &Limits,
    ) -> Result<(Option<Technique>, Finding), Failure> {
        let mut board = self.lock();
        let spec = &self.task.system.spec;
        let stack = stack_for(spec.formulas.len() + spec.terms.len());
        let mut started = vec![false; board.lanes.len()];
        self.dispatch(&mut board);
        while board.live().next().is_some() {
            for at in board.live().filter(|at| board.lanes[*at].turn.is_some()) {
                if !std::mem::replace(&mut started[at], true) {
                    let (race, limits) = (self.clone(), limits.clone());
                    let builder = thread::Builder::new().stack_size(stack);
                    builder.spawn(move || race.compete(at, limits)).map_err(Failure::Thread)?;
                }
            }
            let signal = &self.signals[started.len()];
            let (guard, wait) =
                signal.wait_timeout(board, POLL).unwrap_or_else(PoisonError::into_inner);
            board = guard;
            let memory = || if wait.timed_out() { limits.check_memory() } else { Ok(()) };
            if let Err(stop) = limits.check_time(Instant::now()).and_then(|()| memory()) {
                self.halt(&mut board, Technique::Tableau, stop);
            }
        }
        match board.best.take() {
            Some((technique, finding)) => Ok((Some(technique), finding?)),
            None => Ok((None, Finding::Nothing)),
        }
    }

    fn compete(self: Arc<Race>, at: usize, limits: Limits) {
        let (race, technique) = (self.clone(), self.task.settings.techniques[at]);
        let pacer = Box::new(move |ticks| race.pace(at, technique.clock(ticks)));
        let budget = Budget::paced(limits, pacer);
        let finding = technique.attempt(&self.task, u64::MAX, &budget);
        self.report((technique.clock(budget.spent()), at), finding);
    }

    /// Blocks while it is another lane's turn.
    fn pace(&self, at: usize, clock: u64) -> Result<(), Interrupt> {
        let mut board = self.lock();
        board.lanes[at].clock = clock;
        if !board.is_live(at) || board.lanes[at].turn.is_some_and(|end| clock >= end) {
            board.lanes[at].turn = None;
            self.dispatch(&mut board);
        }
        while board.is_live(at) && board.lanes[at].turn.is_none() {
            board = self.signals[at].wait(board).unwrap_or_else(PoisonError::into_inner);
        }
        if board.is_live(at) { Ok(()) } else { Err(Interrupt::Spent) }
    }

    /// Gives turns to the slowest clocks, while a thread is free.
    fn dispatch(&self, board: &mut Board) {
        let caller = &self.signals[board.lanes.len()];
        while board.live().filter(|at| board.lanes[*at].turn.is_some()).count() < board.threads {
            let waiting = board.live().filter(|at| board.lanes[*at].turn.is_none());
            let Some(at) = waiting.min_by_key(|at| board.lanes[*at].clock) else { break };
            let lane = &mut board.lanes[at];
            lane.turn = Some(lane.clock + (lane.clock / 8).clamp(TURN.0, TURN.1));
            let is_first = lane.clock == lane.technique.clock(0);
            if is_first { caller } else { &self.signals[at] }.notify_one();
        }
        if board.live().next().is_none() {
            caller.notify_one();
        }
    }

    fn report(&self, moment: Moment, finding: Result<Finding, Failure>) {
        let mut board = self.lock();
        let (technique, in_time) = (board.lanes[moment.1].technique, moment < board.horizon);
        board.lanes[moment.1].done = true;
        // One UNSAT is as good as another, unless its invariant is wanted or a doubt could win.
        let Task { system, settings, .. } = &self.task;
        let is_final = !settings.proves && settings.bound.is_none() && system.culprit.is_none();
        match finding {
            Ok(Finding::Doubt(Doubt::Stopped(stop))) => self.halt(&mut board, technique, stop),
            Ok(Finding::Nothing) => {}
            _ if !in_time => {}
            // A shorter trace may still exist, so this is only what to say if a limit is reached.
            Ok(Finding::Doubt(Doubt::TraceTooLong)) => {
                _ = board.best.get_or_insert((technique, finding))
            }
            Ok(Finding::Doubt(_)) => {
                let respite = (moment.0.saturating_mul(2).saturating_add(RESPITE), moment.1);
                if respite < board.horizon || board.best.is_none() {
                    board.horizon = board.horizon.min(respite);
                    board.best = Some((technique, finding));
                }
            }
            Ok(Finding::Closed(_)) if is_final => {
                board.best = Some((technique, finding));
                self.end(&mut board);
            }
            _ => (board.best, board.horizon) = (Some((technique, finding)), moment),
        }
        self.dispatch(&mut board);
    }

    /// A limit ends the race. A finding that was only waiting for its rivals still stands.
    fn halt(&self, board: &mut Board, technique: Technique, stop: Interrupt) {
        board.best.get_or_insert((technique, Ok(Finding::Doubt(Doubt::Stopped(stop)))));
        self.end(board);
    }

    fn end(&self, board: &mut Board) {
        board.horizon = (0, 0);
        self.signals.iter().for_each(Condvar::notify_one);
    }
}
