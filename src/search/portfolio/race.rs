//! Runs each lane on a thread of its own, and lets only those with the lowest clock readings go on.
//!
//! A thread is started at its first turn. It waits inside its budget's poll whenever the turn is
//! another's, and returns from there with [`Interrupt::Spent`] once its lane is no longer live.

use std::rc::Rc;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use super::attempt::attempt;
use super::board::Board;
use super::shares::Lane;
use crate::budget::{Interrupt, Limits};
use crate::search::technique::Task;
use crate::search::tuning::{LONGEST_TURN, SHORTEST_TURN, TURN_DIVISOR};
use crate::stack::stack_for;

struct Race {
    threads: usize,
    state: Mutex<State>,
    /// By lane.
    wake_lane: Vec<Condvar>,
    wake_caller: Condvar,
}

struct State {
    board: Board,
    /// By lane: the reading at which its turn ends, while it has one.
    turns: Vec<Option<u64>>,
    started: Vec<bool>,
}

/// The final standings. Fails only if the operating system refuses a thread.
pub(super) fn run(task: &Task, lanes: &[Lane], limits: &Limits) -> io::Result<Board> {
    let board = Board::new(task, lanes);
    let count = lanes.len();
    let race = Arc::new(Race {
        threads: task.settings.threads.max(1),
        state: Mutex::new(State { board, turns: vec![None; count], started: vec![false; count] }),
        wake_lane: (0..count).map(|_| Condvar::new()).collect(),
        wake_caller: Condvar::new(),
    });
    let spec = &task.system.spec;
    let stack = stack_for(spec.formulas.len() + spec.terms.len());
    thread::scope(|scope| {
        let mut threads = Vec::new();
        let supervised = race.supervise(|at| {
            let (race, builder) = (&race, thread::Builder::new().stack_size(stack));
            threads.push(builder.spawn_scoped(scope, move || race.compete(at, task, limits))?);
            Ok(())
        });
        race.lock().board.close();
        race.wake_lane.iter().for_each(Condvar::notify_one);
        // The end of the scope would wait for their work, but not for the threads to exit.
        for thread in threads {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        supervised
    })?;
    Ok(std::mem::replace(&mut race.lock().board, Board::new(task, &[])))
}

impl Race {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Starts each lane at its first turn, until none is live.
    fn supervise(&self, mut start: impl FnMut(usize) -> io::Result<()>) -> io::Result<()> {
        let mut state = self.lock();
        self.dispatch(&mut state);
        while state.board.live().next().is_some() {
            for at in 0..state.turns.len() {
                if state.turns[at].is_some() && !state.started[at] {
                    state.started[at] = true;
                    start(at)?;
                }
            }
            state = self.wake_caller.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        Ok(())
    }

    fn compete(self: &Arc<Race>, at: usize, task: &Task, limits: &Limits) {
        let race = self.clone();
        let pace = Rc::new(move |clock| race.pace(at, clock));
        let lane = self.lock().board.standings[at].lane;
        let finish = attempt(lane, task, limits, pace);
        let mut state = self.lock();
        state.board.report(at, finish);
        self.dispatch(&mut state);
    }

    /// Blocks while it is another lane's turn.
    fn pace(&self, at: usize, clock: u64) -> Result<(), Interrupt> {
        let mut state = self.lock();
        state.board.standings[at].clock = clock;
        if !state.board.is_live(at) || state.turns[at].is_some_and(|end| clock >= end) {
            state.turns[at] = None;
            self.dispatch(&mut state);
        }
        while state.board.is_live(at) && state.turns[at].is_none() {
            state = self.wake_lane[at].wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        if state.board.is_live(at) { Ok(()) } else { Err(Interrupt::Spent) }
    }

    /// Gives turns to the lanes with the lowest clock readings, while a thread is free.
    fn dispatch(&self, State { board, turns, started }: &mut State) {
        while board.live().filter(|at| turns[*at].is_some()).count() < self.threads {
            let waiting = board.live().filter(|at| turns[*at].is_none());
            let Some(at) = waiting.min_by_key(|at| board.standings[*at].clock) else { break };
            let clock = board.standings[at].clock;
            turns[at] = Some(clock + (clock / TURN_DIVISOR).clamp(SHORTEST_TURN, LONGEST_TURN));
            if started[at] { &self.wake_lane[at] } else { &self.wake_caller }.notify_one();
        }
        if board.live().next().is_none() {
            self.wake_caller.notify_one();
        }
    }
}
