//! The truth of a specification on a run, straight from the semantics.
//!
//! This is the check on every SAT answer, so it shares nothing with the search but the number
//! types. It works on the formula as written, in time linear in the length of the run unless a
//! [`let`](frozen) has to look far. It recurses on the formula's nesting, so call it on a deep stack.

mod atom;
mod bounds;
mod frozen;
mod linear;
mod offence;
mod omega;
mod piecewise;
mod quantified;
mod reads;
mod scan;
mod sieve;
mod split;
mod tables;
mod temporal;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ops::Not;

use rustc_hash::FxHashMap;

use super::Run;
use crate::arith::Rat;
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{FormulaId, FrozenId, Spec, TermId};
pub(crate) use tables::Tables;

/// Kleene's three values, in the order in which "and" is the minimum and "or" the maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    /// It hangs on a division by zero, a gap in a log, or a product or quotient of quantified variables.
    Undefined,
    True,
}

impl Truth {
    fn iff(self, other: Truth) -> Truth {
        self.min(other).max(!self.max(other))
    }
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

pub(crate) struct Evaluator<'a> {
    spec: &'a Spec,
    tables: Cow<'a, Tables>,
    run: &'a Run,
    /// By `VarId`: where a variable has no value. Either list may be empty.
    gaps: &'a [Vec<bool>],
    budget: &'a Budget,
    /// Whole columns of subformulas with several parents, and how many of those have yet to ask.
    shared: FxHashMap<FormulaId, (Vec<Truth>, u32)>,
    /// Whole columns that conditionals and `let`s read an instant at a time.
    kept: FxHashMap<FormulaId, Vec<Truth>>,
    /// The frozen values, outermost first.
    frozen: Vec<(FrozenId, Rat)>,
    /// For the formulas that depend on those, and for those that only hold a `let`.
    open: frozen::Memo,
    closed: frozen::Memo,
    /// For each temporal operator among either.
    scans: FxHashMap<FormulaId, scan::Scans>,
    /// While an atom is read: its shared terms at an instant, its ticks, and what stopped it.
    values: FxHashMap<(TermId, usize), atom::Outcome>,
    work: usize,
    interrupt: Option<Interrupt>,
}

impl<'a> Evaluator<'a> {
    /// Takes time linear in the specification.
    pub(crate) fn new(spec: &'a Spec, run: &'a Run, budget: &'a Budget) -> Evaluator<'a> {
        Evaluator::from_parts(Cow::Owned(Tables::new(spec)), spec, run, budget)
    }

    /// Takes constant time. `tables` are those of `spec`.
    pub(crate) fn with(
        tables: &'a Tables,
        spec: &'a Spec,
        run: &'a Run,
        budget: &'a Budget,
    ) -> Evaluator<'a> {
        Evaluator::from_parts(Cow::Borrowed(tables), spec, run, budget)
    }

    fn from_parts(
        tables: Cow<'a, Tables>,
        spec: &'a Spec,
        run: &'a Run,
        budget: &'a Budget,
    ) -> Evaluator<'a> {
        Evaluator {
            spec,
            tables,
            run,
            gaps: &[],
            budget,
            shared: FxHashMap::default(),
            kept: FxHashMap::default(),
            frozen: Vec::new(),
            open: frozen::Memo::default(),
            closed: frozen::Memo::default(),
            scans: FxHashMap::default(),
            values: FxHashMap::default(),
            work: 0,
            interrupt: None,
        }
    }

    /// The same, where a variable at a gap has no value, as a quotient by zero has none.
    pub(crate) fn lacking(self, gaps: &'a [Vec<bool>]) -> Evaluator<'a> {
        Evaluator { gaps, ..self }
    }

    pub(crate) fn at(&mut self, formula: FormulaId, instant: usize) -> Result<Truth, Interrupt> {
        if self.spec[formula].children().next().is_none() {
            return self.atom(formula, instant);
        }
        Ok(self.column(formula, instant..instant + 1)?[0])
    }
}

/// The truth of each requirement at the first instant.
#[cfg(test)]
pub(crate) fn evaluate(spec: &Spec, run: &Run, budget: &Budget) -> Result<Vec<Truth>, Interrupt> {
    let mut evaluator = Evaluator::new(spec, run, budget);
    spec.requirements.iter().map(|requirement| evaluator.at(requirement.formula, 0)).collect()
}
