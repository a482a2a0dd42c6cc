//! Clauses for a circuit, one polarity at a time and only when needed (Plaisted and Greenbaum).
//!
//! Invariant: a needed edge that is assigned true is enforced. An atom is asserted in the theory,
//! a conjunction implies its parts, and a disjunction has a goal: a list of parts, of which the
//! search must make one true. All their parts are needed too.

use super::{Edge, Node, Solver};
use crate::arith::tuning::WIDE_GOAL;
use crate::ids::id;

id!(GoalId);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Need {
    #[default]
    None,
    Boolean,
    /// An atom that has only been in assumptions so far.
    Assumed,
    Atom,
}

#[derive(Default)]
pub(super) struct Encoding {
    /// By edge.
    needs: Vec<Need>,
    /// By edge: the goals that apply while it is true.
    pub(super) goals: Vec<Vec<GoalId>>,
    /// The goals that always apply.
    pub(super) standing: Vec<GoalId>,
    pub(super) parts: Vec<Box<[Edge]>>,
    /// The goals with many parts, each with its guard.
    pub(super) wide: Vec<(Edge, GoalId)>,
    /// Atoms that were true at level zero before they were needed.
    pub(super) late: Vec<Edge>,
}

impl Encoding {
    pub(super) fn is_needed_atom(&self, edge: Edge) -> bool {
        matches!(self.needs[edge.index()], Need::Assumed | Need::Atom)
    }
}

impl Solver {
    pub(crate) fn assert(&mut self, edge: Edge) {
        for part in self.circuit.conjuncts(edge) {
            self.imply(Edge::TRUE, part);
        }
    }

    /// Asserts that `guard`, an input or `TRUE`, implies `edge`.
    pub(crate) fn imply(&mut self, guard: Edge, edge: Edge) {
        match self.circuit[edge.node()].clone() {
            Node::And(parts) if edge.is_negated() => {
                self.require_any(guard, parts.iter().map(|part| !*part).collect());
            }
            Node::And(parts) => parts.iter().for_each(|part| self.require_any(guard, vec![*part])),
            _ => self.require_any(guard, vec![edge]),
        }
    }

    /// Asserts that `guard`, an input or `TRUE`, implies one of `parts`.
    pub(crate) fn require_any(&mut self, guard: Edge, parts: Vec<Edge>) {
        self.backtrack(0);
        parts.iter().for_each(|part| self.need(*part, true));
        self.add_goal(guard, parts);
    }

    fn add_goal(&mut self, guard: Edge, parts: Vec<Edge>) {
        self.add_clause(parts.iter().copied().chain([!guard]).collect());
        if parts.len() > 1 {
            let goal = GoalId::new(self.encoding.parts.len());
            self.encoding.wide.extend((parts.len() >= WIDE_GOAL).then_some((guard, goal)));
            self.encoding.parts.push(parts.into());
            if self.is_forced(guard) {
                self.encoding.standing.push(goal);
            } else {
                self.encoding.goals[guard.index()].push(goal);
            }
        }
    }

    pub(super) fn grow(&mut self) {
        let nodes = self.circuit.len();
        if self.encoding.needs.len() < 2 * nodes {
            self.sat.work += nodes - self.encoding.needs.len() / 2;
            self.sat.grow(nodes);
            self.encoding.needs.resize(2 * nodes, Need::None);
            self.encoding.goals.resize_with(2 * nodes, Vec::new);
        }
    }

    /// Encodes `edge` and all below it. `in_clause` is false if it will only be assumed: bounds
    /// then do not propagate to its atoms.
    pub(super) fn need(&mut self, edge: Edge, in_clause: bool) {
        self.grow();
        let atom = if in_clause { Need::Atom } else { Need::Assumed };
        let known = self.encoding.needs[edge.index()];
        if known != Need::None && (known != Need::Assumed || !in_clause) {
            return;
        }
        let mut stack = vec![(edge, atom)];
        while let Some((edge, atom)) = stack.pop() {
            let known = self.encoding.needs[edge.index()];
            if matches!(known, Need::Boolean | Need::Atom) {
                continue;
            }
            self.sat.work += 20;
            if self.sat.is_true(edge) {
                self.backtrack(self.sat.level_of(edge).saturating_sub(1));
            }
            self.encoding.needs[edge.index()] = Need::Boolean;
            match self.circuit[edge.node()].clone() {
                Node::True | Node::Input(_) => {}
                Node::Atom(constraint) => {
                    self.encoding.needs[edge.index()] = atom;
                    self.theory.register(edge.node(), &constraint, atom == Need::Atom);
                    if self.sat.is_true(edge) {
                        self.encoding.late.push(edge);
                    }
                    self.tabulate_residues(edge.node().into(), &constraint);
                }
                Node::And(parts) => {
                    let parts = parts.iter().map(|part| part.signed(!edge.is_negated()));
                    stack.extend(parts.clone().map(|part| (part, atom)));
                    if edge.is_negated() {
                        self.add_goal(edge, parts.collect());
                    } else {
                        parts.for_each(|part| self.add_clause(vec![!edge, part]));
                    }
                }
            }
        }
    }

    /// Adds a clause at any point of the search. If it is unit or false, backtracks to the level at
    /// which it would have propagated.
    pub(super) fn add_clause(&mut self, mut clause: Vec<Edge>) {
        self.grow();
        self.sat.work += 6 + clause.len();
        clause.sort_unstable();
        clause.dedup();
        if clause.iter().any(|edge| self.is_forced(*edge))
            || clause.windows(2).any(|p| p[0] == !p[1])
        {
            return;
        }
        clause.retain(|edge| !self.is_forced(!*edge));
        let falsified_at = |solver: &Solver, edge: Edge| {
            if solver.sat.is_false(edge) { solver.sat.level_of(edge) } else { usize::MAX }
        };
        if self.sat.level() > 0 {
            clause.sort_by_key(|edge| std::cmp::Reverse(falsified_at(self, *edge)));
        }
        let Some(&first) = clause.first() else {
            self.inconsistent = true;
            return;
        };
        let unit_at = clause.get(1).map_or(0, |edge| falsified_at(self, *edge));
        let reason = self.sat.attach(&clause, 0);
        if unit_at == usize::MAX || self.sat.is_true(first) && self.sat.level_of(first) <= unit_at {
            return;
        }
        if falsified_at(self, first) == unit_at {
            self.backtrack(unit_at - 1);
        } else {
            self.backtrack(unit_at);
            self.sat.assign(first, reason);
        }
    }
}
