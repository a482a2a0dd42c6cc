//! The latches of a system: the part of a state that the next step depends on.
//!
//! A synchronous program names every intermediate signal, and all but a few are computed anew at
//! each instant. Regions that ignore those are far fewer and far smaller. To ignore a variable
//! only weakens a region, so this is a guess like any other.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::arith::Var;
use crate::budget::{Budget, Interrupt};
use crate::smt::{Edge, Node};
use crate::system::{BitId, Meaning, System, Tense};

#[derive(Clone, Default)]
pub(super) struct Latches {
    pub(super) vars: BTreeSet<Var>,
    pub(super) bits: FxHashSet<BitId>,
}

impl Latches {
    /// What is read by the conjuncts of `step` that link two instants, by the obligations, and by
    /// `stop`.
    pub(super) fn new(system: &System, budget: &Budget) -> Result<Latches, Interrupt> {
        let skeleton = &system.skeleton;
        let demands = skeleton.bits.iter().flat_map(|bit| [bit.step, bit.stop]);
        let (mut latches, _) = read(system, demands.chain([skeleton.stop]).collect(), budget)?;
        for conjunct in system.circuit.conjuncts(skeleton.step) {
            let (present, looks_ahead) = read(system, vec![conjunct], budget)?;
            if looks_ahead {
                latches.vars.extend(present.vars);
                latches.bits.extend(present.bits);
            }
        }
        let is_temporal = |id: &BitId| !matches!(system.bit(*id).meaning, Meaning::Proposition(_));
        latches.bits.extend((0..skeleton.bits.len()).map(BitId::new).filter(is_temporal));
        Ok(latches)
    }
}

/// What the edges read of the present state, and whether they read the next.
fn read(
    system: &System,
    mut edges: Vec<Edge>,
    budget: &Budget,
) -> Result<(Latches, bool), Interrupt> {
    let mut present = Latches::default();
    let mut looks_ahead = false;
    let mut seen = FxHashSet::default();
    while let Some(edge) = edges.pop() {
        budget.spend(4)?;
        match &system.circuit[edge.node()] {
            _ if !seen.insert(edge.node()) => {}
            Node::And(parts) => edges.extend(parts.iter()),
            Node::Atom(atom) => {
                let tense = |var: &Var| system.layout.tense(*var);
                present.vars.extend(atom.vars().filter(|var| tense(var) == Some(Tense::Now)));
                looks_ahead |= atom.vars().any(|var| tense(&var) == Some(Tense::Next));
            }
            Node::True | Node::Input(_) => match system.bit_literal(edge) {
                Some((literal, Tense::Now)) => _ = present.bits.insert(literal.bit),
                Some((_, Tense::Next)) => looks_ahead = true,
                None => {}
            },
        }
    }
    Ok((present, looks_ahead))
}
