//! The state variables and symbols that a formula mentions.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::logic::spec::{Formula, FormulaId, Node, Shift, Spec, SymbolId, Term, VarId};

#[derive(Default)]
pub(super) struct Reads {
    /// Each with the distance that the shifts around it add up to.
    pub(super) variables: BTreeSet<(VarId, isize)>,
    pub(super) symbols: BTreeSet<SymbolId>,
    /// The greatest distance, either way, that any shift reaches.
    pub(super) reach: usize,
}

impl Reads {
    pub(super) fn of(spec: &Spec, formula: FormulaId) -> Reads {
        let (mut reads, mut seen) = (Reads::default(), FxHashSet::default());
        let mut pending = vec![(Node::Formula(formula), 0)];
        while let Some((node, mut distance)) = pending.pop() {
            match node {
                Node::Formula(id) => match spec[id] {
                    Formula::Proposition(variable) => {
                        reads.variables.extend([(variable, distance)])
                    }
                    Formula::Predicate(symbol, _) => reads.symbols.extend([symbol]),
                    _ => {}
                },
                Node::Term(id) => match spec[id] {
                    Term::Var(variable, shift) => {
                        distance += step(shift);
                        reads.variables.insert((variable, distance));
                    }
                    Term::Shifted(shift, _) => distance += step(shift),
                    Term::Apply(symbol, _) => reads.symbols.extend([symbol]),
                    _ => {}
                },
            }
            reads.reach = reads.reach.max(distance.unsigned_abs());
            pending.extend(
                spec.parts(node).map(|part| (part, distance)).filter(|part| seen.insert(*part)),
            );
        }
        reads
    }
}

fn step(shift: Shift) -> isize {
    match shift {
        Shift::Now => 0,
        Shift::Next | Shift::WeakNext => 1,
        Shift::Prev | Shift::WeakPrev => -1,
    }
}
