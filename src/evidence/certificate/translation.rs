//! The expansion rules as definitions: one for each subformula and each way in which it is read.
//!
//! Every definition is an input of the circuit, so no gate is simplified across two of them, and
//! each can be checked against one rule.

use rustc_hash::FxHashMap;

use super::atoms::Atoms;
use super::state::Slot;
use super::{joined, signed};
use crate::budget::{Budget, Interrupt};
use crate::logic::nnf::{Nnf, NnfId, Shape};
use crate::logic::spec::{Formula, FormulaId, Spec};
use crate::smt::{Circuit, Edge, Node, NodeId};
use crate::system::{LOCAL_INPUT, Leaves, Meaning, Reads, Role, Site, Skeleton, Tense};

pub(super) struct Translation<'a> {
    spec: &'a Spec,
    nnf: &'a Nnf,
    pub(super) atoms: Atoms<'a>,
    inputs: FxHashMap<NodeId, Input>,
    /// Each subformula's definitions follow those of its operands.
    pub(super) definitions: Vec<(NnfId, Role, Edge)>,
}

pub(super) enum Input {
    Literal(String),
    Definition(NnfId, Role),
    Bit(Meaning, Tense),
}

impl Leaves for Translation<'_> {
    fn reads(&self) -> &Reads {
        &self.atoms.reads
    }

    fn literal(
        &mut self,
        circuit: &mut Circuit,
        (id, positive): (FormulaId, bool),
        reading: Site,
        bit: &mut dyn FnMut(&mut Circuit, Meaning) -> Edge,
    ) -> Result<Edge, Interrupt> {
        let (text, bits) = self.atoms.text(id, reading)?;
        bits.into_iter().for_each(|meaning| _ = bit(circuit, meaning));
        Ok(self.input(circuit, Input::Literal(text)).signed(positive))
    }

    fn abbreviate(&mut self, circuit: &mut Circuit, (id, role): (NnfId, Role), edge: Edge) -> Edge {
        let has_name = match self.nnf[id] {
            Shape::Const(_) => true,
            Shape::Literal(atom, _) if matches!(self.spec[atom], Formula::Proposition(_)) => true,
            // An obligation is a bit of the state.
            _ => matches!(role, Role::Required(_)) && self.is_bit(circuit, edge),
        };
        if has_name {
            return edge;
        }
        self.definitions.push((id, role, edge));
        self.input(circuit, Input::Definition(id, role))
    }
}

impl<'a> Translation<'a> {
    pub(super) fn new(
        spec: &'a Spec,
        nnf: &'a Nnf,
        circuit: &mut Circuit,
        budget: &'a Budget,
    ) -> Result<(Translation<'a>, Skeleton), Interrupt> {
        let (atoms, inputs) = (Atoms::new(spec, budget), FxHashMap::default());
        let mut this = Translation { spec, nnf, atoms, inputs, definitions: Vec::new() };
        let mut skeleton = Skeleton::new(spec, nnf, circuit, &mut this, budget)?;
        for domain in this.atoms.domains() {
            let domain = this.input(circuit, Input::Literal(domain));
            skeleton.step = circuit.and([skeleton.step, domain]);
            skeleton.stop = circuit.and([skeleton.stop, domain]);
        }
        for bit in &skeleton.bits {
            this.atoms.slots.add(Slot::Bit(bit.meaning));
            for (edge, tense) in bit.edges.into_iter().zip([Tense::Now, Tense::Next]) {
                this.inputs.insert(edge.node(), Input::Bit(bit.meaning, tense));
            }
        }
        this.definitions.sort_by_key(|(id, ..)| *id);
        Ok((this, skeleton))
    }

    fn input(&mut self, circuit: &mut Circuit, input: Input) -> Edge {
        let edge = circuit.input(LOCAL_INPUT, 0);
        self.inputs.insert(edge.node(), input);
        edge
    }

    fn is_bit(&self, circuit: &Circuit, edge: Edge) -> bool {
        matches!(circuit[edge.node()], Node::Input(tag) if tag != LOCAL_INPUT)
    }

    pub(super) fn source(&self, edge: Edge) -> Option<&Input> {
        self.inputs.get(&edge.node())
    }

    pub(super) fn text(&self, circuit: &Circuit, edge: Edge) -> String {
        let positive = !edge.is_negated();
        let name = match (self.source(edge), &circuit[edge.node()]) {
            (Some(Input::Literal(text)), _) => text.clone(),
            (Some(Input::Definition(id, role)), _) => definition(*id, *role),
            (Some(Input::Bit(meaning, tense)), _) => Slot::Bit(*meaning).at(self.spec, *tense),
            (None, Node::And(parts)) => {
                let text = |part: &Edge| self.text(circuit, part.signed(positive));
                let parts: Vec<_> = parts.iter().map(text).collect();
                return joined(if positive { "and" } else { "or" }, "", &parts);
            }
            (None, _) => return positive.to_string(),
        };
        signed(name, positive)
    }
}

/// The name of a definition.
pub(super) fn definition(id: NnfId, role: Role) -> String {
    let prefix = match role {
        Role::Expanded(Site::Stop) => "last",
        Role::Expanded(_) => "holds",
        Role::Required(Tense::Now) => "due",
        Role::Required(Tense::Next) => "due.next",
    };
    format!("{prefix}.{}", id.index())
}
