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

    pub(super) fn forget_from(&mut self, first: usize, end: usize) {
        for index in first..end {
            self.folded.remove(&TermId::new(index));
        }
    }

    fn value(&mut self, spec: &Spec, id: TermId) -> Result<Option<Rat>, Fault> {
        match &spec[id] {
            Term::Number(value) => return Ok(Some(value.clone())),
            Term::Var(..) | Term::Bound(_) | Term::Apply(..) => return Ok(None),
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
                    format!("`{found}` is beyond the size limit for a divisor"),
                ));
            }
        }
        self.folded.insert(id, value.clone());
        Ok(value)
    }

    /// Checks the operands of `div` and `%`, and the arguments of symbols over `Int`.
    pub(super) fn check_integers(&mut self, spec: &Spec) -> Result<(), Fault> {
        self.check_integers_from(spec, 0)?;
        spec.formulas.iter().try_for_each(|(formula, _)| match formula {
            Formula::Predicate(symbol, arguments) => self.check_arguments(spec, *symbol, arguments),
            _ => Ok(()),
        })
    }

    pub(super) fn check_integers_from(&mut self, spec: &Spec, first: usize) -> Result<(), Fault> {
        spec.terms[first..].iter().try_for_each(|(term, _)| match term {
            Term::Div(a, _) | Term::Mod(a, _) => self.require_integer(
                spec,
                *a,
                "`div`, `%` and `≡` work on integers: use Int variables, and `div` for `/`",
            ),
            Term::Apply(symbol, arguments) => self.check_arguments(spec, *symbol, arguments),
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

    fn is_integer(&mut self, spec: &Spec, id: TermId) -> Result<bool, Fault> {
        let by_shape = match &spec[id] {
            Term::Var(variable, _) => spec[*variable].sort == Sort::Int,
            Term::Bound(variable) => spec[*variable].sort == Sort::Int,
            Term::Apply(symbol, _) => spec[*symbol].result == Sort::Int,
            Term::Div(..) | Term::Mod(..) => true,
            Term::Number(_) | Term::Quotient(..) => false,
            term => term
                .children()
                .try_fold(true, |all, child| Ok(all && self.is_integer(spec, child)?))?,
        };
        Ok(by_shape || self.value(spec, id)?.is_some_and(|value| value.is_integer()))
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
