//! Terms and atoms, and the rule for atoms that look past an end of the run.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Evaluator, Truth};
use crate::arith::{Int, Rat};
use crate::budget::Interrupt;
use crate::logic::spec::{Comparison, Formula, FormulaId, Shift, Term, TermId, VarId};

/// Why a term has no value. Of several reasons, the greatest decides the atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lack {
    /// A zero divisor, or a gap in a log.
    Undefined,
    WeakNext,
    Next,
    WeakPrev,
    Prev,
    /// A condition is undefined, so any of the others might apply.
    Condition,
    /// The evaluator holds the interrupt.
    Interrupted,
}

impl Lack {
    pub(super) fn truth(self) -> Truth {
        match self {
            Lack::WeakNext | Lack::WeakPrev => Truth::True,
            Lack::Next | Lack::Prev => Truth::False,
            Lack::Undefined | Lack::Condition | Lack::Interrupted => Truth::Undefined,
        }
    }
}

pub(super) type Outcome = Result<Rat, Lack>;

impl Evaluator<'_> {
    /// The instant that `shift` reads from `instant`.
    #[inline]
    pub(super) fn shifted(&self, instant: usize, shift: Shift) -> Result<usize, Lack> {
        let next = Some(instant + 1).filter(|next| *next < self.run.len);
        match shift {
            Shift::Now => Ok(instant),
            Shift::Next => next.ok_or(Lack::Next),
            Shift::WeakNext => next.ok_or(Lack::WeakNext),
            Shift::Prev => instant.checked_sub(1).ok_or(Lack::Prev),
            Shift::WeakPrev => instant.checked_sub(1).ok_or(Lack::WeakPrev),
        }
    }

    /// Every reading of a state variable goes through this.
    #[inline]
    pub(super) fn read(&self, variable: VarId, instant: usize) -> Outcome {
        match self.gaps.get(variable.index()).and_then(|gaps| gaps.get(instant)) {
            Some(true) => Err(Lack::Undefined),
            _ => Ok(self.run.columns[variable.index()].at(instant)),
        }
    }

    /// The truth of an atom with no free quantified variable.
    pub(super) fn atom(&mut self, id: FormulaId, instant: usize) -> Result<Truth, Interrupt> {
        let holds = match &self.spec[id] {
            Formula::Const(holds) => Ok(*holds),
            Formula::Proposition(variable) => {
                self.read(*variable, instant).map(|value| !value.is_zero())
            }
            Formula::Compare(comparison, a, b) => {
                self.both(*a, *b, instant).map(|(a, b)| admits(*comparison, a.cmp(&b)))
            }
            Formula::Predicate(symbol, arguments) => {
                let table = self.run.symbols[symbol.index()].at(instant);
                self.all(arguments, instant).map(|arguments| !table.get(&arguments).is_zero())
            }
            _ => Err(Lack::Undefined),
        };
        self.finish_terms()?;
        Ok(holds.map_or_else(Lack::truth, Truth::from))
    }

    /// The truths of such an atom at `instants`.
    pub(super) fn atoms(
        &mut self,
        id: FormulaId,
        instants: Range<usize>,
    ) -> Result<Vec<Truth>, Interrupt> {
        let mut truths = Vec::with_capacity(instants.len());
        // Most atoms of rules on logs compare a column with a constant, which needs no walk of terms.
        if let Some((variable, comparison, constant)) = self.against_constant(id) {
            self.budget.spend(instants.len())?;
            truths.extend(instants.map(|instant| match self.read(variable, instant) {
                Ok(value) => admits(comparison, value.cmp(&constant)).into(),
                Err(lack) => lack.truth(),
            }));
        } else {
            for instant in instants {
                truths.push(self.atom(id, instant)?);
            }
        }
        Ok(truths)
    }

    /// The parts of an atom such as `x < 5` or `mode = idle`.
    fn against_constant(&self, id: FormulaId) -> Option<(VarId, Comparison, Rat)> {
        let Formula::Compare(comparison, a, b) = self.spec[id] else { return None };
        let Term::Var(variable, Shift::Now) = self.spec[a] else { return None };
        match &self.spec[b] {
            Term::Number(number) => Some((variable, comparison, number.clone())),
            Term::Value(_, index) => Some((variable, comparison, i64::from(*index).into())),
            _ => None,
        }
    }

    /// The value of a term with no free quantified variable.
    pub(super) fn outcome(&mut self, term: TermId, instant: usize) -> Result<Outcome, Interrupt> {
        let outcome = self.value(term, instant);
        self.finish_terms().map(|()| outcome)
    }

    fn finish_terms(&mut self) -> Result<(), Interrupt> {
        if !self.values.is_empty() {
            self.values.clear();
        }
        self.interrupt.take().map_or(Ok(()), Err)?;
        self.budget.spend(1 + std::mem::take(&mut self.work))
    }

    fn interrupted(&mut self, interrupt: Interrupt) -> Lack {
        self.interrupt = Some(interrupt);
        Lack::Interrupted
    }

    #[inline]
    fn value(&mut self, id: TermId, instant: usize) -> Outcome {
        self.work += 1;
        match &self.spec[id] {
            Term::Number(number) => Ok(number.clone()),
            Term::Var(variable, shift) => self.read(*variable, self.shifted(instant, *shift)?),
            _ if self.interrupt.is_some() => Err(Lack::Interrupted),
            _ if self.tables.term(id).parents < 2 => self.compound(id, instant),
            _ => self.shared_value(id, instant),
        }
    }

    fn shared_value(&mut self, id: TermId, instant: usize) -> Outcome {
        if let Some(known) = self.values.get(&(id, instant)) {
            return known.clone();
        }
        let outcome = self.compound(id, instant);
        // Definitions that each square the last double the digits at every step.
        let words =
            outcome.as_ref().map_or(0, |value| value.numer().words() + value.denom().words());
        let work = usize::try_from(words.saturating_mul(words.isqrt())).unwrap_or(usize::MAX);
        self.budget
            .spend(work.saturating_add(3))
            .map_err(|interrupt| self.interrupted(interrupt))?;
        self.values.insert((id, instant), outcome.clone());
        outcome
    }

    fn compound(&mut self, id: TermId, instant: usize) -> Outcome {
        Ok(match &self.spec[id] {
            Term::Number(_) | Term::Var(..) => return self.value(id, instant),
            Term::Value(_, index) => i64::from(*index).into(),
            Term::Bound(_) => return Err(Lack::Undefined),
            Term::Frozen(variable) => {
                let binding = self.frozen.iter().rfind(|(own, _)| own == variable);
                binding.ok_or(Lack::Undefined)?.1.clone()
            }
            Term::Shifted(shift, a) => return self.value(*a, self.shifted(instant, *shift)?),
            Term::If(condition, yes, no) => {
                let chosen = if self.condition(*condition, instant)? { yes } else { no };
                return self.value(*chosen, instant);
            }
            Term::Neg(a) => -&self.value(*a, instant)?,
            Term::Abs(a) => self.value(*a, instant)?.abs(),
            Term::Sum(parts) => {
                let mut sum = Ok(Rat::ZERO);
                for part in parts {
                    sum = pair(sum, self.value(*part, instant)).map(|(sum, part)| &sum + &part);
                }
                return sum;
            }
            Term::Div(a, divisor) => {
                euclidean_quotient(&self.value(*a, instant)?.floor(), divisor).into()
            }
            Term::Mod(a, divisor) => self.value(*a, instant)?.floor().modulo(divisor).into(),
            Term::Apply(symbol, arguments) => {
                let arguments = self.all(arguments, instant)?;
                self.run.symbols[symbol.index()].at(instant).get(&arguments).clone()
            }
            term @ (Term::Product(a, b)
            | Term::Quotient(a, b)
            | Term::DivBy(a, b)
            | Term::ModBy(a, b)
            | Term::Min(a, b)
            | Term::Max(a, b)) => {
                let (a, b) = self.both(*a, *b, instant)?;
                combine(term, a, b).ok_or(Lack::Undefined)?
            }
        })
    }

    fn condition(&mut self, id: FormulaId, instant: usize) -> Result<bool, Lack> {
        // The condition's own atoms forget the values that they have kept.
        let values = std::mem::take(&mut self.values);
        let truth = self.look_up(id, instant);
        self.values = values;
        match truth.map_err(|interrupt| self.interrupted(interrupt))? {
            Truth::Undefined => Err(Lack::Condition),
            truth => Ok(truth == Truth::True),
        }
    }

    #[inline]
    fn both(&mut self, a: TermId, b: TermId, instant: usize) -> Result<(Rat, Rat), Lack> {
        pair(self.value(a, instant), self.value(b, instant))
    }

    fn all(&mut self, terms: &[TermId], instant: usize) -> Result<Vec<Rat>, Lack> {
        let (mut values, mut lack) = (Vec::with_capacity(terms.len()), None);
        for term in terms {
            match self.value(*term, instant) {
                Ok(value) => values.push(value),
                Err(own) => lack = lack.max(Some(own)),
            }
        }
        lack.map_or(Ok(values), Err)
    }
}

#[inline]
fn pair(a: Outcome, b: Outcome) -> Result<(Rat, Rat), Lack> {
    match (a, b) {
        (Ok(a), Ok(b)) => Ok((a, b)),
        (Err(a), Err(b)) => Err(a.max(b)),
        (Err(lack), _) | (_, Err(lack)) => Err(lack),
    }
}

/// A term of two operands. `None` if it divides by zero.
fn combine(term: &Term, a: Rat, b: Rat) -> Option<Rat> {
    Some(match term {
        Term::Product(..) => &a * &b,
        Term::Min(..) => a.min(b),
        Term::Max(..) => a.max(b),
        _ if b.is_zero() => return None,
        Term::DivBy(..) => euclidean_quotient(&a.floor(), &b.floor()).into(),
        Term::ModBy(..) => a.floor().modulo(&b.floor()).into(),
        _ => a.checked_div(&b)?,
    })
}

fn euclidean_quotient(dividend: &Int, divisor: &Int) -> Int {
    (dividend - &dividend.modulo(divisor)).div_floor(divisor)
}

fn admits(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Eq => order.is_eq(),
        Comparison::Ne => order.is_ne(),
        Comparison::Lt => order.is_lt(),
        Comparison::Le => order.is_le(),
        Comparison::Gt => order.is_gt(),
        Comparison::Ge => order.is_ge(),
    }
}
