//! What a search found.

use std::time::Duration;

use super::{Refutation, Trace};
use crate::budget::Interrupt;
use crate::search::Doubt;
use crate::system::Culprit;

/// A verdict, with the work that it took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer.
    pub verdict: Verdict,
    /// The work done.
    pub stats: Stats,
    /// After [`Verdict::Unsat`], the way to a core and to a certificate.
    pub refutation: Option<Refutation>,
}

impl Outcome {
    /// Whether the verdict is [`Verdict::Unsat`] with a proof that was checked apart from the
    /// search. A proof that fails the check never becomes a verdict.
    pub fn is_checked(&self) -> bool {
        self.refutation.is_some()
    }
}

/// Whether some trace satisfies the specification.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// This trace does. The evaluator has checked it.
    Sat(Trace),
    /// None does. The proof of that has been checked.
    Unsat,
    /// The search ended without an answer.
    Unknown(Unknown),
}

/// Why there is no answer, and whether trying again could bring one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unknown {
    /// What ended the search.
    pub reason: Reason,
    /// The term or subformula responsible, as written, if there is one.
    pub culprit: Option<String>,
    /// The greatest number of steps that the search looked ahead.
    pub depth: usize,
    /// Whether enough time and memory are certain to bring a verdict.
    pub decidable: bool,
}

/// What ended a search that has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// [`Options::timeout`](crate::Options::timeout) passed.
    Timeout,
    /// [`Options::memory`](crate::Options::memory) was reached.
    Memory,
    /// [`Monitor::cancel`](crate::Monitor::cancel) was called.
    Cancelled,
    /// No trace lies within [`Options::bound`](crate::Options::bound).
    Bound,
    /// The verdict may depend on a product or quotient of variables.
    Nonlinear,
    /// The verdict may depend on a quotient whose divisor is zero.
    DivisionByZero,
    /// The verdict may depend on a universal quantifier over an uninterpreted symbol.
    Quantifier,
    /// A trace is too long to write out, and cannot be checked in rounds.
    TraceTooLong,
    /// A tableau reached [`TableauOptions::max_nodes`](crate::TableauOptions::max_nodes).
    NodeLimit,
    /// The tokens of a net kept piling up.
    Unbounded,
    /// The variables of a net kept taking new values.
    Counter,
    /// Each of [`Options::techniques`](crate::Options::techniques) has given up.
    Technique,
    /// The verdict may depend on a `let` that keeps many values at once.
    Let,
    /// A value that a monitor has to remember is not of its variable's declared sort.
    Value,
}

impl Reason {
    /// The word for it in every report.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Reason::Timeout => "timeout",
            Reason::Memory => "memory",
            Reason::Cancelled => "interrupted",
            Reason::Bound => "bound",
            Reason::NodeLimit => "node-limit",
            Reason::Technique => "technique",
            Reason::Nonlinear => "nonlinear",
            Reason::DivisionByZero => "division-by-zero",
            Reason::Quantifier => "quantifier",
            Reason::Let => "let",
            Reason::TraceTooLong => "trace-too-long",
            Reason::Unbounded => "unbounded",
            Reason::Counter => "counter",
            Reason::Value => "value",
        }
    }
}

/// Counts of the work done. With one thread and a verdict, all but the times depend on the input alone.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Tableau nodes made.
    pub nodes: u64,
    /// Distinct histories among them.
    pub histories: u64,
    /// Nodes that PRUNE closed by a hash lookup.
    pub prunes_by_lookup: u64,
    /// Nodes that PRUNE closed by proving that their history entails a kept one.
    pub prunes_by_entailment: u64,
    /// Nodes that no one kept history was shown to hold, and that kept nodes cover in part or
    /// together. What they leave comes up as another node.
    pub prunes_by_union: u64,
    /// LP problems given to the exact simplex: entailments, and tests for redundant constraints.
    pub lp_exact: u64,
    /// Those given to the floating-point solver.
    pub lp_float: u64,
    /// The technique that answered, if one did.
    pub technique: Option<&'static str>,
    /// Wall-clock time.
    pub time: Duration,
    /// The time spent on checking proofs and evaluating traces.
    pub check_time: Duration,
}

impl From<Interrupt> for Reason {
    fn from(stop: Interrupt) -> Reason {
        match stop {
            Interrupt::Timeout => Reason::Timeout,
            Interrupt::Memory => Reason::Memory,
            Interrupt::Cancelled | Interrupt::Spent => Reason::Cancelled,
        }
    }
}

impl From<Doubt> for Reason {
    fn from(doubt: Doubt) -> Reason {
        match doubt {
            Doubt::Stopped(interrupt) => interrupt.into(),
            Doubt::Bound => Reason::Bound,
            Doubt::Exhausted => Reason::Technique,
            Doubt::TraceTooLong => Reason::TraceTooLong,
            Doubt::DivisionByZero(_) => Reason::DivisionByZero,
            Doubt::Beyond(Culprit::Nonlinear(_)) => Reason::Nonlinear,
            Doubt::Beyond(Culprit::Let(_)) => Reason::Let,
            Doubt::Beyond(Culprit::Quantifier(_)) => Reason::Quantifier,
        }
    }
}
