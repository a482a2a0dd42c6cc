//! What comes out of a search.

use std::sync::Arc;

use super::proof::Proof;
use crate::budget::Interrupt;
use crate::system::{Culprit, System};
use crate::trace::Run;
use crate::trace::rounds::Rounds;

#[derive(Debug)]
pub(crate) enum Decision {
    /// The evaluator has accepted this trace.
    Sat(Run),
    /// Satisfiable too, by a checked trace that is too long to write out.
    Rounds(Rounds),
    /// The proof is about this system, and has been checked.
    Unsat(Arc<System>, Arc<Proof>),
    Unknown(Doubt),
}

impl Decision {
    pub(crate) fn is_verdict(&self) -> bool {
        !matches!(self, Decision::Unknown(_))
    }
}

/// Why there is no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    Stopped(Interrupt),
    /// No trace is as short as [`Settings::bound`](super::Settings::bound) demands.
    Bound,
    /// A trace was found that could neither be written out nor confirmed in rounds.
    TraceTooLong,
    /// The system only approximates this term or formula, and the verdict depends on it.
    Beyond(Culprit),
    /// The verdict may hang on a quotient whose divisor is zero, perhaps this one.
    DivisionByZero(Culprit),
    /// Each technique that was asked for has given up. The tableau never does.
    Exhausted,
}

impl Doubt {
    pub(crate) fn culprit(self) -> Option<Culprit> {
        match self {
            Doubt::Beyond(culprit) | Doubt::DivisionByZero(culprit) => Some(culprit),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(crate) enum Failure {
    /// A check on a technique failed, and no other technique was left.
    Internal(String),
}
