//! Conflict analysis: the first unique implication point, and cores of assumptions.
//!
//! All assumptions share level 1, so no clause is learned from a conflict there.

use super::Edge;
use super::sat::{Reason, Sat};
use crate::arith::tuning::MINIMISE_DEPTH;

impl Sat {
    /// Appends the false literals that made `edge` true.
    fn antecedents(&mut self, edge: Edge, into: &mut Vec<Edge>) {
        match self.assignments[edge.node().index()].reason {
            Reason::Decision => {}
            Reason::Short(a, b) => into.extend([a, b]),
            Reason::Explained(start, end) => {
                into.extend(&self.explanations[start as usize..end as usize])
            }
            Reason::Clause(id) => {
                let clause = &mut self.clauses[id.index()];
                clause.used = true;
                into.extend(&clause.literals[1..]);
            }
        }
    }

    /// Marks a literal above level zero. Whether it is new.
    fn see(&mut self, edge: Edge) -> bool {
        self.work += 1;
        let assignment = &mut self.assignments[edge.node().index()];
        assignment.level > 0 && !std::mem::replace(&mut assignment.seen, true)
    }

    fn unsee(&mut self, edge: Edge) -> bool {
        std::mem::take(&mut self.assignments[edge.node().index()].seen)
    }

    /// The clause to learn from a conflict that has a literal of the present level. Its first
    /// literal is its only one of that level, and its second has the highest level of the rest.
    pub(super) fn learn(&mut self, mut clause: Vec<Edge>) -> Vec<Edge> {
        let mut learned = vec![Edge::FALSE];
        let (mut open, mut at) = (0, self.trail.len());
        loop {
            for edge in clause.drain(..) {
                if self.see(edge) {
                    self.activity.bump(edge.node());
                    if self.level_of(edge) == self.level() { open += 1 } else { learned.push(edge) }
                }
            }
            at -= 1;
            while !self.unsee(self.trail[at]) {
                at -= 1;
            }
            open -= 1;
            if open == 0 {
                break;
            }
            self.antecedents(self.trail[at], &mut clause);
        }
        let mut marked = learned.split_off(1);
        learned[0] = !self.trail[at];
        for at in 0..marked.len() {
            let edge = marked[at];
            if !self.is_implied(edge, MINIMISE_DEPTH, &mut marked, &mut clause) {
                learned.push(edge);
            }
        }
        marked.into_iter().for_each(|edge| _ = self.unsee(edge));
        if let Some(highest) = (1..learned.len()).max_by_key(|at| self.level_of(learned[*at])) {
            learned.swap(1, highest);
        }
        self.activity.decay();
        learned
    }

    /// Whether the marked literals already make `edge` false. `stack` is scratch space.
    fn is_implied(
        &mut self,
        edge: Edge,
        depth: usize,
        marked: &mut Vec<Edge>,
        stack: &mut Vec<Edge>,
    ) -> bool {
        if depth == 0 || self.assignments[edge.node().index()].reason == Reason::Decision {
            return false;
        }
        let base = stack.len();
        self.antecedents(edge, stack);
        self.work += stack.len() - base;
        let implied = (base..stack.len()).all(|at| {
            let cause = stack[at];
            let assignment = self.assignments[cause.node().index()];
            assignment.level == 0
                || assignment.seen
                || self.is_implied(cause, depth - 1, marked, stack) && {
                    marked.push(cause);
                    self.see(cause)
                }
        });
        stack.truncate(base);
        implied
    }

    pub(super) fn glue(&self, clause: &[Edge]) -> u32 {
        let mut levels: Vec<_> = clause.iter().map(|edge| self.level_of(*edge)).collect();
        levels.sort_unstable();
        levels.dedup();
        levels.len() as u32
    }

    /// The assumptions that make all of `clause` false.
    pub(super) fn assumptions_behind(&mut self, mut clause: Vec<Edge>) -> Vec<Edge> {
        let (mut core, mut marked) = (Vec::new(), Vec::new());
        while let Some(edge) = clause.pop() {
            if self.see(edge) {
                marked.push(edge);
                match self.assignments[edge.node().index()].reason {
                    Reason::Decision => core.push(!edge),
                    _ => self.antecedents(edge, &mut clause),
                }
            }
        }
        marked.into_iter().for_each(|edge| _ = self.unsee(edge));
        core
    }
}
