//! How far each term and formula reads from its own instant, and what else stands in it.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::logic::spec::{Formula, FrozenId, Node, Shift, Spec, Term, Unary, VarId};

const UNBOUNDED: u32 = u32::MAX;

/// In rows. It saturates at [`UNBOUNDED`].
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    pub(super) back: u32,
    pub(super) ahead: u32,
}

impl Reach {
    /// The rows read, but one.
    pub(super) fn width(self) -> u32 {
        self.back.saturating_add(self.ahead)
    }

    /// The reach when read from `from..=to` rows away.
    fn moved(self, looks_back: bool, from: u32, to: u32) -> Reach {
        let less = |rows: u32| if rows == UNBOUNDED { rows } else { rows.saturating_sub(from) };
        match looks_back {
            true => Reach { back: self.back.saturating_add(to), ahead: less(self.ahead) },
            false => Reach { back: less(self.back), ahead: self.ahead.saturating_add(to) },
        }
    }
}

/// Of a node, with all that is under it.
#[derive(Clone, Default)]
pub(super) struct Survey {
    pub(super) reach: Reach,
    pub(super) variables: BTreeSet<VarId>,
    pub(super) free: BTreeSet<FrozenId>,
    /// It has a temporal operator or a `let`.
    pub(super) is_temporal: bool,
    pub(super) has_future: bool,
    /// It has a quantifier, a symbol, or a product or quotient of variables.
    pub(super) is_opaque: bool,
    pub(super) is_partial: bool,
    pub(super) depth: u32,
    has_bound: bool,
}

#[derive(Default)]
pub(super) struct Surveys(FxHashMap<Node, Rc<Survey>>);

impl Surveys {
    /// Recurses on the nesting of the node.
    pub(super) fn of(&mut self, spec: &Spec, node: Node) -> Rc<Survey> {
        if let Some(known) = self.0.get(&node) {
            return known.clone();
        }
        let parts: Vec<_> = spec.parts(node).map(|part| self.of(spec, part)).collect();
        let mut survey = Survey::default();
        parts.iter().for_each(|part| survey.include(part));
        match node {
            Node::Term(id) => survey.note_term(&spec[id], &parts),
            Node::Formula(id) => survey.note_formula(&spec[id]),
        }
        self.0.entry(node).or_insert(Rc::new(survey)).clone()
    }
}

impl Survey {
    fn include(&mut self, part: &Survey) {
        self.reach.back = self.reach.back.max(part.reach.back);
        self.reach.ahead = self.reach.ahead.max(part.reach.ahead);
        self.variables.extend(&part.variables);
        self.free.extend(&part.free);
        self.is_temporal |= part.is_temporal;
        self.has_future |= part.has_future;
        self.is_opaque |= part.is_opaque;
        self.is_partial |= part.is_partial;
        self.has_bound |= part.has_bound;
        self.depth = self.depth.max(part.depth + 1);
    }

    fn varies(&self) -> bool {
        self.has_bound || self.is_opaque || !self.variables.is_empty() || !self.free.is_empty()
    }

    fn shift(&mut self, shift: Shift) {
        if shift != Shift::Now {
            self.reach = self.reach.moved(shift.looks_back(), 1, 1);
        }
    }

    fn note_term(&mut self, term: &Term, parts: &[Rc<Survey>]) {
        match term {
            Term::Var(variable, shift) => {
                self.variables.insert(*variable);
                self.shift(*shift);
            }
            Term::Shifted(shift, _) => self.shift(*shift),
            Term::Bound(_) => self.has_bound = true,
            Term::Frozen(variable) => _ = self.free.insert(*variable),
            Term::Apply(..) => self.is_opaque = true,
            Term::Product(..) if parts.iter().all(|part| part.varies()) => {
                self.is_opaque = true;
                self.is_partial |= self.has_bound;
            }
            Term::Quotient(..) | Term::DivBy(..) | Term::ModBy(..) => {
                // A divisor that only conditions decide may be zero too.
                let may_vanish = parts.last().is_some_and(|it| it.varies() || it.is_temporal);
                self.is_opaque |= may_vanish || !matches!(term, Term::Quotient(..));
                self.is_partial |= may_vanish;
            }
            _ => {}
        }
    }

    fn note_formula(&mut self, formula: &Formula) {
        self.is_temporal |= formula.is_temporal();
        let (looks_back, from, to) = match formula {
            Formula::Unary(Unary::Tomorrow | Unary::WeakTomorrow, _) => (false, 1, 1),
            Formula::Unary(Unary::Yesterday | Unary::WeakYesterday, _) => (true, 1, 1),
            Formula::Unary(Unary::Eventually | Unary::Always, _) => (false, 0, UNBOUNDED),
            Formula::Unary(Unary::Once | Unary::Historically, _) => (true, 0, UNBOUNDED),
            Formula::Binary(operator, ..) => (operator.looks_back(), 0, UNBOUNDED),
            Formula::Window(operator, window, ..) => (operator.looks_back(), 0, window.to),
            Formula::Proposition(variable) => {
                self.variables.insert(*variable);
                return;
            }
            Formula::Let(variable, ..) => {
                self.free.remove(variable);
                return;
            }
            Formula::Predicate(..) => return self.is_opaque = true,
            Formula::Quantified(..) => {
                // A symbol at a quantified point may be beyond the evaluator.
                self.is_partial |= self.is_opaque;
                return self.is_opaque = true;
            }
            _ => return,
        };
        self.reach = self.reach.moved(looks_back, from, to);
        self.has_future |= !looks_back;
    }
}
