//! The values of constant terms, and the proof that some terms are integers.
//!
//! A term is folded only where its value is needed, and at most once.

use rustc_hash::FxHashMap;

use crate::arith::Rat;
use crate::logic::spec::{Formula, Sort, Spec, SymbolId, Term, TermId};
use crate::syntax::{Fault, limits};

#[derive(Default)]
pub(super) struct Constants {
    /// `None` for a term that is not constant.
    folded: FxHashMap<TermId, Option<Rat>>,
    /// Whether a term is an integer by its form or its value.
    whole: FxHashMap<TermId, bool>,
}

impl Constants {
    /// The value of a divisor, if it is constant. A constant zero is an error.
    pub(super) fn divisor(&mut self, spec: &Spec, id: TermId) -> Result<Option<Rat>, Fault> {
        let value = self.value(spec, id)?;
        if value.as_ref().is_some_and(Rat::is_zero) {
            let span = spec.term_span(id);
            let found = spec.sources.excerpt(span);
            return Err(Fault::new(span, format!("division by zero: the divisor is `{found}`")));
        }
        Ok(value)
    }

    pub(super) fn value(&mut self, spec: &Spec, id: TermId) -> Result<Option<Rat>, Fault> {
        match &spec[id] {
            Term::Number(value) => return Ok(Some(value.clone())),
            Term::Value(..)
            | Term::Var(..)
            | Term::Bound(_)
            | Term::Frozen(_)
            | Term::Apply(..)
            | Term::Shifted(..)
            | Term::If(..)
            | Term::DivBy(..)
            | Term::ModBy(..) => return Ok(None),
            _ => {}
        }
        if let Some(known) = self.folded.get(&id) {
            return Ok(known.clone());
        }
        let mut value = None;
        for child in spec[id].children() {
            let operand = self.value(spec, child)?;
            value = operand.and_then(|operand| apply(&spec[id], value.take(), operand));
            let Some(value) = &value else { break };
            if value.numer().words() + value.denom().words() > limits::CONSTANT_WORDS {
                let span = spec.term_span(id);
                let found = spec.sources.excerpt(span);
                return Err(Fault::new(
                    span,
                    format!("`{found}` is beyond the size limit for a constant"),
                ));
            }
        }
        self.folded.insert(id, value.clone());
        Ok(value)
    }

    /// Checks the operands of `div` and `%`, and the arguments of symbols over `Int`.
    pub(super) fn check_integers(&mut self, spec: &Spec) -> Result<(), Fault> {
        for (term, _) in &spec.terms {
            let remedy =
                "`div`, `%` and `≡` work on integers: use Int variables, and `div` for `/`";
            match term {
                Term::Div(..) | Term::Mod(..) | Term::DivBy(..) | Term::ModBy(..) => {
                    term.children()
                        .try_for_each(|operand| self.require_integer(spec, operand, remedy))?;
                }
                Term::Apply(symbol, arguments) => self.check_arguments(spec, *symbol, arguments)?,
                _ => {}
            }
        }
        spec.formulas.iter().try_for_each(|(formula, _)| match formula {
            Formula::Predicate(symbol, arguments) => self.check_arguments(spec, *symbol, arguments),
            _ => Ok(()),
        })
    }

    fn check_arguments(
        &mut self,
        spec: &Spec,
        symbol: SymbolId,
        arguments: &[TermId],
    ) -> Result<(), Fault> {
        let remedy = "this symbol takes Int arguments: write `div` for `/`, or pass `-d Real`";
        let sorted = arguments.iter().zip(&spec[symbol].arguments);
        sorted
            .filter(|(_, sort)| **sort == Sort::Int)
            .try_for_each(|(argument, _)| self.require_integer(spec, *argument, remedy))
    }

    fn require_integer(&mut self, spec: &Spec, id: TermId, remedy: &str) -> Result<(), Fault> {
        if self.is_integer(spec, id)? {
            return Ok(());
        }
        let span = spec.term_span(id);
        let found = spec.sources.excerpt(span);
        Err(Fault::new(span, format!("`{found}` need not be an integer")).help(remedy))
    }

    pub(super) fn is_integer(&mut self, spec: &Spec, id: TermId) -> Result<bool, Fault> {
        if let Some(known) = self.whole.get(&id) {
            return Ok(*known);
        }
        let by_shape = match &spec[id] {
            Term::Var(variable, _) => spec[*variable].sort == Sort::Int,
            Term::Bound(variable) => spec[*variable].sort == Sort::Int,
            Term::Apply(symbol, _) => spec[*symbol].result == Sort::Int,
            Term::Frozen(variable) => spec[*variable].sort == Sort::Int,
            Term::Value(..) | Term::Div(..) | Term::Mod(..) | Term::DivBy(..) | Term::ModBy(..) => {
                true
            }
            Term::Number(_) | Term::Quotient(..) => false,
            term => term
                .children()
                .try_fold(true, |all, child| Ok(all && self.is_integer(spec, child)?))?,
        };
        let is_whole = by_shape || self.value(spec, id)?.is_some_and(|value| value.is_integer());
        self.whole.insert(id, is_whole);
        Ok(is_whole)
    }
}

/// Takes one more operand of `term` into the value of those before it.
fn apply(term: &Term, before: Option<Rat>, operand: Rat) -> Option<Rat> {
    Some(match (term, before) {
        (Term::Neg(_), _) => -&operand,
        (Term::Abs(_), _) => operand.abs(),
        (Term::Mod(_, k), _) => operand.floor().modulo(k).into(),
        (Term::Div(_, k), _) => {
            let dividend = operand.floor();
            (&dividend - &dividend.modulo(k)).div_floor(k).into()
        }
        (Term::Sum(_), Some(before)) => &before + &operand,
        (Term::Product(..), Some(before)) => &before * &operand,
        (Term::Quotient(..), Some(before)) => before.checked_div(&operand)?,
        (Term::Min(..), Some(before)) => before.min(operand),
        (Term::Max(..), Some(before)) => before.max(operand),
        _ => operand,
    })
}
