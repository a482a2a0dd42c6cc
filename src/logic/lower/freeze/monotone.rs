//! Whether a formula in negation normal form only gets easier, or only harder, as a frozen value grows.

use rustc_hash::FxHashMap;

use crate::budget::Interrupt;
use crate::logic::lower::arena::Arena;
use crate::logic::spec::{Comparison, Formula, FormulaId, FrozenId, Node, Term, TermId};

/// Which ways a term's value, or a formula's truth, may move as the variable grows.
#[derive(Clone, Copy, Default)]
struct Trend {
    rises: bool,
    falls: bool,
}

const ANY: Trend = Trend { rises: true, falls: true };

impl Trend {
    fn with(self, other: Trend) -> Trend {
        Trend { rises: self.rises || other.rises, falls: self.falls || other.falls }
    }

    fn reversed(self) -> Trend {
        Trend { rises: self.falls, falls: self.rises }
    }
}

/// How a value must compare with that of `var` for `body` to be at least as hard to satisfy with it.
pub(super) fn stricter(
    arena: &Arena,
    var: FrozenId,
    body: FormulaId,
) -> Result<Comparison, Interrupt> {
    let mut walk = Walk { arena, var, done: FxHashMap::default() };
    Ok(match walk.trend(Node::Formula(body))? {
        Trend { falls: false, .. } => Comparison::Le,
        Trend { rises: false, .. } => Comparison::Ge,
        _ => Comparison::Eq,
    })
}

struct Walk<'a, 'b> {
    arena: &'a Arena<'b>,
    var: FrozenId,
    done: FxHashMap<Node, Trend>,
}

impl Walk<'_, '_> {
    fn reads(&self, node: Node) -> bool {
        self.arena.facts(node).frozen.binary_search(&self.var).is_ok()
    }

    fn trend(&mut self, node: Node) -> Result<Trend, Interrupt> {
        if !self.reads(node) {
            return Ok(Trend::default());
        } else if let Some(done) = self.done.get(&node) {
            return Ok(*done);
        }
        self.arena.budget.spend(10)?;
        let trend = match node {
            Node::Term(id) => self.term(id)?,
            Node::Formula(id) => self.formula(id)?,
        };
        self.done.insert(node, trend);
        Ok(trend)
    }

    /// For an operator that rises with each of its parts.
    fn of_parts(&mut self, node: Node) -> Result<Trend, Interrupt> {
        let mut parts = self.arena.spec.parts(node);
        parts.try_fold(Trend::default(), |all, part| Ok(all.with(self.trend(part)?)))
    }

    fn term(&mut self, id: TermId) -> Result<Trend, Interrupt> {
        let spec = &self.arena.spec;
        let scaled = |this: &mut Self, operand, factor| match &spec[factor] {
            Term::Number(factor) if !factor.is_negative() => this.trend(Node::Term(operand)),
            _ => Ok(ANY),
        };
        match spec[id] {
            Term::Frozen(_) => Ok(Trend { rises: true, falls: false }),
            Term::Neg(a) => Ok(self.trend(Node::Term(a))?.reversed()),
            Term::Sum(_) | Term::Min(..) | Term::Max(..) => self.of_parts(Node::Term(id)),
            Term::Product(a, b) if self.reads(Node::Term(b)) => scaled(self, b, a),
            Term::Product(a, b) | Term::Quotient(a, b) => scaled(self, a, b),
            _ => Ok(ANY),
        }
    }

    fn formula(&mut self, id: FormulaId) -> Result<Trend, Interrupt> {
        match self.arena.spec[id] {
            Formula::Compare(comparison, a, b) => {
                let excess = self.trend(Node::Term(a))?.with(self.trend(Node::Term(b))?.reversed());
                Ok(match comparison {
                    Comparison::Gt | Comparison::Ge => excess,
                    Comparison::Lt | Comparison::Le => excess.reversed(),
                    Comparison::Eq | Comparison::Ne => ANY,
                })
            }
            Formula::Not(a) => Ok(self.trend(Node::Formula(a))?.reversed()),
            Formula::Let(_, value, _) if self.reads(Node::Term(value)) => Ok(ANY),
            Formula::Predicate(..) | Formula::Implies(..) | Formula::Iff(..) => Ok(ANY),
            _ => self.of_parts(Node::Formula(id)),
        }
    }
}
