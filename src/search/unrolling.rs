//! Copies of the system's circuit, one for each instant of a run.
//!
//! What a step forces on the next state is substituted, not asserted. So a frozen variable stays
//! one variable, a counter is a constant, and only obligations that can arise are expanded.

use rustc_hash::FxHashMap;

use super::sketch::Sketch;
use super::tuning::LONGEST_VALUE;
use crate::arith::{Affine, Constraint, Var};
use crate::budget::{Budget, Interrupt};
use crate::history::Part;
use crate::smt::{Application, Circuit, Edge, Node, NodeId, Product, Solver, Translation};
use crate::system::{BitId, BitLiteral, Definition, LOCAL_INPUT, Meaning, System, Tense};
use crate::trace::Run;

pub(super) struct Unrolling<'a> {
    system: &'a System,
    budget: &'a Budget,
    pub(super) solver: Solver,
    instant: usize,
    /// The tense of the *open* state, the one being defined: `Now` during `init`, then `Next`.
    open: Tense,
    /// The system's variables and, by tense, its bits, as far as they have been read.
    values: FxHashMap<Var, Affine>,
    bits: [FxHashMap<BitId, Edge>; 2],
    copies: FxHashMap<NodeId, Edge>,
    /// The truth of the system's nodes, where the present state alone settles it.
    glimpses: FxHashMap<NodeId, Option<bool>>,
    /// Each call by its symbol and arguments. A flexible symbol is a new one at each instant.
    calls: FxHashMap<(u32, Vec<Affine>), Var>,
    /// For each symbol of the solver: the specification's symbol, and its instant.
    symbols: Vec<(u32, usize)>,
    /// The states of past instants.
    numbers: Vec<(usize, Var, Affine)>,
    truths: Vec<(usize, BitId, Edge)>,
    /// Ticks that the budget has yet to be charged.
    work: usize,
}

impl Translation for Unrolling<'_> {
    fn target(&mut self) -> &mut Circuit {
        &mut self.solver.circuit
    }

    fn copies(&mut self) -> &mut FxHashMap<NodeId, Edge> {
        self.work += 3;
        &mut self.copies
    }

    fn leaf(&mut self, id: NodeId, node: &Node) -> Edge {
        if let Node::Atom(atom) = node {
            atom.vars().for_each(|var| self.provide(var));
            self.work += 12 + 4 * atom.expr().terms.len();
            return self.solver.circuit.atom(atom.substitute(|var| self.values.get(&var)));
        }
        let cost = self.system.circuit.cost(id.into());
        let Some((literal, tense)) = self.system.bit_literal(id.into()) else {
            return self.solver.circuit.input(LOCAL_INPUT, cost);
        };
        let is_free = tense >= self.open
            || matches!(self.system.bit(literal.bit).meaning, Meaning::Proposition(_));
        let circuit = &mut self.solver.circuit;
        let fresh = || if is_free { circuit.input(LOCAL_INPUT, cost) } else { Edge::FALSE };
        *self.bits[tense as usize].entry(literal.bit).or_insert_with(fresh)
    }
}

impl<'a> Unrolling<'a> {
    pub(super) fn new(system: &'a System, budget: &'a Budget) -> Unrolling<'a> {
        let mut solver = Solver::new(Circuit::new(0));
        solver.keeps_phases = true;
        let (values, bits, copies, glimpses, calls, symbols, numbers, truths) = Default::default();
        Unrolling {
            system,
            budget,
            solver,
            instant: 0,
            open: Tense::Now,
            values,
            bits,
            copies,
            glimpses,
            calls,
            symbols,
            numbers,
            truths,
            work: 0,
        }
    }

    pub(super) fn size(&self) -> usize {
        self.solver.circuit.len() + self.numbers.len() + self.truths.len() + self.instant
    }

    /// Each bit of the present state that may be set, with what it demands of `part`.
    fn demands(&self, part: Part) -> Vec<(Edge, Edge)> {
        let set = self.bits[0].iter().filter(|(_, edge)| !self.solver.is_forced(!**edge));
        let demands = set.map(|(bit, edge)| (*edge, part.demand(self.system.bit(*bit))));
        let mut demands: Vec<_> = demands.filter(|demand| demand.1 != Edge::TRUE).collect();
        demands.push((Edge::TRUE, part.root(self.system)));
        demands.sort_unstable();
        demands
    }

    /// That the run ends at the present instant.
    pub(super) fn stop(&mut self) -> Result<Edge, Interrupt> {
        let mut parts = Vec::new();
        for (guard, demand) in self.demands(Part::Stop) {
            let demand = self.translate(&self.system.circuit, demand);
            parts.push(self.solver.circuit.or([!guard, demand]));
            self.budget.spend(10 + std::mem::take(&mut self.work))?;
            if parts.last() == Some(&Edge::FALSE) {
                break;
            }
        }
        Ok(self.solver.circuit.and(parts))
    }

    /// Asserts `init`, or one more step.
    pub(super) fn extend(&mut self, part: Part) -> Result<(), Interrupt> {
        let demands = self.demands(part);
        let forced = demands.iter().filter(|(guard, _)| self.solver.is_forced(*guard));
        self.define(forced.map(|demand| demand.1).collect());
        for (guard, demand) in demands {
            let demand = self.translate(&self.system.circuit, demand);
            if guard == Edge::TRUE {
                self.solver.assert(demand);
            } else {
                self.solver.imply(guard, demand);
            }
            self.budget.spend(10 + std::mem::take(&mut self.work))?;
        }
        self.copies.clear();
        if std::mem::replace(&mut self.open, Tense::Next) == Tense::Next {
            self.archive();
        }
        Ok(())
    }

    /// Stores the present state for the trace, and makes the next one present.
    fn archive(&mut self) {
        let (layout, instant) = (self.system.layout, self.instant);
        self.work += 30 + 4 * (self.values.len() + self.bits[0].len());
        let mut next = Vec::new();
        for (var, value) in self.values.drain() {
            match layout.tense(var) {
                Some(Tense::Now) => self.numbers.push((instant, var, value)),
                Some(Tense::Next) => next.push((layout.shift(var, Tense::Now), value)),
                None if self.system.duration == Some(var) => {
                    self.numbers.push((instant, var, value))
                }
                None => {}
            }
        }
        self.values.extend(next);
        let is_proposition = |bit| matches!(self.system.bit(bit).meaning, Meaning::Proposition(_));
        let propositions = self.bits[0].drain().filter(|(bit, _)| is_proposition(*bit));
        self.truths.extend(propositions.map(|(bit, edge)| (instant, bit, edge)));
        self.bits.swap(0, 1);
        self.instant += 1;
    }

    /// `forced` are edges of the system that must hold. Where they fix a bit or a variable of the
    /// open state, it gets that value in place of a fresh variable.
    fn define(&mut self, mut forced: Vec<Edge>) {
        let system = self.system;
        self.glimpses.clear();
        while let Some(edge) = forced.pop() {
            self.work += 4;
            match &system.circuit[edge.node()] {
                Node::And(_)
                    if self
                        .glimpses
                        .insert(edge.node(), Some(!edge.is_negated()))
                        .flatten()
                        .is_some() => {}
                Node::And(parts) if !edge.is_negated() => forced.extend(parts.iter().rev()),
                Node::And(parts) => {
                    let mut possible =
                        parts.iter().filter(|part| self.glimpse(**part) != Some(true));
                    if let (Some(only), None) = (possible.next(), possible.next()) {
                        forced.push(!*only);
                    }
                }
                Node::Atom(atom) if atom.is_equality() && !edge.is_negated() => self.solve(atom),
                _ => {
                    if let Some((BitLiteral { bit, positive }, tense)) = system.bit_literal(edge)
                        && tense == self.open
                    {
                        self.bits[tense as usize].entry(bit).or_insert(positive.into());
                    }
                }
            }
        }
    }

    /// The value of an edge of the system, if what is known so far settles it.
    fn glimpse(&mut self, edge: Edge) -> Option<bool> {
        let (system, id) = (self.system, edge.node());
        self.work += 2;
        let truth = self.glimpses.get(&id).copied().unwrap_or_else(|| {
            let truth = match &system.circuit[id] {
                Node::True => Some(true),
                Node::And(parts) => {
                    let mut all = Some(true);
                    for part in parts.iter() {
                        match self.glimpse(*part) {
                            Some(true) => {}
                            Some(false) => return Some(false),
                            None => all = None,
                        }
                    }
                    all
                }
                Node::Atom(atom) if atom.vars().all(|var| self.values.contains_key(&var)) => {
                    self.work += 10;
                    atom.substitute(|var| self.values.get(&var)).err()
                }
                Node::Atom(_) => None,
                Node::Input(_) => system.bit_literal(id.into()).and_then(|(literal, tense)| {
                    let edge = *self.bits[tense as usize].get(&literal.bit)?;
                    [true, false].into_iter().find(|sign| self.solver.is_forced(edge.signed(*sign)))
                }),
            };
            self.glimpses.insert(id, truth);
            truth
        });
        truth.map(|truth| truth != edge.is_negated())
    }

    /// Uses an equality that must hold to define one variable of the open state.
    fn solve(&mut self, equality: &Constraint) {
        let layout = self.system.layout;
        let is_open =
            |var: &Var| layout.tense(*var) == Some(self.open) && !self.values.contains_key(var);
        let Some(var) = equality.vars().filter(is_open).last() else { return };
        let value = Affine::solve(equality.expr(), var);
        value.numer.vars().for_each(|other| self.provide(other));
        let value = value.substitute(|other| self.values.get(&other));
        self.work += 20;
        let is_whole = value.denom.is_one() && value.numer.is_integer();
        if (is_whole || !var.is_integer()) && value.numer.terms.len() <= LONGEST_VALUE {
            // Providing the other variables may have given `var` a value, as an argument of a call.
            self.values.entry(var).or_insert(value);
        }
    }

    /// Makes sure that a variable of the system has a value.
    fn provide(&mut self, var: Var) {
        if self.values.contains_key(&var) {
            return;
        }
        let value = match self.system.definitions.get(&var) {
            Some(Definition::Application(call)) => self.call(call).into(),
            Some(Definition::Product(product)) => {
                let factors = [0, 1].map(|at| self.operand(&product.factors[at]));
                match factors.each_ref().map(Affine::as_constant) {
                    [Some(constant), _] => factors[1].scaled(&constant),
                    [_, Some(constant)] => factors[0].scaled(&constant),
                    _ => {
                        let result = self.solver.circuit.fresh_var(var.is_integer());
                        self.solver.products.push(Product { factors, result });
                        result.into()
                    }
                }
            }
            None => self.solver.circuit.fresh_var(var.is_integer()).into(),
        };
        self.values.insert(var, value);
    }

    fn operand(&mut self, operand: &Affine) -> Affine {
        operand.numer.vars().for_each(|var| self.provide(var));
        self.work += 20;
        operand.substitute(|var| self.values.get(&var))
    }

    fn call(&mut self, call: &Application) -> Var {
        let arguments: Vec<_> = call.arguments.iter().map(|value| self.operand(value)).collect();
        let owner = (call.symbol, if self.system.rigid { 0 } else { self.instant });
        let recent = self.symbols.iter().rev().take(self.system.spec.symbols.len());
        let back = recent.into_iter().position(|other| *other == owner).unwrap_or_else(|| {
            self.symbols.push(owner);
            0
        });
        let symbol = (self.symbols.len() - 1 - back) as u32;
        *self.calls.entry((symbol, arguments)).or_insert_with_key(|(_, arguments)| {
            let result = self.solver.circuit.fresh_var(call.result.is_integer());
            let arguments = arguments.clone();
            self.solver.applications.push(Application { symbol, arguments, result });
            result
        })
    }

    /// The solver's last model.
    pub(super) fn run(mut self) -> Run {
        self.archive();
        let (mut sketch, model) = (Sketch::new(self.system, self.instant), self.solver.model());
        for (instant, var, value) in &self.numbers {
            sketch.set_number(*instant, *var, value.value(model));
        }
        for (instant, bit, edge) in &self.truths {
            let positive = self.solver.is_assigned(*edge);
            sketch.set_bit(*instant, BitLiteral { bit: *bit, positive });
        }
        for call in &self.solver.applications {
            let (symbol, instant) = self.symbols[call.symbol as usize];
            sketch.set_call(instant, symbol, call.point(model), model.get(call.result));
        }
        sketch.run
    }
}
