//! Every verdict is checked here: a trace is evaluated, and a proof is checked.
//!
//! A trace is evaluated on the specification as written. A proof is checked against the system, by
//! fresh solvers. They share no clause, lemma, numbering or cache with the search, and need no
//! quantifier elimination and no PRUNE. So an UNSAT rests on the translation into the system, on
//! the SMT solver, on `Stage` and on this module, and on no technique.

mod depth;
mod induction;
mod query;

use std::sync::Arc;

use super::decision::{Decision, Doubt};
use super::proof::{Invariant, Proof};
use super::technique::{Finding, Task, Technique};
use crate::budget::{Budget, Interrupt};
use crate::system::System;
use crate::trace::{Evaluator, Run, Truth, rounds};
use induction::Induction;
pub(crate) use query::Flaw;
use query::settle;

/// What becomes of a finding.
pub(super) enum Admission {
    Decided(Decision),
    /// There is nothing to report, and nothing is wrong with the technique.
    Empty,
    /// The technique has a bug. This says what it got wrong.
    Refused(String),
}

pub(super) fn admit(
    task: &Task,
    technique: Technique,
    finding: Finding,
    budget: &Budget,
) -> Result<Admission, Interrupt> {
    let system = &task.system;
    Ok(match finding {
        Finding::Trace(run) if task.settings.bound.is_some_and(|bound| run.len - 1 > bound) => {
            Admission::Empty
        }
        Finding::Trace(run) if satisfies(task, &run, budget)? => {
            Admission::Decided(Decision::Sat(run))
        }
        Finding::Trace(_) if may_see_false_runs(technique, system) => undecided(technique, system),
        Finding::Trace(_) => Admission::Refused("the evaluator rejects its trace".into()),
        Finding::Rounds(trace) if task.settings.bound.is_some_and(|k| trace.size() - 1 > k) => {
            Admission::Empty
        }
        Finding::Rounds(trace) => match rounds::truth(&system.spec, &trace, &task.roots, budget)? {
            Truth::True => Admission::Decided(Decision::Rounds(trace)),
            _ if may_see_false_runs(technique, system) => undecided(technique, system),
            Truth::Undefined => Admission::Decided(Decision::Unknown(Doubt::TraceTooLong)),
            Truth::False => Admission::Refused("the evaluator rejects its rounds".into()),
        },
        Finding::Closed(claim) => match proof(system, &claim, budget)? {
            Ok(()) => Admission::Decided(Decision::Unsat(system.clone(), Arc::new(claim))),
            Err(Flaw::Nonlinear) => undecided(technique, system),
            Err(flaw) => Admission::Refused(format!("its proof fails the check: {flaw}")),
        },
        Finding::Doubt(doubt) => Admission::Decided(Decision::Unknown(doubt)),
        Finding::Nothing => Admission::Empty,
    })
}

/// Whether `claim` shows that the system has no run.
pub(crate) fn proof(
    system: &System,
    claim: &Proof,
    budget: &Budget,
) -> Result<Result<(), Flaw>, Interrupt> {
    match claim {
        Proof::Invariant(claim) => invariant(system, claim, budget),
        Proof::Depth(steps) => settle(depth::check(system, *steps, budget)),
    }
}

/// Whether `claim` holds every reachable state, and misses `stop`.
pub(crate) fn invariant(
    system: &System,
    claim: &Invariant,
    budget: &Budget,
) -> Result<Result<(), Flaw>, Interrupt> {
    match reachable(system, claim, budget)? {
        Ok(()) => Ok(settle(Induction::new(system, claim, budget).misses_stop())?),
        flaw => Ok(flaw),
    }
}

/// Whether `claim` holds `init` and is closed under `step`, and so holds every reachable state.
pub(crate) fn reachable(
    system: &System,
    claim: &Invariant,
    budget: &Budget,
) -> Result<Result<(), Flaw>, Interrupt> {
    settle(Induction::new(system, claim, budget).confirm_induction())
}

fn satisfies(task: &Task, run: &Run, budget: &Budget) -> Result<bool, Interrupt> {
    let mut evaluator = Evaluator::new(&task.system.spec, run, budget);
    for root in &task.roots {
        if evaluator.at(*root, 0)? != Truth::True {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether the technique knowingly searches more runs than the specification has.
fn may_see_false_runs(technique: Technique, system: &System) -> bool {
    // Their cubes keep no facts, so they treat rigid symbols as flexible.
    let forgets_symbols =
        matches!(technique, Technique::ForwardPdr | Technique::BackwardPdr | Technique::Widening);
    system.culprit.is_some() || forgets_symbols && system.has_rigid_symbols()
}

/// For a finding that an approximation has spoiled. The tableau reports UNKNOWN and names the
/// approximated term; any other technique just ends.
fn undecided(technique: Technique, system: &System) -> Admission {
    match (technique, system.culprit) {
        (Technique::Tableau, Some(culprit)) => {
            Admission::Decided(Decision::Unknown(Doubt::Beyond(culprit)))
        }
        _ => Admission::Empty,
    }
}
