//! The reachable states, breadth first, as a union of histories at each marking.
//!
//! Invariant: every state one step from a finished node lies in a node at the end of an edge.
//! Every state of an exact node is reachable. The first `quota` nodes are exact; later ones may be
//! widened, so that a net with endless states can still get a finite graph that holds them all.

use rustc_hash::{FxHashMap, FxHashSet};

use super::histories::{Histories, HistoryId};
use super::widening::{self, OMEGA};
use super::{Marking, Tokens, Transition, TransitionId};
use crate::budget::Interrupt;
use crate::history::HistorySet;
use crate::ids::id;
use crate::system::Tense;

id!(NodeId);
id!(VertexId);

/// The vertex of the initial marking.
pub(super) const START: VertexId = VertexId::new(0);

pub(super) struct Node {
    pub(super) vertex: VertexId,
    pub(super) history: HistoryId,
    pub(super) parent: Option<(NodeId, TransitionId)>,
    pub(super) is_exact: bool,
}

/// A marking, and all that is known at it.
pub(super) struct Vertex {
    pub(super) marking: Marking,
    pub(super) histories: Vec<HistoryId>,
    /// Each edge is listed at both of its ends.
    pub(super) out: Vec<(TransitionId, VertexId)>,
    pub(super) into: Vec<(TransitionId, VertexId)>,
}

#[derive(Default)]
pub(super) struct Graph {
    pub(super) vertices: Vec<Vertex>,
    pub(super) nodes: Vec<Node>,
    /// The nodes before this one are finished.
    pub(super) finished: usize,
    /// By transition: the first exact node from which it fires.
    pub(super) enablers: Vec<Option<NodeId>>,
}

impl Graph {
    /// Whether it holds every reachable state.
    pub(super) fn is_closed(&self) -> bool {
        self.finished == self.nodes.len()
    }

    pub(super) fn marking(&self, node: NodeId) -> &[Tokens] {
        &self.vertices[self.nodes[node.index()].vertex.index()].marking
    }

    pub(super) fn exact_nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        (0..self.nodes.len()).filter(|at| self.nodes[*at].is_exact).map(NodeId::new)
    }

    /// A node, its parent, and so on up to the root.
    pub(super) fn ancestry(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |node| Some(self.nodes[node.index()].parent?.0))
    }
}

/// Stops at about twice `quota` nodes.
pub(super) fn explore(histories: &mut Histories, quota: usize) -> Result<Graph, Interrupt> {
    let net = histories.guards.net;
    let graph = Graph { enablers: vec![None; net.transitions.len()], ..Graph::default() };
    let (ids, kept, seen, edges) = Default::default();
    let mut search = Search { histories, graph, quota, ids, kept, seen, edges };
    let history = search.histories.start()?;
    search.keep(&net.initial, history, None, true);
    while !search.graph.is_closed() && search.graph.nodes.len() < 2 * quota {
        search.expand(NodeId::new(search.graph.finished))?;
        search.graph.finished += 1;
    }
    Ok(search.graph)
}

struct Search<'s, 'a> {
    histories: &'s mut Histories<'a>,
    graph: Graph,
    quota: usize,
    ids: FxHashMap<Marking, VertexId>,
    /// By vertex.
    kept: Vec<HistorySet<HistoryId>>,
    /// What is known to be covered.
    seen: FxHashSet<(VertexId, HistoryId)>,
    edges: FxHashSet<(VertexId, TransitionId, VertexId)>,
}

impl Search<'_, '_> {
    fn expand(&mut self, id: NodeId) -> Result<(), Interrupt> {
        let (net, budget) = (self.histories.guards.net, self.histories.budget);
        let Node { vertex: source, history, is_exact, .. } = self.graph.nodes[id.index()];
        budget.spend(10 + net.transitions.len())?;
        for transition in net.transition_ids() {
            let Some(marking) = fire(&net.transitions[transition.index()], self.graph.marking(id))
            else {
                continue;
            };
            for image in self.histories.image(history, transition, Tense::Next)?.iter() {
                budget.spend(40 + marking.len())?;
                if is_exact {
                    self.graph.enablers[transition.index()].get_or_insert(id);
                }
                let target = self.successor((id, transition), &marking, *image)?;
                if self.edges.insert((source, transition, target)) {
                    self.graph.vertices[source.index()].out.push((transition, target));
                    self.graph.vertices[target.index()].into.push((transition, source));
                }
            }
        }
        Ok(())
    }

    /// The vertex whose nodes hold these states, once a new one is kept if need be.
    fn successor(
        &mut self,
        parent: (NodeId, TransitionId),
        marking: &[Tokens],
        history: HistoryId,
    ) -> Result<VertexId, Interrupt> {
        if let Some(vertex) = self.holder(marking, history)? {
            return Ok(vertex);
        }
        if self.graph.nodes.len() >= self.quota {
            let (larger, weaker) =
                widening::widen(self.histories, &self.graph, parent.0, marking, history)?;
            if *larger != *marking || weaker != history {
                let holder = self.holder(&larger, weaker)?;
                return Ok(
                    holder.unwrap_or_else(|| self.keep(&larger, weaker, Some(parent), false))
                );
            }
        }
        let is_exact = self.graph.nodes[parent.0.index()].is_exact && !marking.contains(&OMEGA);
        Ok(self.keep(marking, history, Some(parent), is_exact))
    }

    fn holder(
        &mut self,
        marking: &[Tokens],
        history: HistoryId,
    ) -> Result<Option<VertexId>, Interrupt> {
        let Some(&vertex) = self.ids.get(marking) else { return Ok(None) };
        let is_held = self.seen.contains(&(vertex, history))
            || self.histories.is_covered(history, &self.kept[vertex.index()])?;
        self.seen.extend(is_held.then_some((vertex, history)));
        Ok(is_held.then_some(vertex))
    }

    fn keep(
        &mut self,
        marking: &[Tokens],
        history: HistoryId,
        parent: Option<(NodeId, TransitionId)>,
        is_exact: bool,
    ) -> VertexId {
        let vertices = &mut self.graph.vertices;
        let vertex = *self.ids.entry(marking.into()).or_insert_with(|| {
            let (histories, out, into) = Default::default();
            vertices.push(Vertex { marking: marking.into(), histories, out, into });
            self.kept.push(HistorySet::new());
            VertexId::new(vertices.len() - 1)
        });
        vertices[vertex.index()].histories.push(history);
        self.kept[vertex.index()].insert(self.histories.cube(history), history);
        self.seen.insert((vertex, history));
        self.graph.nodes.push(Node { vertex, history, parent, is_exact });
        vertex
    }
}

/// The marking after the transition, if it has the tokens. A count that overflows becomes ω.
fn fire(transition: &Transition, marking: &[Tokens]) -> Option<Marking> {
    if !transition.has_tokens(marking) {
        return None;
    }
    let mut next = Marking::from(marking);
    for (place, weight) in transition.takes.iter().filter(|arc| marking[arc.0.index()] != OMEGA) {
        next[place.index()] -= weight;
    }
    for (place, weight) in &transition.gives {
        next[place.index()] = next[place.index()].saturating_add(*weight);
    }
    Some(next)
}
