//! One of `init`, `step` and `stop`, loaded into a solver. Sets of states go in as assumptions.

use rustc_hash::FxHashMap;

use crate::arith::{Affine, Constraint, Var};
use crate::smt::{Application, Circuit, Edge, Solver};
use crate::system::{Bit, Cube, Definition, System, Tense};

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
    /// The solver's own variable for each application that has been recalled.
    recalled: FxHashMap<(u32, Vec<Affine>), Var>,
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
        // A delay covers many single steps, which would otherwise be found one by one.
        solver.preferred = system.delays.filter(|_| part == Part::Step);
        let own_applications = solver.applications.len();
        Stage { system, part, solver, own_applications, recalled: FxHashMap::default() }
    }

    /// The system's applications of symbols, without the recalled ones.
    pub(crate) fn applications(&self) -> &[Application] {
        &self.solver.applications[..self.own_applications]
    }

    /// Assumptions under which the next query agrees with these facts about symbols.
    ///
    /// The solver keeps what it learns about an application, such as "these two results are
    /// equal". But each branch numbers its old values from the start, so one variable can be the
    /// result of `p(0)` here and of `p(1)` there. So the solver gets a variable of its own for each
    /// application, and an assumption, which it does not keep, ties the old value to that.
    pub(crate) fn recall(&mut self, facts: &[Application]) -> Vec<Edge> {
        let Solver { applications, circuit, .. } = &mut self.solver;
        applications.truncate(self.own_applications);
        let mut ties = Vec::with_capacity(facts.len());
        for fact in facts {
            let key = (fact.symbol, fact.arguments.clone());
            let fresh = || circuit.fresh_var(fact.result.is_integer());
            let result = *self.recalled.entry(key).or_insert_with(fresh);
            applications.push(Application { result, ..fact.clone() });
            ties.push(circuit.atom(Constraint::equal(&fact.result.into(), &result.into())));
        }
        ties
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
