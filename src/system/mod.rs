//! A specification as a transition system: `init`, `step` and `stop`.
//!
//! A state is an instant's values together with the label that the tableau would give it. The
//! specification has a trace exactly if some run starts in `init`, takes zero or more steps, and
//! ends in `stop`. Every search technique works on this one encoding.

mod cube;
mod delay;
mod literals;
mod quotients;
mod reads;
mod skeleton;
mod terms;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(crate) use cube::{BitLiteral, Cube};
pub(crate) use literals::{Approximation, Culprit, Log, Lowering};
pub(crate) use reads::Reads;
pub(crate) use skeleton::{Bit, BitId, LOCAL_INPUT, Leaves, Meaning, Role, Site, Skeleton};

use crate::arith::{Model, Var};
use crate::budget::{Budget, Interrupt};
use crate::logic::lower::{LONG_WINDOW, Lowered, Side, Style, written_term};
use crate::logic::nnf::Nnf;
use crate::logic::spec::{FormulaId, Sort, Spec, TermId, VarId};
use crate::smt::{Application, Circuit, Edge, Node, Product};

/// One end of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tense {
    Now,
    Next,
}

impl Tense {
    pub(crate) fn opposite(self) -> Tense {
        if self == Tense::Now { Tense::Next } else { Tense::Now }
    }
}

/// The numbering of numeric variables. Each of the specification's has four: its value and its
/// previous value, at both ends of a step. All later ones are auxiliary, and local to a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    variables: usize,
}

impl Layout {
    pub(crate) fn new(spec: &Spec) -> Layout {
        Layout { variables: spec.variables.len() }
    }

    pub(crate) fn len(self) -> usize {
        4 * self.variables
    }

    pub(crate) fn var(spec: &Spec, id: VarId, previous: bool, tense: Tense) -> Var {
        Var::new(
            4 * id.index() + 2 * usize::from(previous) + tense as usize,
            spec[id].sort == Sort::Int,
        )
    }

    /// The specification's variable, and whether this is its previous value.
    pub(crate) fn source(self, var: Var) -> Option<(VarId, bool)> {
        self.tense(var).map(|_| (VarId::new(var.index() / 4), var.index() & 2 != 0))
    }

    /// `None` for an auxiliary variable.
    pub(crate) fn tense(self, var: Var) -> Option<Tense> {
        (var.index() < self.len()).then_some(if var.index() & 1 == 0 {
            Tense::Now
        } else {
            Tense::Next
        })
    }

    /// The state that `model` has in a tense, over the `Now` variables.
    pub(crate) fn state(self, model: &Model, tense: Tense) -> Model {
        let own = model.iter().filter(|(var, _)| self.tense(*var) == Some(tense));
        own.map(|(var, value)| (self.shift(var, Tense::Now), value.clone())).collect()
    }

    /// The paper's stepped version of a variable, where each instant has `width` variables.
    pub(crate) fn stepped(self, var: Var, instant: usize, width: usize) -> Var {
        let instant = instant + usize::from(self.tense(var) == Some(Tense::Next));
        var.at(instant * width + self.shift(var, Tense::Now).index())
    }

    /// A state variable in the given tense; any other as it is.
    pub(crate) fn shift(self, var: Var, tense: Tense) -> Var {
        if var.index() < self.len() { var.at(var.index() & !1 | tense as usize) } else { var }
    }
}

/// An auxiliary variable whose meaning the circuit does not state.
#[derive(Clone, Debug)]
pub(crate) enum Definition {
    Application(Application),
    Product(Product),
}

#[derive(Debug)]
pub(crate) struct System {
    /// As the user wrote it. A trace has its variables, and the evaluator judges by it.
    pub(crate) spec: Arc<Spec>,
    /// What the circuit states. The normal form, the layout and the bits refer to its tables, in
    /// which helper variables follow the user's.
    pub(crate) lowered: Arc<Lowered>,
    pub(crate) nnf: Arc<Nnf>,
    pub(crate) circuit: Arc<Circuit>,
    pub(crate) skeleton: Skeleton,
    pub(crate) layout: Layout,
    pub(crate) definitions: FxHashMap<Var, Definition>,
    /// Whether one interpretation of the symbols serves every instant.
    pub(crate) rigid: bool,
    /// The first thing in `spec` that the circuit only approximates, if there is one.
    pub(crate) culprit: Option<Culprit>,
    /// The first quotient whose divisor is not a constant, if there is one.
    pub(crate) quotient: Option<TermId>,
    /// In a system [with delays](System::with_delays), the auxiliary variable for a step's length.
    pub(crate) duration: Option<Var>,
    /// And the input that says that the step is a delay.
    pub(crate) delays: Option<Edge>,
}

impl System {
    /// The system of the conjunction of `roots`.
    pub(crate) fn new(
        spec: &Arc<Spec>,
        roots: &[FormulaId],
        rigid: bool,
        approximation: Approximation,
        budget: &Budget,
    ) -> Result<System, Interrupt> {
        let side = match approximation {
            Approximation::Over | Approximation::Defined => Side::Weaker,
            Approximation::Under => Side::Stronger,
        };
        let style = Style { side, rigid, long: Some(LONG_WINDOW), crowded: None };
        System::of(spec, Lowered::new(spec, roots, style, budget)?, rigid, approximation, budget)
    }

    /// The system of what `spec` has been lowered to.
    pub(crate) fn of(
        spec: &Arc<Spec>,
        lowered: Lowered,
        rigid: bool,
        approximation: Approximation,
        budget: &Budget,
    ) -> Result<System, Interrupt> {
        let lowered = Arc::new(lowered);
        let core = &*lowered.spec;
        let (nnf, layout) = (Nnf::new(core, &lowered.roots, budget)?, Layout::new(core));
        let mut circuit = Circuit::new(layout.len());
        let mut lowering = Lowering::new(core, approximation, budget);
        lowering.floors = Some(Vec::new());
        let mut skeleton = Skeleton::new(core, &nnf, &mut circuit, &mut lowering, budget)?;
        let [step, stop] = lowering.side_conditions(&mut circuit);
        let domains = lowering.domains(&mut circuit);
        skeleton.step = circuit.and([skeleton.step, step, domains]);
        skeleton.stop = circuit.and([skeleton.stop, stop, domains]);
        let culprit = lowering.culprit.map(|culprit| culprit.as_written(spec, core));
        Ok(System {
            spec: spec.clone(),
            lowered: lowered.clone(),
            nnf: Arc::new(nnf),
            circuit: Arc::new(circuit),
            skeleton,
            layout,
            rigid,
            culprit: culprit.or(lowered.inexact.map(Culprit::Let)),
            quotient: lowering.quotient.map(|id| written_term(spec, core, id)),
            definitions: lowering.definitions,
            duration: None,
            delays: None,
        })
    }

    /// The variable of `spec` under which a trace shows this one, if it shows it.
    pub(crate) fn column(&self, var: Var) -> Option<VarId> {
        match self.layout.source(var) {
            _ if self.duration == Some(var) => Some(VarId::new(self.spec.variables.len() - 1)),
            Some((id, false)) if self.lowered.helper(id).is_none() => Some(id),
            _ => None,
        }
    }

    pub(crate) fn bit(&self, id: BitId) -> &Bit {
        &self.skeleton.bits[id.index()]
    }

    pub(crate) fn edge(&self, literal: BitLiteral, tense: Tense) -> Edge {
        self.bit(literal.bit).edges[tense as usize].signed(literal.positive)
    }

    /// The state bit that an edge of the circuit reads, if it reads one.
    pub(crate) fn bit_literal(&self, edge: Edge) -> Option<(BitLiteral, Tense)> {
        let Node::Input(tag) = self.circuit[edge.node()] else { return None };
        let (bit, tense) = skeleton::untag(tag)?;
        Some((BitLiteral { bit, positive: !edge.is_negated() }, tense))
    }

    /// Whether facts about uninterpreted symbols carry over from one instant to another.
    pub(crate) fn has_rigid_symbols(&self) -> bool {
        self.rigid && self.definitions.values().any(|d| matches!(d, Definition::Application(_)))
    }
}
