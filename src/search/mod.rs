//! Decides a specification: the tableau, and the techniques that run beside it.
//!
//! The tableau alone carries the guarantees of termination and completeness. It always gets a
//! fixed share of the work, so no other technique can take them away. Every verdict leaves through
//! [`verify`]: a trace is evaluated, and a proof is checked.
//!
//! | Module | Technique | Name in `--stats` |
//! |---|---|---|
//! | [`tableau`] | The tableau with PRUNE | tableau |
//! | [`bmc`] | Bounded model checking | unrolling |
//! | [`pdr`] | Property-directed reachability | forward lemmas, backward lemmas |
//! | [`widening`] | Abstract interpretation | generalisation |
//! | [`acceleration`] | Loop acceleration | leaping |
//!
//! [`technique`] has their common interface, [`portfolio`] runs them, and [`tuning`] has every
//! tuned constant.

// What the techniques share.
mod clutter;
mod counts;
mod decision;
mod delay;
mod features;
mod proof;
mod rebuild;
mod sketch;
mod symmetry;
mod technique;
mod tuning;
mod unrolling;

// The techniques.
mod acceleration;
mod bmc;
mod pdr;
mod tableau;
mod widening;

// Who runs when, and what may leave.
mod portfolio;
pub(crate) mod verify;

#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::sync::Arc;

pub(crate) use decision::{Decision, Doubt, Failure};
pub(crate) use proof::{Invariant, Proof};
pub(crate) use technique::Settings;
pub use technique::Technique;

use crate::budget::{Budget, Interrupt, Limits};
use crate::logic::spec::{FormulaId, Spec};
use crate::system::{Approximation, Culprit, System};
use counts::Counts;
use technique::Task;
use tuning::DETOUR;

/// What the searches of one call did.
#[derive(Debug, Default)]
pub(crate) struct Work {
    pub(crate) counts: Arc<Counts>,
    pub(crate) winner: Option<Technique>,
}

/// Decides the conjunction of `roots`. Call it on a deep stack.
///
/// If the system only approximates the specification, a second search may follow on another
/// [`Approximation`]: a weaker one to confirm UNSAT, or a stronger one to look for a trace.
pub(crate) fn decide(
    spec: &Arc<Spec>,
    roots: &[FormulaId],
    settings: &Settings,
    limits: &Limits,
    work: &mut Work,
) -> Result<Decision, Failure> {
    let budget = Budget::new(limits.clone());
    let quotient = Cell::new(None);
    let mut attempt = |approximation, patience: u64| {
        let build = || System::new(spec, roots, settings.rigid, approximation, &budget);
        let system = match budget.within(settings.patience, build) {
            Ok(Some(system)) => Arc::new(system),
            Ok(None) => return Ok(Decision::Unknown(Doubt::Stopped(Interrupt::Spent))),
            Err(interrupt) => return Ok(Decision::Unknown(Doubt::Stopped(interrupt))),
        };
        quotient.set(system.quotient.map(Culprit::Nonlinear));
        let task = Task {
            system,
            approximation,
            roots: roots.to_vec(),
            settings: Settings { patience: patience.min(settings.patience), ..settings.clone() },
            counts: work.counts.clone(),
        };
        let (winner, decision) = portfolio::run(&task, limits)?;
        work.winner = winner;
        Ok(decision)
    };
    let decision = match (attempt(Approximation::Defined, u64::MAX)?, quotient.get()) {
        // No trace avoids division by zero. But one may divide by zero and satisfy the formula
        // whatever value the quotient takes.
        (Decision::Unsat(..) | Decision::Unknown(Doubt::Bound), Some(term)) => {
            match attempt(Approximation::Over, u64::MAX)? {
                Decision::Unknown(Doubt::Beyond(_)) => {
                    Decision::Unknown(Doubt::DivisionByZero(term))
                }
                other => other,
            }
        }
        (doubt @ Decision::Unknown(Doubt::Beyond(_)), _) => {
            match attempt(Approximation::Under, DETOUR)? {
                trace @ (Decision::Sat(_) | Decision::Rounds(_)) => trace,
                _ => doubt,
            }
        }
        (other, _) => other,
    };
    work.winner.take_if(|_| matches!(decision, Decision::Unknown(_)));
    Ok(decision)
}
