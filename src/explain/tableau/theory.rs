//! The literals of a closure as arithmetic, each read with a next instant and without.
//!
//! Every literal is stated exactly; a specification for which that fails gets no tableau.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::arith::Var;
use crate::budget::{Budget, Interrupt};
use crate::explain::cover::atoms;
use crate::explain::wording::{Naming, Style, Vocabulary};
use crate::logic::nnf::{Nnf, NnfId, Shape};
use crate::logic::spec::{BoundId, Spec};
use crate::smt::{Application, Circuit, Edge, Node, NodeId};
use crate::system::{Approximation, Culprit, Definition, Layout, Leaves, Lowering, Meaning, Site};

pub(super) struct Theory<'a> {
    pub(super) spec: &'a Spec,
    pub(super) layout: Layout,
    pub(super) circuit: Arc<Circuit>,
    /// Whether one interpretation of the symbols serves every instant.
    pub(super) rigid: bool,
    /// The inputs for the propositions and for the first instant.
    pub(super) bits: FxHashMap<Meaning, Edge>,
    /// Every input. None outlives its instant.
    pub(super) inputs: Vec<Edge>,
    /// That the next instant's `prev(x)` is this one's `x`.
    pub(super) copies: Edge,
    /// That each enum variable has one of its values.
    pub(super) domains: Edge,
    literals: FxHashMap<(NnfId, Site), Edge>,
    binders: FxHashMap<Var, BoundId>,
    definitions: FxHashMap<Var, Definition>,
}

impl<'a> Theory<'a> {
    pub(super) fn new(
        spec: &'a Spec,
        nnf: &Nnf,
        rigid: bool,
        budget: &Budget,
    ) -> Result<Result<Theory<'a>, Culprit>, Interrupt> {
        let layout = Layout::new(spec);
        let mut circuit = Circuit::new(layout.len());
        let mut lowering = Lowering::new(spec, Approximation::Over, budget);
        lowering.log = Some(Default::default());
        let (mut bits, mut literals) = (FxHashMap::default(), FxHashMap::default());
        let mut bit = |circuit: &mut Circuit, meaning| {
            *bits.entry(meaning).or_insert_with(|| circuit.input(0, 0))
        };
        for id in (0..nnf.len()).map(NnfId::new) {
            for reading in [Site::Step, Site::Stop] {
                let edge = match nnf[id] {
                    Shape::Const(truth) => truth.into(),
                    Shape::Literal(atom, positive) => {
                        lowering.literal(&mut circuit, (atom, positive), reading, &mut bit)?
                    }
                    _ => continue,
                };
                literals.insert((id, reading), edge);
            }
        }
        if let Some(culprit) = lowering.culprit {
            return Ok(Err(culprit));
        }
        let [copies, _] = lowering.side_conditions(&mut circuit);
        let domains = lowering.domains(&mut circuit);
        let nodes = (0..circuit.len()).map(NodeId::new);
        let inputs = nodes.filter(|id| matches!(circuit[*id], Node::Input(_))).map(Edge::from);
        Ok(Ok(Theory {
            inputs: inputs.collect(),
            circuit: Arc::new(circuit),
            binders: lowering.log.unwrap_or_default().numbers,
            definitions: lowering.definitions,
            spec,
            layout,
            rigid,
            bits,
            copies,
            domains,
            literals,
        }))
    }

    /// A literal or a constant.
    pub(super) fn literal(&self, id: NnfId, reading: Site) -> Edge {
        self.literals[&(id, reading)]
    }

    /// That the instant is the first, or that it is not.
    pub(super) fn position(&self, instant: usize) -> Edge {
        self.bits.get(&Meaning::First).map_or(Edge::TRUE, |first| first.signed(instant == 0))
    }

    /// The parts of F(π) at an instant, with what a step must add.
    pub(super) fn instant(&self, literals: &[NnfId], instant: usize, reading: Site) -> Vec<Edge> {
        let copies = if reading == Site::Step { self.copies } else { Edge::TRUE };
        let literals = literals.iter().map(|id| self.literal(*id, reading));
        literals.chain([self.position(instant), copies, self.domains]).collect()
    }

    /// The applications that some edges of the circuit read, inner ones first.
    pub(super) fn calls(&self, edges: &[Edge]) -> Vec<Application> {
        let mut calls = BTreeMap::new();
        let rows =
            if self.definitions.is_empty() { Vec::new() } else { atoms(&self.circuit, edges) };
        let mut vars: Vec<_> = rows.iter().flat_map(|row| row.vars()).collect();
        while let Some(var) = vars.pop() {
            if let Some(Definition::Application(call)) = self.definitions.get(&var)
                && calls.insert(var, call.clone()).is_none()
            {
                vars.extend(call.vars());
            }
        }
        calls.into_values().collect()
    }

    pub(super) fn naming<'b>(&'b self, words: &'b Vocabulary, style: Style) -> Naming<'b> {
        Naming::new(words, style, &self.binders, &self.definitions)
    }
}
