//! The truth of a specification on a run, straight from the semantics.
//!
//! This is the check on every SAT answer, so it shares nothing with the search but the number
//! types. It works on the formula as written, in time linear in the length of the run. It
//! recurses on the formula's nesting, so call it on a deep stack.

mod atom;
mod linear;
mod offence;
mod omega;
mod quantified;
mod split;
mod temporal;
#[cfg(test)]
mod tests;

use std::ops::Not;

use super::Run;
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::Spec;
pub(crate) use temporal::Evaluator;

/// Kleene's three values, in the order in which "and" is the minimum and "or" the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    /// It hangs on a division by zero, or on a product or quotient of quantified variables.
    Undefined,
    True,
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Truth {
        if holds { Truth::True } else { Truth::False }
    }
}

impl Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        match self {
            Truth::False => Truth::True,
            Truth::Undefined => Truth::Undefined,
            Truth::True => Truth::False,
        }
    }
}

/// The truth of each requirement at the first instant.
pub(crate) fn evaluate(spec: &Spec, run: &Run, budget: &Budget) -> Result<Vec<Truth>, Interrupt> {
    let mut evaluator = Evaluator::new(spec, run, budget);
    spec.requirements.iter().map(|requirement| evaluator.at(requirement.formula, 0)).collect()
}
