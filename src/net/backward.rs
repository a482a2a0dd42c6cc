//! The states of a graph from which a final marking can be reached: a backward fixpoint.
//!
//! Invariant: a state of the graph that has a step into a processed claim lies in a claim itself.
//! So once all are processed, the states outside them are closed under firing: they are stuck.
//! Where the truth is out of reach a vertex is assumed to be fine. That keeps the stuck states
//! stuck, but leaves no proof that there are none.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::TransitionId;
use super::forward::{Graph, NodeId, VertexId};
use super::histories::{ANYTHING, Histories, HistoryId};
use super::widening::{OMEGA, may_be_final};
use crate::arith::Model;
use crate::budget::Interrupt;
use crate::ids::id;
use crate::smt::{Edge, Solver};
use crate::system::Tense;

id!(ClaimId);

/// That the graph's states at `vertex` can reach a final marking, if they are in `history`.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub(super) vertex: VertexId,
    pub(super) history: HistoryId,
    pub(super) ground: Ground,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ground {
    Final,
    /// Each state of the history has a firing into an earlier claim.
    Firing(TransitionId, ClaimId),
    /// The earlier claims at this vertex hold all its states.
    Union,
    Assumed,
}

pub(super) struct Fixpoint {
    pub(super) claims: Vec<Claim>,
    /// By vertex: the histories of its claims, or `None` once those hold all its states.
    pub(super) partial: Vec<Option<Vec<HistoryId>>>,
    /// Whether some claim was assumed because the quota ran out.
    pub(super) was_cut: bool,
}

/// Keeps at most `quota` claims that hold only a part of their vertex.
pub(super) fn close(
    histories: &mut Histories,
    graph: &Graph,
    quota: usize,
) -> Result<Fixpoint, Interrupt> {
    let net = histories.guards.net;
    let partial = vec![Some(Vec::new()); graph.vertices.len()];
    let fixpoint = Fixpoint { claims: Vec::new(), partial, was_cut: false };
    let solvers = graph.vertices.iter().map(|_| None).collect();
    let mut search = Search { histories, graph, fixpoint, solvers, queue: VecDeque::new(), quota };
    for (at, vertex) in graph.vertices.iter().enumerate() {
        if may_be_final(net, &vertex.marking) {
            let ground =
                if vertex.marking.contains(&OMEGA) { Ground::Assumed } else { Ground::Final };
            search.claim_whole(VertexId::new(at), ground);
        }
    }
    for unfinished in &graph.nodes[graph.finished..] {
        search.claim_whole(unfinished.vertex, Ground::Assumed);
    }
    while let Some(claim) = search.queue.pop_front() {
        search.process(claim)?;
    }
    Ok(search.fixpoint)
}

struct Search<'s, 'a> {
    histories: &'s mut Histories<'a>,
    graph: &'s Graph,
    fixpoint: Fixpoint,
    /// By vertex, from its first use until it is whole: its states that no claim holds.
    solvers: Vec<Option<Box<Solver>>>,
    /// Whole vertices come first, since they make the other claims needless.
    queue: VecDeque<ClaimId>,
    quota: usize,
}

impl Search<'_, '_> {
    fn is_whole(&self, vertex: VertexId) -> bool {
        self.fixpoint.partial[vertex.index()].is_none()
    }

    fn claim_whole(&mut self, vertex: VertexId, ground: Ground) {
        if self.fixpoint.partial[vertex.index()].take().is_some() {
            self.solvers[vertex.index()] = None;
            self.queue.push_front(ClaimId::new(self.fixpoint.claims.len()));
            self.fixpoint.claims.push(Claim { vertex, history: ANYTHING, ground });
        }
    }

    fn process(&mut self, id: ClaimId) -> Result<(), Interrupt> {
        let Claim { vertex, history, .. } = self.fixpoint.claims[id.index()];
        if history != ANYTHING && self.is_whole(vertex) {
            return Ok(());
        }
        for &(transition, source) in &self.graph.vertices[vertex.index()].into {
            if !self.is_whole(source) {
                for &history in self.histories.image(history, transition, Tense::Now)?.iter() {
                    self.offer(Claim {
                        vertex: source,
                        history,
                        ground: Ground::Firing(transition, id),
                    })?;
                }
            }
        }
        Ok(())
    }

    /// Keeps the claim if it holds a state of the graph that no earlier one does.
    fn offer(&mut self, claim: Claim) -> Result<(), Interrupt> {
        let Claim { vertex, history, ground } = claim;
        if history == ANYTHING {
            self.claim_whole(vertex, ground);
        }
        let Some(claimed) = &mut self.fixpoint.partial[vertex.index()] else { return Ok(()) };
        let (histories, budget) = (&*self.histories, self.histories.budget);
        let solver = match &mut self.solvers[vertex.index()] {
            Some(solver) => solver,
            slot => {
                let mut solver = histories.guards.solver();
                let reached = self.graph.vertices[vertex.index()].histories.iter();
                let parts = reached
                    .map(|id| histories.inside(&mut solver, *id))
                    .collect::<Result<_, _>>()?;
                solver.require_any(Edge::TRUE, parts);
                slot.insert(Box::new(solver))
            }
        };
        let inside = histories.inside(solver, history)?;
        if !solver.solve(&solver.circuit.conjuncts(inside), budget)? {
            return Ok(());
        }
        solver.assert(!inside);
        claimed.push(history);
        let id = ClaimId::new(self.fixpoint.claims.len());
        self.fixpoint.claims.push(claim);
        if !solver.solve(&[], budget)? {
            self.claim_whole(vertex, Ground::Union);
        } else if self.quota == 0 {
            self.fixpoint.was_cut = true;
            self.claim_whole(vertex, Ground::Assumed);
        } else {
            self.quota -= 1;
            self.queue.push_back(id);
        }
        Ok(())
    }
}

impl Fixpoint {
    /// Whether it claims every state, and assumes nothing.
    pub(super) fn is_proof(&self) -> bool {
        self.partial.iter().all(Option::is_none)
            && self.claims.iter().all(|claim| claim.ground != Ground::Assumed)
    }

    /// The first exact node that has a state outside every claim, and that state.
    pub(super) fn first_stuck(
        &self,
        histories: &Histories,
        graph: &Graph,
    ) -> Result<Option<(NodeId, Model)>, Interrupt> {
        let mut solvers = FxHashMap::default();
        for id in graph.exact_nodes() {
            let node = &graph.nodes[id.index()];
            let Some(claimed) = &self.partial[node.vertex.index()] else { continue };
            let solver = match solvers.entry(node.vertex) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(slot) => {
                    let solver = slot.insert(histories.guards.solver());
                    for history in claimed {
                        let inside = histories.inside(solver, *history)?;
                        solver.assert(!inside);
                    }
                    solver
                }
            };
            let inside = histories.inside(solver, node.history)?;
            if solver.solve(&solver.circuit.conjuncts(inside), histories.budget)? {
                return Ok(Some((id, solver.take_model())));
            }
        }
        Ok(None)
    }
}
