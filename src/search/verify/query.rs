//! The one query that a proof check makes, that a formula is unsatisfiable, and how it can fail.

use crate::budget::{Budget, Interrupt};
use crate::search::tuning::PRODUCT_RETRIES;
use crate::smt::{Edge, Solver};

/// Why a proof is not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("the invariant speaks of more than one state")]
    Malformed,
    #[error("a first state lies outside the invariant")]
    Init,
    #[error("a step leaves the invariant")]
    Step,
    #[error("a run can stop")]
    Stop,
    #[error("a run goes deeper")]
    Depth,
    /// No counterexample was found either, so the proof may be right.
    #[error("a product of variables keeps it from being confirmed")]
    Nonlinear,
}

/// Why a check ends early.
pub(super) enum Halt {
    Flaw(Flaw),
    Interrupt(Interrupt),
}

impl From<Interrupt> for Halt {
    fn from(interrupt: Interrupt) -> Halt {
        Halt::Interrupt(interrupt)
    }
}

pub(super) fn settle(check: Result<(), Halt>) -> Result<Result<(), Flaw>, Interrupt> {
    match check {
        Ok(()) => Ok(Ok(())),
        Err(Halt::Flaw(flaw)) => Ok(Err(flaw)),
        Err(Halt::Interrupt(interrupt)) => Err(interrupt),
    }
}

/// Succeeds only if the solver has no model under `assumptions`.
pub(super) fn refute(
    solver: &mut Solver,
    assumptions: &[Edge],
    flaw: Flaw,
    budget: &Budget,
) -> Result<(), Halt> {
    exhaust(solver, assumptions, flaw, budget, |_| Ok(false))
}

/// The same, except that `excuse` sees each model. If it finds the model harmless, it rules out
/// that one and others like it, and returns `true`.
pub(super) fn exhaust(
    solver: &mut Solver,
    assumptions: &[Edge],
    flaw: Flaw,
    budget: &Budget,
    mut excuse: impl FnMut(&mut Solver) -> Result<bool, Interrupt>,
) -> Result<(), Halt> {
    let mut retries = 0;
    while solver.solve(assumptions, budget)? {
        if excuse(solver)? {
            continue;
        }
        if !solver.breaks_a_product() {
            return Err(Halt::Flaw(flaw));
        } else if retries == PRODUCT_RETRIES {
            return Err(Halt::Flaw(Flaw::Nonlinear));
        }
        retries += 1;
    }
    Ok(())
}
