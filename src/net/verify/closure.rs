//! That a set of states is closed under firing. This is the proof behind "dead", "never unclean"
//! and "stuck".

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::leads;
use crate::arith::{Model, Var};
use crate::budget::Interrupt;
use crate::net::backward::Fixpoint;
use crate::net::forward::{Graph, START, VertexId};
use crate::net::guards::{after, all, point};
use crate::net::histories::{Histories, HistoryId};
use crate::net::widening::may_be_final;
use crate::net::{Halt, Replay, Tokens, TransitionId, ensure};
use crate::smt::{Circuit, Edge};

/// The values that lie in one of `within` and in none of `outside`. Both are sorted.
#[derive(Default, PartialEq, Eq, Hash)]
struct Set {
    within: Vec<HistoryId>,
    outside: Vec<HistoryId>,
}

/// The graph holds every reachable state, and has an edge for every firing from one.
pub(in crate::net) fn reachable(histories: &Histories, graph: &Graph) -> Result<(), Halt> {
    let net = histories.guards.net;
    let mut closure = Closure::new(histories, graph, |_| Some(&[]));
    let start = point(net, net.variables.iter().map(|variable| &variable.initial));
    ensure(closure.holds(START, &net.initial, &start), "the invariant misses the initial state")?;
    closure.check_from(START).map(drop)
}

/// The run ends in a state of the graph outside the fixpoint. Those that it can reach from there
/// are outside too, and none is final.
pub(in crate::net) fn trap(
    histories: &Histories,
    graph: &Graph,
    fixpoint: &Fixpoint,
    (vertex, run): (VertexId, &Replay),
) -> Result<(), Halt> {
    let net = histories.guards.net;
    let mut closure = Closure::new(histories, graph, |vertex| fixpoint.partial[vertex].as_deref());
    let end = point(net, run.values.iter());
    ensure(closure.holds(vertex, &run.marking, &end), "the run does not end in the trap")?;
    let visited = closure.check_from(vertex)?;
    let ends =
        visited.iter().any(|vertex| may_be_final(net, &graph.vertices[vertex.index()].marking));
    ensure(!ends, "the trap holds a final marking")
}

struct Closure<'a> {
    histories: &'a Histories<'a>,
    graph: &'a Graph,
    /// Each once, so that a step between the same sets is checked once.
    sets: Vec<Rc<Set>>,
    /// By vertex: a position in `sets`.
    at: Vec<usize>,
    checked: FxHashSet<(usize, TransitionId, Vec<usize>)>,
}

impl<'a> Closure<'a> {
    /// The states of the graph but for those that are `excluded`, where `None` excludes all.
    fn new<'e>(
        histories: &'a Histories<'a>,
        graph: &'a Graph,
        excluded: impl Fn(usize) -> Option<&'e [HistoryId]>,
    ) -> Closure<'a> {
        let (mut sets, mut known) = (Vec::new(), FxHashMap::default());
        let mut at = Vec::with_capacity(graph.vertices.len());
        for (index, vertex) in graph.vertices.iter().enumerate() {
            let mut set = excluded(index).map_or_else(Set::default, |outside| Set {
                within: vertex.histories.clone(),
                outside: outside.to_vec(),
            });
            set.within.sort_unstable();
            set.outside.sort_unstable();
            at.push(*known.entry(Rc::new(set)).or_insert_with_key(|set| {
                sets.push(set.clone());
                sets.len() - 1
            }));
        }
        Closure { histories, graph, sets, at, checked: FxHashSet::default() }
    }

    fn set(&self, vertex: VertexId) -> &Set {
        &self.sets[self.at[vertex.index()]]
    }

    fn holds(&self, vertex: VertexId, marking: &[Tokens], values: &Model) -> bool {
        let inside = |id: &HistoryId| self.histories.rows(*id).iter().all(|row| row.holds(values));
        let Set { within, outside } = self.set(vertex);
        *self.graph.vertices[vertex.index()].marking == *marking
            && within.iter().any(inside)
            && !outside.iter().any(inside)
    }

    /// Checks every firing from `start` on, and returns the vertices that they may lead to.
    fn check_from(&mut self, start: VertexId) -> Result<FxHashSet<VertexId>, Halt> {
        let (net, graph) = (self.histories.guards.net, self.graph);
        let (mut visited, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
        while let Some(source) = pending.pop() {
            let vertex = &graph.vertices[source.index()];
            self.histories
                .budget
                .spend(net.transitions.len() + vertex.out.len() * (20 + net.places.len()))?;
            let mut out = vertex.out.clone();
            out.retain(|(_, target)| !self.set(*target).within.is_empty());
            out.sort_unstable();
            for id in net.transition_ids() {
                let transition = &net.transitions[id.index()];
                if !transition.has_tokens(&vertex.marking) {
                    continue;
                }
                let edges = out[out.partition_point(|edge| edge.0 < id)..].iter();
                let mut targets = Vec::new();
                for (_, target) in edges.take_while(|edge| edge.0 == id) {
                    let marking = &graph.vertices[target.index()].marking;
                    ensure(
                        leads(transition, &vertex.marking, marking),
                        "an edge has the wrong marking",
                    )?;
                    pending.extend(visited.insert(*target).then_some(*target));
                    targets.push(self.at[target.index()]);
                }
                if self.checked.insert((self.at[source.index()], id, targets.clone())) {
                    let escapes = self.escapes(self.set(source), id, &targets)?;
                    ensure(!escapes, "a firing leaves a set that should be closed")?;
                }
            }
        }
        Ok(visited)
    }

    /// Whether some firing from `source` ends in none of the sets `targets`.
    fn escapes(
        &self,
        source: &Set,
        id: TransitionId,
        targets: &[usize],
    ) -> Result<bool, Interrupt> {
        let (histories, guards) = (self.histories, self.histories.guards);
        let transition = &guards.net.transitions[id.index()];
        // A history that the firing leaves alone, and that a target has as it is, needs no solver.
        let is_kept = |history: &HistoryId| {
            let mut vars = histories.rows(*history).iter().flat_map(|row| row.vars());
            let has_it =
                |set: &Set| set.outside.is_empty() && set.within.binary_search(history).is_ok();
            targets.iter().any(|at| has_it(&self.sets[*at]))
                && vars.all(|var| after(transition, var) == var)
        };
        let doubtful: Vec<_> =
            source.within.iter().copied().filter(|history| !is_kept(history)).collect();
        histories.budget.spend(10 * source.within.len())?;
        if doubtful.is_empty() {
            return Ok(false);
        }
        let mut solver = guards.of(id).solver();
        let excluded = self.union(&mut solver.circuit, &source.outside, |var| var)?;
        solver.assert(!excluded);
        for set in targets.iter().map(|at| &self.sets[*at]) {
            let within =
                self.union(&mut solver.circuit, &set.within, |var| after(transition, var))?;
            let outside =
                self.union(&mut solver.circuit, &set.outside, |var| after(transition, var))?;
            let arrives = solver.circuit.and([within, !outside]);
            solver.assert(!arrives);
        }
        for history in doubtful {
            let inside = histories.inside(&mut solver, history)?;
            if solver.solve(&solver.circuit.conjuncts(inside), histories.budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn union(
        &self,
        circuit: &mut Circuit,
        histories: &[HistoryId],
        name: impl Fn(Var) -> Var,
    ) -> Result<Edge, Interrupt> {
        let mut parts = Vec::with_capacity(histories.len());
        for rows in histories.iter().map(|id| self.histories.rows(*id)) {
            self.histories.budget.spend(10 + 40 * rows.len())?;
            parts.push(all(circuit, rows.iter().map(|row| row.rename(&name))));
        }
        Ok(circuit.or(parts))
    }
}
