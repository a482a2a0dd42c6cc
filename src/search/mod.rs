//! Decides a specification: the tableau, and the techniques that run beside it.
//!
//! The tableau alone carries the guarantees of termination and completeness. It always gets a
//! fixed share of the work, so no other technique can take them away. No trace leaves this module
//! before the evaluator has accepted it.

mod acceleration;
mod bmc;
mod counts;
mod pdr;
mod portfolio;
mod rebuild;
mod sketch;
mod tableau;
mod technique;
#[cfg(test)]
mod tests;
mod unrolling;
mod widening;

use std::cell::Cell;
use std::sync::Arc;

pub(crate) use technique::{Invariant, Technique};

use crate::arith::Route;
use crate::budget::{Budget, Interrupt, Limits};
use crate::logic::spec::{FormulaId, Spec};
use crate::system::{Approximation, Culprit, System};
use crate::trace::Run;
use counts::Counts;
use technique::{Finding, Task};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// The most steps that a trace may take.
    pub(crate) bound: Option<usize>,
    pub(crate) threads: usize,
    pub(crate) route: Route,
    pub(crate) rigid: bool,
    pub(crate) techniques: Vec<Technique>,
    /// Whether the tableau applies PRUNE.
    pub(crate) prune: bool,
    /// Whether UNSAT must come with an invariant, and with the same one each time.
    pub(crate) proves: bool,
    /// The ticks after which each technique gives up, with [`Interrupt::Spent`].
    pub(crate) patience: u64,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            bound: None,
            threads: 1,
            route: Route::BySize,
            rigid: true,
            techniques: Technique::ALL.into(),
            prune: true,
            proves: false,
            patience: u64::MAX,
        }
    }
}

#[derive(Debug)]
pub(crate) enum Decision {
    Sat(Run),
    /// The invariant, if the technique had one, is over the states of this system.
    Unsat(Arc<System>, Option<Invariant>),
    Unknown(Doubt),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    Stopped(Interrupt),
    Bound,
    TraceTooLong,
    Beyond(Culprit),
    /// The verdict may hang on a quotient whose divisor is zero, perhaps this one.
    DivisionByZero(Culprit),
}

#[derive(Debug)]
pub(crate) enum Failure {
    Thread(std::io::Error),
    /// A check on a technique failed.
    Internal(String),
}

/// What the searches of one call did.
#[derive(Debug, Default)]
pub(crate) struct Work {
    pub(crate) counts: Arc<Counts>,
    pub(crate) winner: Option<Technique>,
}

/// The ticks allowed to the search for a trace that avoids what arithmetic cannot state.
const DETOUR: u64 = 50_000_000;

/// Decides the conjunction of `roots`. Call it on a deep stack.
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
            Err(stop) => return Ok(Decision::Unknown(Doubt::Stopped(stop))),
        };
        quotient.set(system.quotient.map(Culprit::Nonlinear));
        let techniques = settings.techniques.iter().copied().filter(|each| each.applies(&system));
        let task = Task {
            system: system.clone(),
            roots: roots.to_vec(),
            settings: Settings {
                patience: patience.min(settings.patience),
                techniques: techniques.collect(),
                ..settings.clone()
            },
            counts: work.counts.clone(),
        };
        let (technique, finding) = portfolio::run(task, limits)?;
        work.winner = technique.filter(|_| finding.is_verdict());
        Ok(match (finding, system.culprit) {
            (Finding::Trace(run), _) => Decision::Sat(run),
            (Finding::Closed(invariant), _) => Decision::Unsat(system, invariant),
            (Finding::Doubt(doubt), _) => Decision::Unknown(doubt),
            (Finding::Nothing, Some(culprit)) => Decision::Unknown(Doubt::Beyond(culprit)),
            (Finding::Nothing, None) => Decision::Unknown(Doubt::Stopped(Interrupt::Spent)),
        })
    };
    let decision = match (attempt(Approximation::Defined, u64::MAX)?, quotient.get()) {
        // No trace has every divisor non-zero throughout. One may yet hold whatever such quotients are.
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
                trace @ Decision::Sat(_) => trace,
                _ => doubt,
            }
        }
        (other, _) => other,
    };
    work.winner.take_if(|_| matches!(decision, Decision::Unknown(_)));
    Ok(decision)
}
