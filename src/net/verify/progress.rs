//! That every state of a closed graph can reach a final marking.
//!
//! Each claim rests on earlier ones only, so their order is a ranking function. A firing from a
//! state of the graph stays in the graph, which `closure::reachable` has to show.

use rustc_hash::FxHashSet;

use super::{leads, sentence};
use crate::budget::Interrupt;
use crate::net::backward::{Claim, Fixpoint, Ground};
use crate::net::forward::Graph;
use crate::net::guards::{after, all, is_new, linked, variable};
use crate::net::histories::{ANYTHING, Histories, HistoryId};
use crate::net::widening::OMEGA;
use crate::net::{Halt, TransitionId, ensure};
use crate::smt::{Circuit, Edge, Solver};

pub(in crate::net) fn completion(
    histories: &Histories,
    graph: &Graph,
    fixpoint: &Fixpoint,
) -> Result<(), Halt> {
    let net = histories.guards.net;
    let mut claimed = vec![Vec::new(); graph.vertices.len()];
    let mut checked = FxHashSet::default();
    for (at, &Claim { vertex, history, ground }) in fixpoint.claims.iter().enumerate() {
        let own = &graph.vertices[vertex.index()];
        histories.budget.spend(20 + own.marking.len())?;
        let is_grounded = match ground {
            Ground::Assumed => false,
            Ground::Final => net.is_final(&own.marking),
            Ground::Union => is_within(histories, &own.histories, &claimed[vertex.index()])?,
            Ground::Firing(id, earlier) => {
                ensure(earlier.index() < at, "a claim rests on a later one")?;
                let (target, transition) =
                    (fixpoint.claims[earlier.index()], &net.transitions[id.index()]);
                transition.has_tokens(&own.marking)
                    && leads(
                        transition,
                        &own.marking,
                        &graph.vertices[target.vertex.index()].marking,
                    )
                    && (!checked.insert((history, id, target.history))
                        || can_fire(histories, history, id, target.history)?)
            }
        };
        ensure(
            is_grounded && !own.marking.contains(&OMEGA),
            "a claim to reach the end is groundless",
        )?;
        claimed[vertex.index()].push(history);
    }
    ensure(
        claimed.iter().all(|own| own.contains(&ANYTHING)),
        "a state has no claim to reach the end",
    )
}

fn is_within(
    histories: &Histories,
    inner: &[HistoryId],
    outer: &[HistoryId],
) -> Result<bool, Interrupt> {
    let mut solver = histories.guards.solver();
    for history in outer {
        let inside = histories.inside(&mut solver, *history)?;
        solver.assert(!inside);
    }
    let parts =
        inner.iter().map(|id| histories.inside(&mut solver, *id)).collect::<Result<_, _>>()?;
    solver.require_any(Edge::TRUE, parts);
    Ok(!solver.solve(&[], histories.budget)?)
}

/// Whether every state of `source` has a firing into `target`.
fn can_fire(
    histories: &Histories,
    source: HistoryId,
    id: TransitionId,
    target: HistoryId,
) -> Result<bool, Interrupt> {
    let (guard, premises) = (histories.guards.of(id), histories.rows(source));
    let transition = &histories.guards.net.transitions[id.index()];
    let mut circuit = Circuit::extending(&guard.circuit);
    let rows = histories.rows(target).iter().map(|row| row.rename(|var| after(transition, var)));
    let arrives = all(&mut circuit, rows);
    let wanted = circuit.and([guard.root, arrives]);

    // Only the conjuncts that mention a new value need a quantifier.
    let vars = |edge: Edge| {
        let atoms = circuit.atoms_below(std::iter::once(edge));
        atoms.into_iter().flat_map(|atom| atom.vars()).collect::<Vec<_>>()
    };
    let (chosen, mut given): (Vec<_>, Vec<_>) =
        circuit.conjuncts(wanted).into_iter().partition(|part| vars(*part).into_iter().any(is_new));
    given.retain(|part| circuit.constraint(*part).is_none_or(|row| !premises.contains(&row)));
    let mentioned: FxHashSet<_> =
        chosen.iter().flat_map(|part| vars(*part)).map(variable).collect();
    let (relevant, _) = linked(premises, |id| mentioned.contains(&id));
    if !chosen.is_empty() && !sentence::is_solvable(&relevant, &circuit, &chosen, histories.budget)?
    {
        return Ok(false);
    }
    if given.is_empty() {
        return Ok(true);
    }
    let mut solver = Solver::new(circuit);
    let (inside, holds) = (histories.inside(&mut solver, source)?, solver.circuit.and(given));
    solver.assert(inside);
    solver.assert(!holds);
    Ok(!solver.solve(&[], histories.budget)?)
}
