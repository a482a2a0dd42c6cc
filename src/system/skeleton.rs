//! The temporal structure of a system: the tableau's expansion rules as a circuit.
//!
//! An obligation bit says that its formula must hold now. It is only ever required in the next
//! state and only ever a premise in the present one, so clearing it never loses a run. A past
//! formula has a bit of the same kind, which says that it is *not* known to have just held.

use rustc_hash::FxHashMap;

use super::{Reads, Tense};
use crate::budget::{Budget, Interrupt};
use crate::ids::id;
use crate::logic::nnf::{Nnf, NnfId, Shape, Strength};
use crate::logic::spec::{Formula, FormulaId, Spec, VarId};
use crate::smt::{Circuit, Edge};

id!(BitId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    Proposition(VarId),
    /// This is the first instant.
    First,
    /// The formula must hold at this instant.
    Obligation(NnfId),
    /// `Y` (strong) or `Z` (weak) of the formula may not be relied on at this instant.
    Unknown(Strength, NnfId),
}

#[derive(Clone, Debug)]
pub(crate) struct Bit {
    pub(crate) meaning: Meaning,
    /// By [`Tense`].
    pub(crate) edges: [Edge; 2],
    /// What the bit demands of a step, and of the last instant. `TRUE` but for an obligation.
    pub(crate) step: Edge,
    pub(crate) stop: Edge,
    /// Whether it is an obligation that the end of the trace does not simply release.
    pub(crate) pressing: bool,
}

/// Where a first-order formula is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Site {
    /// At an instant that has a successor.
    Step,
    /// At the last instant.
    Stop,
    /// At the successor. The formula is local.
    Next,
}

/// What an edge says of a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It holds now, given the next state or given that there is none.
    Expanded(Site),
    /// One state promises that it will hold there.
    Required(Tense),
}

/// How first-order formulas become edges: as arithmetic for the search, as text for a certificate.
pub(crate) trait Leaves {
    fn reads(&self) -> &Reads;

    /// `bit` gives the edge of a proposition or of [`Meaning::First`], in the tense that is read.
    fn literal(
        &mut self,
        circuit: &mut Circuit,
        literal: (FormulaId, bool),
        reading: Site,
        bit: &mut dyn FnMut(&mut Circuit, Meaning) -> Edge,
    ) -> Result<Edge, Interrupt>;

    /// What is to stand for a formula's `edge`. A certificate gives each a name.
    fn abbreviate(&mut self, _: &mut Circuit, _: (NnfId, Role), edge: Edge) -> Edge {
        edge
    }
}

/// The whole step relation is `step` and, for each bit, that it implies its own `step`. So too
/// for `stop`.
#[derive(Debug)]
pub(crate) struct Skeleton {
    pub(crate) bits: Vec<Bit>,
    pub(crate) init: Edge,
    pub(crate) step: Edge,
    pub(crate) stop: Edge,
}

/// The tag of a circuit input that is no state bit.
pub(crate) const LOCAL_INPUT: u32 = u32::MAX;

pub(super) fn untag(tag: u32) -> Option<(BitId, Tense)> {
    let tense = if tag & 1 == 0 { Tense::Now } else { Tense::Next };
    (tag != LOCAL_INPUT).then_some((BitId::new(tag as usize / 2), tense))
}

impl Skeleton {
    pub(crate) fn new(
        spec: &Spec,
        nnf: &Nnf,
        circuit: &mut Circuit,
        leaves: &mut impl Leaves,
        budget: &Budget,
    ) -> Result<Skeleton, Interrupt> {
        let bits = Bits { nnf, all: Vec::new(), ids: FxHashMap::default() };
        let done = vec![[None; 4]; nnf.len()];
        let mut builder = Builder { spec, nnf, circuit, leaves, budget, bits, done };
        let [mut init, mut step, mut stop] = [const { Vec::new() }; 3];
        let mut conjuncts = vec![nnf.root];
        while let Some(id) = conjuncts.pop() {
            match &nnf[id] {
                Shape::And(parts) => conjuncts.extend(parts.iter().rev()),
                // A top-level `G` would be in every label.
                Shape::Release(Nnf::FALSE, body) => {
                    step.push(builder.expand(*body, Site::Step)?);
                    stop.push(builder.expand(*body, Site::Stop)?);
                }
                _ => init.push(builder.require(id, Tense::Now)?),
            }
        }
        let mut at = 0;
        while let Some(&Bit { meaning, edges: [now, next], .. }) = builder.bits.all.get(at) {
            match meaning {
                Meaning::Proposition(_) => {}
                Meaning::First => {
                    init.push(now);
                    step.push(!next);
                }
                Meaning::Obligation(id) => {
                    builder.bits.all[at].step = builder.expand(id, Site::Step)?;
                    builder.bits.all[at].stop = builder.expand(id, Site::Stop)?;
                }
                Meaning::Unknown(strength, id) => {
                    init.extend((strength == Strength::Strong).then_some(now));
                    let holds = builder.expand(id, Site::Step)?;
                    step.push(builder.circuit.or([holds, next]));
                }
            }
            at += 1;
        }
        let bits = builder.bits.all;
        Ok(Skeleton {
            bits,
            init: circuit.and(init),
            step: circuit.and(step),
            stop: circuit.and(stop),
        })
    }
}

struct Bits<'a> {
    nnf: &'a Nnf,
    all: Vec<Bit>,
    ids: FxHashMap<Meaning, BitId>,
}

impl Bits<'_> {
    fn edge(&mut self, circuit: &mut Circuit, meaning: Meaning, tense: Tense) -> Edge {
        let id = *self.ids.entry(meaning).or_insert_with(|| {
            let (pressing, cost) = match meaning {
                Meaning::Obligation(id) => match self.nnf[id] {
                    Shape::Release(..) | Shape::Tomorrow(Strength::Weak, _) => (false, 1),
                    _ => (true, 3),
                },
                Meaning::Unknown(..) => (false, 1),
                Meaning::Proposition(_) | Meaning::First => (false, 0),
            };
            let tag = 2 * self.all.len() as u32;
            let edges = [circuit.input(tag, cost), circuit.input(tag + 1, cost)];
            self.all.push(Bit { meaning, edges, step: Edge::TRUE, stop: Edge::TRUE, pressing });
            BitId::new(self.all.len() - 1)
        });
        self.all[id.index()].edges[tense as usize]
    }
}

struct Builder<'a, L> {
    spec: &'a Spec,
    nnf: &'a Nnf,
    circuit: &'a mut Circuit,
    leaves: &'a mut L,
    budget: &'a Budget,
    bits: Bits<'a>,
    /// By formula: its expansion for a step and for the stop, and its requirement in each tense.
    done: Vec<[Option<Edge>; 4]>,
}

impl<L: Leaves> Builder<'_, L> {
    fn memoised(
        &mut self,
        id: NnfId,
        role: Role,
        build: impl FnOnce(&mut Self) -> Result<Edge, Interrupt>,
    ) -> Result<Edge, Interrupt> {
        let slot = match role {
            Role::Expanded(reading) => reading as usize,
            Role::Required(tense) => 2 + tense as usize,
        };
        if let Some(edge) = self.done[id.index()][slot] {
            return Ok(edge);
        }
        self.budget.spend(15)?;
        let edge = build(self)?;
        let edge = self.leaves.abbreviate(self.circuit, (id, role), edge);
        self.done[id.index()][slot] = Some(edge);
        Ok(edge)
    }

    fn junction(
        &mut self,
        shape: &Shape,
        parts: &[NnfId],
        mut build: impl FnMut(&mut Self, NnfId) -> Result<Edge, Interrupt>,
    ) -> Result<Edge, Interrupt> {
        let parts = parts.iter().map(|part| build(self, *part)).collect::<Result<Vec<_>, _>>()?;
        Ok(if matches!(shape, Shape::And(_)) {
            self.circuit.and(parts)
        } else {
            self.circuit.or(parts)
        })
    }

    fn literal(&mut self, id: FormulaId, positive: bool, reading: Site) -> Result<Edge, Interrupt> {
        let tense = if reading == Site::Next { Tense::Next } else { Tense::Now };
        let mut bit = |circuit: &mut Circuit, meaning| self.bits.edge(circuit, meaning, tense);
        match self.spec[id] {
            Formula::Proposition(var) => {
                Ok(bit(self.circuit, Meaning::Proposition(var)).signed(positive))
            }
            _ => self.leaves.literal(self.circuit, (id, positive), reading, &mut bit),
        }
    }

    /// A condition on one state under which the formula will hold there.
    fn require(&mut self, id: NnfId, tense: Tense) -> Result<Edge, Interrupt> {
        self.memoised(id, Role::Required(tense), |this| match &this.nnf[id] {
            Shape::Const(truth) => Ok(Edge::from(*truth)),
            shape @ (Shape::And(parts) | Shape::Or(parts)) => {
                this.junction(shape, parts, |this, part| this.require(part, tense))
            }
            Shape::Literal(atom, positive) if this.leaves.reads().is_local(*atom) => {
                let reading = if tense == Tense::Next { Site::Next } else { Site::Step };
                this.literal(*atom, *positive, reading)
            }
            _ => Ok(this.bits.edge(this.circuit, Meaning::Obligation(id), tense)),
        })
    }

    /// The paper's expansion rules, applied until only literals and tomorrows are left.
    fn expand(&mut self, id: NnfId, reading: Site) -> Result<Edge, Interrupt> {
        self.memoised(id, Role::Expanded(reading), |this| {
            let shape = &this.nnf[id];
            let (a, b, again) = match *shape {
                Shape::Const(truth) => return Ok(truth.into()),
                Shape::And(ref parts) | Shape::Or(ref parts) => {
                    return this.junction(shape, parts, |this, part| this.expand(part, reading));
                }
                Shape::Literal(atom, positive) => return this.literal(atom, positive, reading),
                Shape::Tomorrow(strength, a) => return this.tomorrow(strength, a, reading),
                Shape::Yesterday(strength, a) => return Ok(this.yesterday(strength, a)),
                Shape::Until(a, b) => (a, b, this.tomorrow(Strength::Strong, id, reading)?),
                Shape::Release(a, b) => (a, b, this.tomorrow(Strength::Weak, id, reading)?),
                Shape::Since(a, b) => (a, b, this.yesterday(Strength::Strong, id)),
                Shape::Triggered(a, b) => (a, b, this.yesterday(Strength::Weak, id)),
            };
            // `b | a & again`, or its dual.
            let sign = matches!(shape, Shape::Until(..) | Shape::Since(..));
            let (a, b) = (this.expand(a, reading)?, this.expand(b, reading)?);
            let carry_on = this.circuit.and([a.signed(sign), again.signed(sign)]);
            Ok(this.circuit.or([b.signed(sign), carry_on]).signed(sign))
        })
    }

    fn tomorrow(
        &mut self,
        strength: Strength,
        id: NnfId,
        reading: Site,
    ) -> Result<Edge, Interrupt> {
        match reading {
            Site::Stop => Ok((strength == Strength::Weak).into()),
            _ => self.require(id, Tense::Next),
        }
    }

    fn yesterday(&mut self, strength: Strength, id: NnfId) -> Edge {
        !self.bits.edge(self.circuit, Meaning::Unknown(strength, id), Tense::Now)
    }
}
