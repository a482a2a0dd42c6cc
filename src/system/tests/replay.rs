//! Whether a system has a run with given values of the user's variables.

use rustc_hash::FxHashMap;

use crate::arith::{Affine, Var};
use crate::budget::Budget;
use crate::smt::{Circuit, Edge, Node, NodeId, Solver, Translation};
use crate::system::{BitId, LOCAL_INPUT, Meaning, System, Tense};
use crate::trace::Run;

struct Replay<'a> {
    system: &'a System,
    run: &'a Run,
    solver: Solver,
    instant: usize,
    copies: FxHashMap<NodeId, Edge>,
    numbers: FxHashMap<(usize, Var), Affine>,
    bits: FxHashMap<(usize, BitId), Edge>,
}

impl Replay<'_> {
    fn number(&mut self, var: Var) -> Affine {
        let layout = self.system.layout;
        let instant = self.instant + usize::from(layout.tense(var) == Some(Tense::Next));
        let var = layout.shift(var, Tense::Now);
        let fresh = || match self.system.column(var) {
            Some(id) => (&self.run.columns[id.index()].at(instant)).into(),
            None => self.solver.circuit.fresh_var(var.is_integer()).into(),
        };
        self.numbers.entry((instant, var)).or_insert_with(fresh).clone()
    }

    fn bit(&mut self, bit: BitId, instant: usize) -> Edge {
        let fresh = || match self.system.bit(bit).meaning {
            Meaning::Proposition(id) if id.index() < self.run.columns.len() => {
                Edge::from(!self.run.columns[id.index()].at(instant).is_zero())
            }
            _ => self.solver.circuit.input(LOCAL_INPUT, 0),
        };
        *self.bits.entry((instant, bit)).or_insert_with(fresh)
    }

    /// Asserts that `demand` holds at the present instant if `guard` does.
    fn require(&mut self, guard: Edge, demand: Edge) {
        let [guard, demand] =
            [guard, demand].map(|edge| self.translate(&self.system.circuit, edge));
        let implied = self.solver.circuit.or([!guard, demand]);
        self.solver.assert(implied);
    }
}

impl Translation for Replay<'_> {
    fn target(&mut self) -> &mut Circuit {
        &mut self.solver.circuit
    }

    fn copies(&mut self) -> &mut FxHashMap<NodeId, Edge> {
        &mut self.copies
    }

    fn leaf(&mut self, id: NodeId, node: &Node) -> Edge {
        if let Node::Atom(atom) = node {
            let values: FxHashMap<_, _> = atom.vars().map(|var| (var, self.number(var))).collect();
            return self.solver.circuit.atom(atom.substitute(|var| values.get(&var)));
        }
        match self.system.bit_literal(id.into()) {
            Some((literal, tense)) => self.bit(literal.bit, self.instant + tense as usize),
            None => self.solver.circuit.input(LOCAL_INPUT, 0),
        }
    }
}

pub(super) fn accepts(system: &System, run: &Run) -> bool {
    let (copies, numbers, bits) = Default::default();
    let solver = Solver::new(Circuit::new(0));
    let mut replay = Replay { system, run, solver, instant: 0, copies, numbers, bits };
    let skeleton = &system.skeleton;
    replay.require(Edge::TRUE, skeleton.init);
    for instant in 0..run.len {
        replay.instant = instant;
        replay.copies.clear();
        let is_last = instant + 1 == run.len;
        replay.require(Edge::TRUE, if is_last { skeleton.stop } else { skeleton.step });
        for bit in &skeleton.bits {
            replay
                .require(bit.edges[Tense::Now as usize], if is_last { bit.stop } else { bit.step });
        }
    }
    replay.solver.solve(&[], &Budget::unlimited()).unwrap()
}
