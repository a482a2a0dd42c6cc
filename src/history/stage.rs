//! One of `init`, `step` and `stop`, loaded into a solver. Sets of states go in as assumptions.

use crate::arith::Constraint;
use crate::smt::{Application, Circuit, Edge, Solver};
use crate::system::{Bit, Cube, Definition, System, Tense};

/// The nodes that queries may add to a stage, beyond as many as it has of its own.
const CLUTTER: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Init,
    Step,
    Stop,
}

impl Part {
    /// What holds whatever the label.
    pub(crate) fn root(self, system: &System) -> Edge {
        match self {
            Part::Init => system.skeleton.init,
            Part::Step => system.skeleton.step,
            Part::Stop => system.skeleton.stop,
        }
    }

    /// What holds if the bit is set.
    pub(crate) fn demand(self, bit: &Bit) -> Edge {
        match self {
            Part::Init => Edge::TRUE,
            Part::Step => bit.step,
            Part::Stop => bit.stop,
        }
    }
}

pub(crate) struct Stage<'a> {
    pub(crate) system: &'a System,
    pub(crate) part: Part,
    pub(crate) solver: Solver,
    /// How many of the solver's applications are the system's own.
    own_applications: usize,
}

impl<'a> Stage<'a> {
    pub(crate) fn new(system: &'a System, part: Part) -> Stage<'a> {
        let mut solver = Solver::new(Circuit::extending(&system.circuit));
        solver.assert(part.root(system));
        for bit in system.skeleton.bits.iter().filter(|bit| part.demand(bit) != Edge::TRUE) {
            solver.imply(bit.edges[Tense::Now as usize], part.demand(bit));
        }
        for definition in system.definitions.values().filter(|_| part != Part::Init) {
            match definition {
                Definition::Application(call) => solver.applications.push(call.clone()),
                Definition::Product(product) => solver.products.push(product.clone()),
            }
        }
        Stage { system, part, own_applications: solver.applications.len(), solver }
    }

    /// Whether queries have left so much behind that a new stage would be quicker, given that
    /// `wanted` of the added nodes would have to be made again.
    pub(crate) fn is_cluttered(&self, wanted: usize) -> bool {
        self.solver.circuit.len() > 2 * self.system.circuit.len() + wanted + CLUTTER
    }

    /// Sets the facts about symbols that later queries must agree with.
    pub(crate) fn recall(&mut self, facts: &[Application]) {
        self.solver.applications.truncate(self.own_applications);
        self.solver.applications.extend_from_slice(facts);
    }

    /// A row of a history, in the given tense.
    pub(crate) fn row(&mut self, row: &Constraint, tense: Tense) -> Edge {
        self.solver.circuit.atom(Ok(match tense {
            Tense::Now => row.clone(),
            Tense::Next => row.rename(|var| self.system.layout.shift(var, tense)),
        }))
    }

    /// An edge for each literal of the cube, label first.
    pub(crate) fn literals(&mut self, cube: &Cube, tense: Tense) -> Vec<Edge> {
        let system = self.system;
        let label = cube.label.iter().map(|literal| system.edge(*literal, tense));
        label.chain(cube.history.iter().map(|row| self.row(row, tense))).collect()
    }

    /// Asserts that the state is in one of the cubes.
    pub(crate) fn confine<'c>(&mut self, cubes: impl Iterator<Item = &'c Cube>, tense: Tense) {
        let parts = cubes.map(|cube| self.inside(cube, tense)).collect();
        self.solver.require_any(Edge::TRUE, parts);
    }

    /// That the state is in the cube.
    pub(crate) fn inside(&mut self, cube: &Cube, tense: Tense) -> Edge {
        let literals = self.literals(cube, tense);
        self.solver.circuit.and(literals)
    }
}
