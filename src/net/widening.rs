//! What to do when a path comes back to where it was, with more tokens or with new values.
//!
//! Tokens that have grown become ω (Karp and Miller, JCSS 1969). A history keeps only the bounds
//! that it shares with the one before, and the guards' atoms that it entails (Cousot and Halbwachs,
//! POPL 1978, with thresholds). A widened node may hold states that no run reaches, so it can show
//! that something never happens, but never that it does.

use super::forward::{Graph, NodeId};
use super::guards::{is_new, old};
use super::histories::{Histories, HistoryId};
use super::{Marking, Net, Tokens, covers};
use crate::arith::{Constraint, Polyhedron, Route};
use crate::budget::{Budget, Interrupt};

/// Any number of tokens.
pub(super) const OMEGA: Tokens = Tokens::MAX;

/// A shortest path that has come back this often is taken for a sign of an endless net.
const LAPS: usize = 8;

/// States that hold those of a successor of `parent`.
pub(super) fn widen(
    histories: &mut Histories,
    graph: &Graph,
    parent: NodeId,
    marking: &[Tokens],
    history: HistoryId,
) -> Result<(Marking, HistoryId), Interrupt> {
    let mut larger = Marking::from(marking);
    let Some(earlier) = last_lap(graph, parent, marking, histories.budget)? else {
        return Ok((larger, history));
    };
    for (now, before) in larger.iter_mut().zip(graph.marking(earlier)) {
        if *now > *before {
            *now = OMEGA;
        }
    }
    let before = graph.nodes[earlier.index()].history;
    if before == history {
        return Ok((larger, history));
    }
    let mut candidates = histories.rows(before).to_vec();
    for atom in histories.guards.atoms() {
        if atom.vars().all(is_new) || !atom.vars().any(is_new) {
            candidates.extend([atom.rename(old), atom.rename(old).negated()]);
        }
    }
    histories.budget.spend(20 * candidates.len())?;
    let sample = histories.sample(history).clone();
    let mut polyhedron = Polyhedron::new(histories.rows(history), Route::BySize);
    let mut rows = Vec::new();
    for row in candidates {
        if row.is_equality() && polyhedron.entails(&row, histories.budget)? {
            rows.push(row);
            continue;
        }
        for half in Constraint::halves(row).filter(|half| half.holds(&sample)) {
            if polyhedron.entails(&half, histories.budget)? {
                rows.push(half);
            }
        }
    }
    Ok((larger, histories.add(rows, sample)?))
}

/// The nearest of `node` and its ancestors whose marking `marking` covers.
fn last_lap(
    graph: &Graph,
    node: NodeId,
    marking: &[Tokens],
    budget: &Budget,
) -> Result<Option<NodeId>, Interrupt> {
    for ancestor in graph.ancestry(node) {
        budget.spend(2 + marking.len() / 8)?;
        if covers(marking, graph.marking(ancestor)) {
            return Ok(Some(ancestor));
        }
    }
    Ok(None)
}

/// What seems to grow without end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Growth {
    Tokens,
    Values,
}

/// Looks at the path to the deepest exact node.
pub(super) fn growth(graph: &Graph, budget: &Budget) -> Result<Option<Growth>, Interrupt> {
    let Some(deepest) = graph.exact_nodes().next_back() else { return Ok(None) };
    let (mut laps, mut growth) = (0, Growth::Values);
    for (node, parent) in graph.ancestry(deepest).zip(graph.ancestry(deepest).skip(1)) {
        let Some(earlier) = last_lap(graph, parent, graph.marking(node), budget)? else { continue };
        if graph.marking(earlier) != graph.marking(node) {
            growth = Growth::Tokens;
        }
        laps += 1;
    }
    Ok((laps >= LAPS).then_some(growth))
}

/// Whether some numbers in place of its ωs make the marking final.
pub(super) fn may_be_final(net: &Net, marking: &[Tokens]) -> bool {
    let agrees =
        |end: &Marking| marking.iter().zip(end).all(|(own, end)| *own == OMEGA || own == end);
    net.finals.iter().any(agrees)
}
