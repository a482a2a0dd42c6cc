//! Clauses, the trail and unit propagation with two watched literals, as in MiniSat (Eén and
//! Sörensson, SAT 2003).
//!
//! Invariant: a long clause is watched by its first two literals, and a watched literal is false
//! only if the clause is satisfied or the trail has not been propagated that far. The literal
//! that a clause implies stands first in it.

use super::activity::Activity;
use super::{Edge, NodeId};
use crate::arith::tuning::LASTING_GLUE;
use crate::ids::id;

id!(ClauseId);

/// Why a literal is true. The edges named are false.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Decision,
    /// A clause of at most three literals; the two may be the same.
    Short(Edge, Edge),
    Clause(ClauseId),
    /// A clause of the theory that is not kept: a range of `explanations`.
    Explained(u32, u32),
}

#[derive(Clone, Copy)]
struct Watch {
    /// If this is true, so is the clause.
    blocker: Edge,
    /// `None` for a binary clause, whose other literal is the blocker.
    clause: Option<ClauseId>,
}

pub(super) struct Clause {
    pub(super) literals: Box<[Edge]>,
    /// The number of decision levels in a learned clause (LBD); zero for one that must stay.
    pub(super) glue: u32,
    pub(super) used: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Assignment {
    pub(super) level: u32,
    pub(super) reason: Reason,
    pub(super) seen: bool,
}

pub(super) struct Sat {
    /// By edge: whether it is assigned true.
    truths: Vec<bool>,
    pub(super) assignments: Vec<Assignment>,
    pub(super) trail: Vec<Edge>,
    /// Where each level above zero starts on the trail.
    pub(super) starts: Vec<usize>,
    /// The trail up to here is propagated.
    head: usize,
    pub(super) explanations: Vec<Edge>,
    /// By edge: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    pub(super) clauses: Vec<Clause>,
    pub(super) activity: Activity,
    /// By node: the edge that was last true, and the epoch in which it was.
    phases: Vec<(Edge, u32)>,
    /// Raising it forgets every phase.
    pub(super) epoch: u32,
    /// Ticks not yet charged to a budget.
    pub(super) work: usize,
}

impl Sat {
    pub(super) fn new() -> Sat {
        let mut sat = Sat {
            truths: Vec::new(),
            assignments: Vec::new(),
            trail: Vec::new(),
            starts: Vec::new(),
            head: 0,
            explanations: Vec::new(),
            watches: Vec::new(),
            clauses: Vec::new(),
            activity: Activity::new(),
            phases: Vec::new(),
            epoch: 1,
            work: 0,
        };
        sat.grow(1);
        sat.assign(Edge::TRUE, Reason::Decision);
        sat
    }

    pub(super) fn grow(&mut self, nodes: usize) {
        self.truths.resize(2 * nodes, false);
        self.watches.resize_with(2 * nodes, Vec::new);
        self.assignments
            .resize(nodes, Assignment { level: 0, reason: Reason::Decision, seen: false });
        self.phases.resize(nodes, (Edge::TRUE, 0));
        self.activity.grow(nodes);
    }

    #[inline]
    pub(super) fn is_true(&self, edge: Edge) -> bool {
        self.truths[edge.index()]
    }

    #[inline]
    pub(super) fn is_false(&self, edge: Edge) -> bool {
        self.is_true(!edge)
    }

    #[inline]
    pub(super) fn is_open(&self, edge: Edge) -> bool {
        !self.is_true(edge) && !self.is_false(edge)
    }

    pub(super) fn level(&self) -> usize {
        self.starts.len()
    }

    pub(super) fn level_of(&self, edge: Edge) -> usize {
        self.assignments[edge.node().index()].level as usize
    }

    /// The value that a node last had in this epoch.
    pub(super) fn phase(&self, node: NodeId) -> Option<Edge> {
        let (edge, epoch) = self.phases[node.index()];
        (epoch == self.epoch).then_some(edge)
    }

    #[inline]
    pub(super) fn assign(&mut self, edge: Edge, reason: Reason) {
        self.truths[edge.index()] = true;
        self.assignments[edge.node().index()] =
            Assignment { level: self.level() as u32, reason, seen: false };
        self.trail.push(edge);
    }

    /// Assigns a literal that the true literals `causes` entail in the theory.
    pub(super) fn assign_because(&mut self, edge: Edge, causes: impl Iterator<Item = Edge>) {
        let start = self.explanations.len();
        self.explanations.extend(causes.map(|cause| !cause));
        self.work += 1 + (self.explanations.len() - start) / 4;
        self.assign(edge, Reason::Explained(start as u32, self.explanations.len() as u32));
    }

    /// `level` is below the present one.
    pub(super) fn backtrack(&mut self, level: usize) {
        self.head = self.head.min(self.starts[level]);
        if !self.explanations.is_empty() {
            let start = |edge: &Edge| match self.assignments[edge.node().index()].reason {
                Reason::Explained(start, _) => Some(start as usize),
                _ => None,
            };
            if let Some(first) = self.trail[self.starts[level]..].iter().find_map(start) {
                self.explanations.truncate(first);
            }
        }
        for edge in self.trail.drain(self.starts[level]..) {
            self.truths[edge.index()] = false;
            self.phases[edge.node().index()] = (edge, self.epoch);
            self.activity.release(edge.node());
        }
        self.starts.truncate(level);
    }

    /// Watches the first two literals. Returns the reason that the clause gives the first.
    pub(super) fn attach(&mut self, literals: &[Edge], glue: u32) -> Reason {
        let [first, second, ..] = *literals else { return Reason::Decision };
        let clause = (literals.len() > 2).then(|| ClauseId::new(self.clauses.len()));
        if clause.is_some() {
            self.clauses.push(Clause { literals: literals.into(), glue, used: true });
        }
        self.watches[first.index()].push(Watch { blocker: second, clause });
        self.watches[second.index()].push(Watch { blocker: first, clause });
        clause.map_or(Reason::Short(second, second), Reason::Clause)
    }

    /// Fails with a clause whose literals are all false.
    pub(super) fn propagate(&mut self) -> Result<(), Vec<Edge>> {
        while let Some(edge) = self.trail.get(self.head) {
            let falsified = !*edge;
            self.head += 1;
            let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
            self.work += 2 + watches.len() / 2;
            let mut conflict = None;
            watches.retain_mut(|watch| {
                if conflict.is_some() || self.is_true(watch.blocker) {
                    return true;
                }
                let clause = watch.clause;
                let reason = match clause {
                    None => Reason::Short(falsified, falsified),
                    Some(id) if self.rewatch(id, falsified, watch) => return false,
                    Some(id) => Reason::Clause(id),
                };
                if self.is_false(watch.blocker) {
                    conflict = Some(match reason {
                        Reason::Clause(id) => self.clauses[id.index()].literals.to_vec(),
                        _ => vec![falsified, watch.blocker],
                    });
                } else if !self.is_true(watch.blocker) {
                    self.assign(watch.blocker, reason);
                }
                true
            });
            self.watches[falsified.index()] = watches;
            if let Some(conflict) = conflict {
                return Err(conflict);
            }
        }
        Ok(())
    }

    /// Moves the watch off `falsified` if it can. Otherwise the blocker is the first literal.
    #[inline]
    fn rewatch(&mut self, id: ClauseId, falsified: Edge, watch: &mut Watch) -> bool {
        let literals = &mut self.clauses[id.index()].literals;
        if literals[0] == falsified {
            literals.swap(0, 1);
        }
        watch.blocker = literals[0];
        if self.truths[literals[0].index()] {
            return false;
        }
        let free = (2..literals.len()).find(|at| !self.truths[(!literals[*at]).index()]);
        self.work += 1 + free.unwrap_or(literals.len()) / 8;
        let Some(at) = free else { return false };
        literals.swap(1, at);
        self.watches[literals[1].index()].push(*watch);
        true
    }

    /// At level zero: drops satisfied clauses, and learned ones of high glue that were not used
    /// lately.
    pub(super) fn forget(&mut self) {
        self.work += self.watches.len() + 4 * self.clauses.len();
        self.watches.iter_mut().for_each(|list| list.retain(|watch| watch.clause.is_none()));
        for Clause { literals, glue, used } in std::mem::take(&mut self.clauses) {
            if (glue <= LASTING_GLUE || used) && !literals.iter().any(|edge| self.is_true(*edge)) {
                self.attach(&literals, glue);
                self.clauses.iter_mut().rev().take(1).for_each(|clause| clause.used = false);
            }
        }
    }
}
