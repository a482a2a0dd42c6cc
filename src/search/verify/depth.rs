//! Checks a depth: no run takes so many steps, and none stops after fewer.
//!
//! The system's circuit is copied once for each instant. What no copy reads is left out, which
//! can only add runs.

use rustc_hash::FxHashMap;

use super::query::{Flaw, Halt, refute};
use crate::arith::{Affine, Var};
use crate::budget::{Budget, Interrupt};
use crate::history::Part;
use crate::smt::{Application, Circuit, Edge, Node, NodeId, Product, Solver, Translation};
use crate::system::{BitId, Definition, LOCAL_INPUT, System, Tense};

pub(super) fn check(system: &System, steps: usize, budget: &Budget) -> Result<(), Halt> {
    let mut run = Copies::new(system);
    let init = run.copy(Part::Init, budget)?;
    run.solver.assert(init);
    for _ in 0..steps {
        let stop = run.copy(Part::Stop, budget)?;
        refute(&mut run.solver, &[stop], Flaw::Stop, budget)?;
        run.name_next_values();
        let step = run.copy(Part::Step, budget)?;
        run.solver.assert(step);
        run.advance();
    }
    refute(&mut run.solver, &[], Flaw::Depth, budget)
}

/// The bits of one state that have been read, each with its copy.
#[derive(Default)]
struct Bits {
    order: Vec<BitId>,
    edges: FxHashMap<BitId, Edge>,
}

struct Copies<'a> {
    system: &'a System,
    solver: Solver,
    instant: usize,
    /// The copies at this instant: of the system's variables, of its bits by tense, of its nodes.
    values: FxHashMap<Var, Affine>,
    bits: [Bits; 2],
    nodes: FxHashMap<NodeId, Edge>,
}

impl Translation for Copies<'_> {
    fn target(&mut self) -> &mut Circuit {
        &mut self.solver.circuit
    }

    fn copies(&mut self) -> &mut FxHashMap<NodeId, Edge> {
        &mut self.nodes
    }

    fn leaf(&mut self, id: NodeId, node: &Node) -> Edge {
        if let Node::Atom(atom) = node {
            atom.vars().for_each(|var| self.provide(var));
            return self.solver.circuit.atom(atom.substitute(|var| self.values.get(&var)));
        }
        let cost = self.system.circuit.cost(id.into());
        let Some((literal, tense)) = self.system.bit_literal(id.into()) else {
            return self.solver.circuit.input(LOCAL_INPUT, cost);
        };
        let Bits { order, edges } = &mut self.bits[tense as usize];
        *edges.entry(literal.bit).or_insert_with(|| {
            order.push(literal.bit);
            self.solver.circuit.input(LOCAL_INPUT, cost)
        })
    }
}

impl<'a> Copies<'a> {
    fn new(system: &'a System) -> Copies<'a> {
        let mut solver = Solver::new(Circuit::new(0));
        solver.keeps_phases = true;
        Copies {
            system,
            solver,
            instant: 0,
            values: FxHashMap::default(),
            bits: Default::default(),
            nodes: FxHashMap::default(),
        }
    }

    /// `part` at this instant, with the demands of the bits that have been read.
    fn copy(&mut self, part: Part, budget: &Budget) -> Result<Edge, Interrupt> {
        let system = self.system;
        let mut charged = self.nodes.len();
        let mut conjuncts = vec![self.translate(&system.circuit, part.root(system))];
        let mut done = 0;
        loop {
            budget.spend(10 + 15 * (self.nodes.len() - charged))?;
            charged = self.nodes.len();
            let present = &self.bits[Tense::Now as usize];
            let Some(&bit) = present.order.get(done) else { break };
            done += 1;
            let is_set = present.edges[&bit];
            if is_set != Edge::FALSE {
                let demand = self.translate(&system.circuit, part.demand(system.bit(bit)));
                conjuncts.push(self.solver.circuit.or([!is_set, demand]));
            }
        }
        Ok(self.solver.circuit.and(conjuncts))
    }

    /// Where the step must set `next(x) = y + c`, takes that term as the copy of `next(x)`. A
    /// frozen variable is then one variable, and not a chain of equalities.
    fn name_next_values(&mut self) {
        let system = self.system;
        let Bits { order, edges } = &self.bits[Tense::Now as usize];
        let set = order.iter().filter(|bit| edges[bit] == Edge::TRUE);
        let required = set.map(|bit| system.bit(*bit).step).chain([system.skeleton.step]);
        let conjuncts: Vec<_> = required.flat_map(|edge| system.circuit.conjuncts(edge)).collect();
        let rows = conjuncts.into_iter().filter_map(|edge| system.circuit.constraint(edge));
        for row in rows.filter(|row| row.is_equality() && row.expr().terms.len() <= 2) {
            let is_next = |var: &Var| system.layout.tense(*var) == Some(Tense::Next);
            let Some(var) = row.vars().find(is_next) else { continue };
            let value = self.operand(&Affine::solve(row.expr(), var));
            if !var.is_integer() || value.denom.is_one() && value.numer.is_integer() {
                self.values.entry(var).or_insert(value);
            }
        }
    }

    /// Makes the next state the present one. A bit that the steps so far force becomes a constant.
    fn advance(&mut self) {
        let layout = self.system.layout;
        let next = self.values.drain().filter(|(var, _)| layout.tense(*var) == Some(Tense::Next));
        self.values = next.map(|(var, value)| (layout.shift(var, Tense::Now), value)).collect();
        self.bits = [std::mem::take(&mut self.bits[Tense::Next as usize]), Bits::default()];
        for edge in self.bits[Tense::Now as usize].edges.values_mut() {
            if self.solver.is_forced(*edge) {
                *edge = Edge::TRUE;
            } else if self.solver.is_forced(!*edge) {
                *edge = Edge::FALSE;
            }
        }
        self.nodes.clear();
        self.instant += 1;
    }

    /// Makes sure that a variable of the system has a copy at this instant, with its definition.
    fn provide(&mut self, var: Var) {
        if self.values.contains_key(&var) {
            return;
        }
        let (system, result) = (self.system, self.solver.circuit.fresh_var(var.is_integer()));
        self.values.insert(var, result.into());
        match system.definitions.get(&var) {
            Some(Definition::Application(call)) => {
                // A flexible symbol is a new one at each instant.
                let shift = if system.rigid { 0 } else { self.instant * system.spec.symbols.len() };
                let symbol = call.symbol + shift as u32;
                let arguments = call.arguments.iter().map(|value| self.operand(value)).collect();
                self.solver.applications.push(Application { symbol, arguments, result });
            }
            Some(Definition::Product(product)) => {
                let factors = product.factors.each_ref().map(|factor| self.operand(factor));
                self.solver.products.push(Product { factors, result });
            }
            None => {}
        }
    }

    fn operand(&mut self, operand: &Affine) -> Affine {
        operand.numer.vars().for_each(|var| self.provide(var));
        operand.substitute(|var| self.values.get(&var))
    }
}
