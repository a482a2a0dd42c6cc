//! What each term and formula reads, as written.

use crate::logic::spec::{Formula, FormulaId, Node, Shift, Spec, Term, TermId};

#[derive(Clone, Copy, Default)]
struct Flags(u8);

impl Flags {
    const VARIABLE: Flags = Flags(1);
    const BOUND: Flags = Flags(2);
    const NEXT: Flags = Flags(4);
    const WEAK_NEXT: Flags = Flags(8);
    const PREV: Flags = Flags(16);
    const WEAK_PREV: Flags = Flags(32);
    /// A condition reads another instant. Its atoms have their own rule at the ends of the trace.
    const SHIFTED_CONDITION: Flags = Flags(64);
    /// A symbol, or a product or quotient of variables.
    const OPAQUE: Flags = Flags(128);

    const SHIFTS: Flags =
        Flags::NEXT.with(Flags::WEAK_NEXT).with(Flags::PREV).with(Flags::WEAK_PREV);

    const fn with(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }

    fn has(self, other: Flags) -> bool {
        self.0 & other.0 != 0
    }

    /// What a conditional inherits from its condition.
    fn of_condition(self) -> Flags {
        let rest = Flags(self.0 & !Flags::SHIFTS.0).with(Flags::VARIABLE);
        if self.has(Flags::SHIFTS) { rest.with(Flags::SHIFTED_CONDITION) } else { rest }
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    flags: Flags,
    /// Saturates.
    parents: u8,
}

pub(crate) struct Reads {
    terms: Vec<Entry>,
    formulas: Vec<Entry>,
}

impl Reads {
    pub(crate) fn new(spec: &Spec) -> Reads {
        let mut reads = Reads {
            terms: vec![Entry::default(); spec.terms.len()],
            formulas: vec![Entry::default(); spec.formulas.len()],
        };
        for node in spec.nodes() {
            let mut flags = match node {
                Node::Term(id) => reads.own(&spec[id]),
                Node::Formula(id) => match spec[id] {
                    Formula::Predicate(..) => Flags::OPAQUE,
                    Formula::BoundProposition(_) => Flags::BOUND,
                    _ => Flags::default(),
                },
            };
            for part in spec.parts(node) {
                let entry = reads.entry_mut(part);
                entry.parents = entry.parents.saturating_add(1);
                let is_condition = matches!((node, part), (Node::Term(_), Node::Formula(_)));
                flags =
                    flags.with(if is_condition { entry.flags.of_condition() } else { entry.flags });
            }
            reads.entry_mut(node).flags = flags;
        }
        reads
    }

    /// The flags that a term has apart from its operands'.
    fn own(&self, term: &Term) -> Flags {
        let varies = |operand: &TermId| self.terms[operand.index()].flags.has(Flags::VARIABLE);
        match term {
            Term::Var(_, Shift::Now) => Flags::VARIABLE,
            Term::Var(_, Shift::Next) => Flags::VARIABLE.with(Flags::NEXT),
            Term::Var(_, Shift::WeakNext) => Flags::VARIABLE.with(Flags::WEAK_NEXT),
            Term::Var(_, Shift::Prev) => Flags::VARIABLE.with(Flags::PREV),
            Term::Var(_, Shift::WeakPrev) => Flags::VARIABLE.with(Flags::WEAK_PREV),
            Term::Bound(_) => Flags::VARIABLE.with(Flags::BOUND),
            Term::Apply(..) | Term::Shifted(..) => Flags::VARIABLE.with(Flags::OPAQUE),
            Term::Product(a, b) if varies(a) && varies(b) => Flags::OPAQUE,
            Term::Quotient(_, b) if varies(b) => Flags::OPAQUE,
            Term::DivBy(..) | Term::ModBy(..) => Flags::OPAQUE,
            _ => Flags::default(),
        }
    }

    fn entry(&self, node: Node) -> Entry {
        match node {
            Node::Term(id) => self.terms[id.index()],
            Node::Formula(id) => self.formulas[id.index()],
        }
    }

    fn entry_mut(&mut self, node: Node) -> &mut Entry {
        match node {
            Node::Term(id) => &mut self.terms[id.index()],
            Node::Formula(id) => &mut self.formulas[id.index()],
        }
    }

    /// Whether a walk may come to the node more than once.
    pub(crate) fn is_shared(&self, node: Node) -> bool {
        self.entry(node).parents > 1
    }

    /// Whether a term is linear and has no quantified variable, so that it is the same in any atom.
    pub(super) fn is_plain(&self, id: TermId) -> bool {
        !self.terms[id.index()].flags.has(Flags::BOUND.with(Flags::OPAQUE))
    }

    /// Whether a first-order formula is linear and reads its own instant alone.
    pub(crate) fn is_local(&self, id: FormulaId) -> bool {
        let foreign = Flags::SHIFTS.with(Flags::SHIFTED_CONDITION).with(Flags::OPAQUE);
        !self.formulas[id.index()].flags.has(foreign)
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
        let flags = self.formulas[id.index()].flags;
        flags.has(strong.with(weak)).then_some(!flags.has(strong))
    }
}
