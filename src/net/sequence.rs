//! From a path of exact nodes to a firing sequence with its values.
//!
//! Each state of an exact node has a predecessor in its parent, so values are chosen from the end
//! of the path to its start, with no going back.

use super::forward::{Graph, NodeId};
use super::guards::{after, all, is_new, var, variable};
use super::histories::Histories;
use super::{Halt, TransitionId, VariableId, ensure};
use crate::arith::{Constraint, Model, Rat};
use crate::smt::Edge;
use crate::system::Tense;

#[derive(Clone, Debug)]
pub(crate) struct Firing {
    pub(crate) transition: TransitionId,
    /// For each variable that it writes. A Boolean is true if this is positive.
    pub(crate) values: Vec<Rat>,
}

/// Firings that lead from the initial state to `state`, which lies in the node.
pub(super) fn reaching(
    histories: &Histories,
    graph: &Graph,
    mut node: NodeId,
    mut state: Model,
) -> Result<Vec<Firing>, Halt> {
    let mut firings = Vec::new();
    while let Some((parent, transition)) = graph.nodes[node.index()].parent {
        let firing;
        (state, firing) = step(histories, graph, (parent, transition), Some(state))?;
        firings.push(firing);
        node = parent;
    }
    firings.reverse();
    Ok(firings)
}

/// Firings that end with `transition`, from a state of the node.
pub(super) fn ending_with(
    histories: &Histories,
    graph: &Graph,
    node: NodeId,
    transition: TransitionId,
) -> Result<Vec<Firing>, Halt> {
    let (state, last) = step(histories, graph, (node, transition), None)?;
    let mut firings = reaching(histories, graph, node, state)?;
    firings.push(last);
    Ok(firings)
}

/// A state of the node, and a firing from it. That leads to `target` in every variable that a
/// guard reads, if there is a target.
fn step(
    histories: &Histories,
    graph: &Graph,
    (node, id): (NodeId, TransitionId),
    target: Option<Model>,
) -> Result<(Model, Firing), Halt> {
    let (guards, guard) = (histories.guards, histories.guards.of(id));
    let (net, transition) = (guards.net, &guards.net.transitions[id.index()]);
    let target = match target {
        Some(same) if guard.root == Edge::TRUE && transition.writes.is_empty() => {
            return Ok((same, Firing { transition: id, values: Vec::new() }));
        }
        other => other,
    };
    let mut solver = guard.solver();
    let inside = histories.inside(&mut solver, graph.nodes[node.index()].history)?;
    solver.assert(inside);
    if let Some(target) = &target {
        let read = (0..net.variables.len()).map(VariableId::new).filter(|id| guards.is_read(*id));
        let pins = read.map(|id| var(net, id, Tense::Now)).filter_map(|var| {
            Constraint::equal(&after(transition, var).into(), &target.get(var).into()).ok()
        });
        let arrives = all(&mut solver.circuit, pins);
        solver.assert(arrives);
    }
    ensure(solver.solve(&[], histories.budget)?, "a state of a history has no predecessor")?;
    let model = solver.model();
    let written = transition.writes.iter().map(|id| model.get(var(net, *id, Tense::Next)).clone());
    let before = model
        .iter()
        .filter(|(var, _)| !is_new(*var) && variable(*var).index() < net.variables.len());
    let state = before.map(|(var, value)| (var, value.clone())).collect();
    Ok((state, Firing { transition: id, values: written.collect() }))
}
