//! The run of an accepted branch: a model of the paper's Ω ∧ ¬ℓ.
//!
//! Ω is solved whole, with no use of the histories, so a wrong history cannot yield a run.

use rustc_hash::FxHashMap;

use super::theory::Theory;
use crate::arith::Var;
use crate::budget::{Budget, Interrupt};
use crate::logic::nnf::NnfId;
use crate::logic::spec::VarId;
use crate::smt::{Application, Circuit, Edge, Node, NodeId, Solver, Translation};
use crate::system::{Layout, Meaning, Site, Tense};
use crate::trace::{Column, Run};

/// The paper's stepped version of a formula.
struct Stepped<'a> {
    theory: &'a Theory<'a>,
    instant: usize,
    target: &'a mut Circuit,
    copies: FxHashMap<NodeId, Edge>,
}

fn stepped(theory: &Theory, var: Var, instant: usize) -> Var {
    theory.layout.stepped(var, instant, theory.circuit.variables())
}

impl Translation for Stepped<'_> {
    fn target(&mut self) -> &mut Circuit {
        self.target
    }

    fn copies(&mut self) -> &mut FxHashMap<NodeId, Edge> {
        &mut self.copies
    }

    fn leaf(&mut self, _: NodeId, node: &Node) -> Edge {
        let Node::Atom(atom) = node else { return self.target.input(0, 0) };
        self.target.atom(Ok(atom.rename(|var| stepped(self.theory, var, self.instant))))
    }
}

/// `branch` has the literals of each poised node. `None` if they have no run.
pub(super) fn run(
    theory: &Theory,
    branch: &[Vec<NnfId>],
    budget: &Budget,
) -> Result<Option<Run>, Interrupt> {
    let (spec, len) = (theory.spec, branch.len());
    let mut solver = Solver::new(Circuit::new((len + 1) * theory.circuit.variables()));
    let mut instants = Vec::new();
    for (instant, literals) in branch.iter().enumerate() {
        let reading = if instant + 1 < len { Site::Step } else { Site::Stop };
        let parts = theory.instant(literals, instant, reading);
        budget.spend(50 * parts.len())?;
        let step = |var| stepped(theory, var, instant);
        let mut calls = theory.calls(&parts);
        for call in &mut calls {
            call.arguments.iter_mut().for_each(|argument| *argument = argument.rename(step));
            call.result = step(call.result);
            // A flexible symbol is a new one at each instant.
            let offset = if theory.rigid { 0 } else { instant * spec.symbols.len() };
            let symbol = call.symbol + offset as u32;
            solver.applications.push(Application { symbol, ..call.clone() });
        }
        let target = &mut solver.circuit;
        let mut copy = Stepped { theory, instant, target, copies: FxHashMap::default() };
        let parts: Vec<_> =
            parts.iter().map(|part| copy.translate(&theory.circuit, *part)).collect();
        instants.push((copy.copies, calls));
        parts.into_iter().for_each(|part| solver.assert(part));
    }
    if !solver.solve(&[], budget)? {
        return Ok(None);
    }
    let (mut run, model) = (Run::blank(spec, len, theory.rigid), solver.model());
    for (instant, (copies, calls)) in instants.iter().enumerate() {
        for (id, column) in (0..).map(VarId::new).zip(&mut run.columns) {
            match column {
                Column::Truths(truths) => {
                    let bit = theory.bits.get(&Meaning::Proposition(id));
                    let copy = bit.and_then(|bit| copies.get(&bit.node()));
                    truths[instant] = copy.is_some_and(|edge| solver.is_assigned(*edge));
                }
                Column::Numbers(numbers) => {
                    let var = stepped(theory, Layout::var(spec, id, false, Tense::Now), instant);
                    numbers[instant] = model.get(var).clone();
                }
            }
        }
        for call in calls {
            run.set_call(spec, instant, call.symbol, call.point(model), model.get(call.result));
        }
    }
    Ok(Some(run))
}
