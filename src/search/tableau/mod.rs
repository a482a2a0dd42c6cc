//! The tableau of Geatti, Gianola, Gigante and Winkler (ECAI 2023), "the paper", with one PRUNE
//! across all its branches.
//!
//! Invariant: every state one step from a finished node lies in a kept node, one that PRUNE has not
//! rejected. So once all are finished and none meets EMPTY, their union contains `init`, is closed
//! under `step` and misses `stop`. That union is the proof of UNSAT, and stands in for the paper's
//! Theorem 1.
//!
//! A node is kept only for a state that no earlier node holds. A formula of finite memory has
//! finitely many histories (Definition 5), so on it the search ends (Theorem 2).
//!
//! [`rules`] has the paper's rules, [`agenda`] the order in which nodes take them, and
//! [`blocking`] the solvers behind them.

mod agenda;
mod blocking;
mod ground;
mod leaps;
mod node;
mod rules;

use super::decision::Doubt;
use super::proof::{Invariant, Proof};
use super::rebuild::rebuild;
use super::technique::{Finding, Task, Technique};
use super::tuning::{FIRST_WIDENING, WIDENING_DIVISOR, WIDEST_FRONTIER};
use super::widening;
use crate::budget::{Budget, Interrupt};
use crate::history::PoisedNode;
use crate::system::{Cube, System, Tense};
use agenda::Agenda;
use leaps::Leaps;
use node::{Node, NodeId, ROOT};
use rules::Tableau;

pub(super) fn search(task: &Task, budget: &Budget) -> Result<Finding, Interrupt> {
    let bound = task.settings.bound;
    let mut tableau = Tableau::new(task, budget);
    let mut agenda = Agenda::default();
    let mut leaps = Leaps::new(task, budget);
    let mut next_widening = budget.spent() + FIRST_WIDENING;
    while agenda.oldest < tableau.nodes.len() {
        if budget.spent() > next_widening && agenda.oldest > ROOT.index() {
            if let Some(regions) = widen(task, &tableau.nodes[agenda.oldest..], budget)? {
                return Ok(closed(tableau.nodes, regions));
            }
            let ticks = budget.spent() / WIDENING_DIVISOR;
            if let Some(nodes) = budget.within(ticks, || ground::close(task, budget))?.flatten() {
                return Ok(closed(nodes, Vec::new()));
            }
            next_widening = 2 * budget.spent();
        }
        let pick = agenda.pick(bound.is_some());
        if bound.is_some_and(|bound| tableau.nodes[pick.node().index()].depth > bound) {
            return Ok(Finding::Doubt(Doubt::Bound));
        }
        let before = budget.spent();
        match tableau.step(pick.node())? {
            Some(child) => {
                for new in leaps.follow(&mut tableau, child)?.map(NodeId::new) {
                    if let Some(last) = tableau.empty(new)? {
                        return match leaps.trace(new, &last)? {
                            Some(finding) => Ok(finding),
                            None => trace(&task.system, &tableau.nodes, new, &last, budget),
                        };
                    }
                    agenda.add(new, &tableau.nodes[new.index()], &task.system);
                }
            }
            None => agenda.remove(pick),
        }
        agenda.charge(pick, budget.spent() - before);
    }
    Ok(closed(tableau.nodes, Vec::new()))
}

/// Regions that contain every state that the unfinished `nodes` lead to, and never meet EMPTY.
fn widen(task: &Task, nodes: &[Node], budget: &Budget) -> Result<Option<Vec<Cube>>, Interrupt> {
    let unfinished = nodes.iter().filter(|node| !node.finished);
    let frontier: Vec<_> = unfinished.map(|node| &*node.cube).take(WIDEST_FRONTIER + 1).collect();
    let is_wanted = task.settings.techniques.contains(&Technique::Widening);
    if !is_wanted || task.system.has_rigid_symbols() || frontier.len() > WIDEST_FRONTIER {
        return Ok(None);
    }
    let attempt = || widening::cover(&task.system, &frontier, budget);
    Ok(budget.within(budget.spent() / WIDENING_DIVISOR, attempt)?.flatten())
}

/// The claim that the kept nodes and `regions` together are an invariant.
fn closed(nodes: Vec<Node>, mut regions: Vec<Cube>) -> Finding {
    let mut facts = vec![Vec::new(); regions.len()];
    for node in nodes.into_iter().skip(ROOT.index() + 1) {
        regions.push(Cube::clone(&node.cube));
        facts.push(node.facts);
    }
    Finding::Closed(Proof::Invariant(Invariant { facts, ..Invariant::union(regions) }))
}

/// The trace of the branch to `id`, which EMPTY has accepted with the poised node `last`.
fn trace(
    system: &System,
    nodes: &[Node],
    mut id: NodeId,
    last: &PoisedNode,
    budget: &Budget,
) -> Result<Finding, Interrupt> {
    let mut path = Vec::new();
    let mut poised = last;
    while id != ROOT {
        let node = &nodes[id.index()];
        path.push((&*node.cube, poised));
        (id, poised) = (node.parent, &node.poised);
    }
    path.reverse();
    rebuild(system, &path, Tense::Next, budget).map(Finding::Trace)
}
