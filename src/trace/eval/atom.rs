//! Terms and atoms at one instant, and the rule for atoms that look past an end of the run.

use std::cmp::Ordering;

use super::Truth;
use crate::arith::{Int, Rat};
use crate::logic::spec::{Comparison, Formula, Shift, Spec, Term, TermId};
use crate::trace::Run;

/// What a term mentions, and how many nodes it has.
#[derive(Clone, Copy, Default)]
pub(super) struct Mentions {
    /// A bit for each [`Shift`].
    shifts: u8,
    pub(super) bound: bool,
    pub(super) size: u32,
}

impl Mentions {
    fn has(self, shift: Shift) -> bool {
        self.shifts & (1 << shift as u8) != 0
    }

    fn and(self, other: Mentions) -> Mentions {
        Mentions {
            shifts: self.shifts | other.shifts,
            bound: self.bound || other.bound,
            size: self.size.saturating_add(other.size),
        }
    }
}

pub(super) struct Atoms<'a> {
    pub(super) spec: &'a Spec,
    pub(super) run: &'a Run,
    /// By `TermId`.
    mentions: Vec<Mentions>,
}

impl<'a> Atoms<'a> {
    pub(super) fn new(spec: &'a Spec, run: &'a Run) -> Atoms<'a> {
        let mut mentions: Vec<Mentions> = Vec::with_capacity(spec.terms.len());
        for (term, _) in &spec.terms {
            let shifts = if let Term::Var(_, shift) = term { 1 << *shift as u8 } else { 0 };
            let own = Mentions { shifts, bound: matches!(term, Term::Bound(_)), size: 1 };
            mentions.push(term.children().fold(own, |all, child| all.and(mentions[child.index()])));
        }
        Atoms { spec, run, mentions }
    }

    pub(super) fn mentions(&self, terms: impl IntoIterator<Item = TermId>) -> Mentions {
        terms.into_iter().fold(Mentions::default(), |all, id| all.and(self.mentions[id.index()]))
    }

    /// The truth of an atom that reads an instant that does not exist; `None` for any other.
    #[inline]
    pub(super) fn past_an_end(&self, atom: Mentions, instant: usize) -> Option<bool> {
        let rule = |at_end: bool, strong, weak| {
            (at_end && (atom.has(strong) || atom.has(weak))).then(|| !atom.has(strong))
        };
        rule(instant == 0, Shift::Prev, Shift::WeakPrev)
            .or_else(|| rule(instant + 1 == self.run.len, Shift::Next, Shift::WeakNext))
    }

    /// The instant that `shift` reads from `instant`, if it exists.
    #[inline]
    pub(super) fn shifted(&self, instant: usize, shift: Shift) -> Option<usize> {
        match shift {
            Shift::Now => Some(instant),
            Shift::Next | Shift::WeakNext => Some(instant + 1).filter(|&next| next < self.run.len),
            Shift::Prev | Shift::WeakPrev => instant.checked_sub(1),
        }
    }

    /// The truth of an atom without quantified variables. `mentions` is that of its terms.
    pub(super) fn truth(&self, atom: &Formula, mentions: Mentions, instant: usize) -> Truth {
        let holds = self.past_an_end(mentions, instant).or_else(|| match atom {
            Formula::Const(holds) => Some(*holds),
            Formula::Proposition(var) => Some(!self.run.columns[var.index()].at(instant).is_zero()),
            Formula::Compare(comparison, a, b) => {
                Some(admits(*comparison, self.value(*a, instant)?.cmp(&self.value(*b, instant)?)))
            }
            Formula::Predicate(symbol, arguments) => {
                let table = self.run.symbols[symbol.index()].at(instant);
                Some(!table.get(&self.values(arguments, instant)?).is_zero())
            }
            _ => None,
        });
        holds.map_or(Truth::Undefined, Truth::from)
    }

    /// `None` if the term divides by zero, is quantified or reads past an end.
    pub(super) fn value(&self, term: TermId, instant: usize) -> Option<Rat> {
        let of = |term: &TermId| self.value(*term, instant);
        Some(match &self.spec[term] {
            Term::Number(number) => number.clone(),
            Term::Var(var, shift) => {
                self.run.columns[var.index()].at(self.shifted(instant, *shift)?)
            }
            Term::Value(_, index) => i64::from(*index).into(),
            Term::Bound(_)
            | Term::Frozen(_)
            | Term::Shifted(..)
            | Term::If(..)
            | Term::DivBy(..)
            | Term::ModBy(..) => return None,
            Term::Neg(a) => -&of(a)?,
            Term::Sum(parts) => parts.iter().try_fold(Rat::ZERO, |sum, a| Some(&sum + &of(a)?))?,
            Term::Product(a, b) => &of(a)? * &of(b)?,
            Term::Quotient(a, b) => of(a)?.checked_div(&of(b)?)?,
            Term::Div(a, divisor) => euclidean_quotient(&of(a)?.floor(), divisor).into(),
            Term::Mod(a, divisor) => of(a)?.floor().modulo(divisor).into(),
            Term::Abs(a) => of(a)?.abs(),
            Term::Min(a, b) => of(a)?.min(of(b)?),
            Term::Max(a, b) => of(a)?.max(of(b)?),
            Term::Apply(symbol, arguments) => {
                let table = self.run.symbols[symbol.index()].at(instant);
                table.get(&self.values(arguments, instant)?).clone()
            }
        })
    }

    fn values(&self, terms: &[TermId], instant: usize) -> Option<Vec<Rat>> {
        terms.iter().map(|&term| self.value(term, instant)).collect()
    }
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
