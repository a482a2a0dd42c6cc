//! What each term and formula reads, as written.

use crate::logic::spec::{Formula, FormulaId, Shift, Spec, Term, TermId};

#[derive(Clone, Copy, Default)]
struct Flags(u8);

impl Flags {
    const VARIABLE: Flags = Flags(1);
    const NEXT: Flags = Flags(2);
    const WEAK_NEXT: Flags = Flags(4);
    const PREV: Flags = Flags(8);
    const WEAK_PREV: Flags = Flags(16);
    /// A symbol, or a product or quotient of variables.
    const OPAQUE: Flags = Flags(32);

    fn with(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }

    fn has(self, other: Flags) -> bool {
        self.0 & other.0 != 0
    }
}

pub(crate) struct Reads(Vec<Flags>);

impl Reads {
    pub(crate) fn new(spec: &Spec) -> Reads {
        let mut terms: Vec<Flags> = Vec::with_capacity(spec.terms.len());
        for (term, _) in &spec.terms {
            let varies = |child: &TermId| terms[child.index()].has(Flags::VARIABLE);
            let own = match term {
                Term::Var(_, Shift::Now) | Term::Bound(_) => Flags::VARIABLE,
                Term::Var(_, Shift::Next) => Flags::VARIABLE.with(Flags::NEXT),
                Term::Var(_, Shift::WeakNext) => Flags::VARIABLE.with(Flags::WEAK_NEXT),
                Term::Var(_, Shift::Prev) => Flags::VARIABLE.with(Flags::PREV),
                Term::Var(_, Shift::WeakPrev) => Flags::VARIABLE.with(Flags::WEAK_PREV),
                Term::Apply(..) => Flags::VARIABLE.with(Flags::OPAQUE),
                Term::Product(a, b) if varies(a) && varies(b) => Flags::OPAQUE,
                Term::Quotient(_, b) if varies(b) => Flags::OPAQUE,
                _ => Flags::default(),
            };
            terms.push(term.children().fold(own, |all, child| all.with(terms[child.index()])));
        }
        let mut formulas: Vec<Flags> = Vec::with_capacity(spec.formulas.len());
        for (formula, _) in &spec.formulas {
            let own = if matches!(formula, Formula::Predicate(..)) {
                Flags::OPAQUE
            } else {
                Flags::default()
            };
            let own = formula.terms().fold(own, |all, term| all.with(terms[term.index()]));
            formulas
                .push(formula.children().fold(own, |all, child| all.with(formulas[child.index()])));
        }
        Reads(formulas)
    }

    /// Whether a first-order formula is linear and reads its own instant alone.
    pub(crate) fn is_local(&self, id: FormulaId) -> bool {
        self.0[id.index()].0 <= Flags::VARIABLE.0
    }

    /// An atom's value at the last instant, if it looks ahead.
    pub(crate) fn at_last(&self, id: FormulaId) -> Option<bool> {
        self.at_end(id, Flags::NEXT, Flags::WEAK_NEXT)
    }

    /// An atom's value at the first instant, if it looks back.
    pub(crate) fn at_first(&self, id: FormulaId) -> Option<bool> {
        self.at_end(id, Flags::PREV, Flags::WEAK_PREV)
    }

    fn at_end(&self, id: FormulaId, strong: Flags, weak: Flags) -> Option<bool> {
        let flags = self.0[id.index()];
        flags.has(strong.with(weak)).then_some(!flags.has(strong))
    }
}
