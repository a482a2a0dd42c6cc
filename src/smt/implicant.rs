//! Shrinks a model to an implicant: the literals that are enough to make the formula true.

use rustc_hash::FxHashSet;

use super::{Edge, Node, Solver};

/// Inputs and atoms, all true in the solver's last model, that together entail some edges.
#[derive(Default)]
pub(crate) struct Implicant {
    pub(crate) leaves: Vec<Edge>,
    entailed: FxHashSet<Edge>,
}

impl Implicant {
    pub(crate) fn entails(&self, edge: Edge) -> bool {
        edge == Edge::TRUE || self.entailed.contains(&edge)
    }

    /// The edges looked at, as a measure of work.
    pub(crate) fn size(&self) -> usize {
        self.entailed.len()
    }

    /// Extends it to entail `roots`, each asserted, assumed, or implied by a true guard.
    pub(crate) fn cover(&mut self, solver: &Solver, roots: impl IntoIterator<Item = Edge>) {
        let mut stack: Vec<_> = roots.into_iter().collect();
        let mut choices = Vec::new();
        loop {
            // What is forced comes first, so that a disjunction can reuse it.
            while let Some(edge) = stack.pop() {
                match &solver.circuit[edge.node()] {
                    _ if !self.entailed.insert(edge) => {}
                    Node::True => {}
                    Node::And(parts) if edge.is_negated() => choices.push(parts),
                    Node::And(parts) => stack.extend(parts.iter()),
                    Node::Input(_) | Node::Atom(_) => self.leaves.push(edge),
                }
            }
            let Some(negated) = choices.pop() else { return };
            let parts = negated.iter().map(|part| !*part);
            if !parts.clone().any(|part| self.entails(part)) {
                let true_parts = parts.filter(|part| solver.is_assigned(*part));
                let choice = true_parts.min_by_key(|part| solver.circuit.cost(*part));
                debug_assert!(choice.is_some());
                stack.extend(choice);
            }
        }
    }
}
