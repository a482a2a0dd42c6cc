//! Checks an invariant: it holds `init`, is closed under `step`, and misses `stop`.
//!
//! A large union is not loaded at once. Its cubes are taken one at a time, and the solver is asked
//! for a successor that has not been ruled out. An index then suggests a cube that holds it, and
//! that cube is ruled out. Only cubes of the invariant are ever ruled out, so a wrong suggestion
//! cannot make a false invariant pass.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::query::{Flaw, Halt, exhaust, refute};
use crate::arith::{Affine, Constraint, Var};
use crate::budget::{Budget, Interrupt};
use crate::history::{HistorySet, Part, Stage, is_old_value, targets};
use crate::search::proof::Invariant;
use crate::search::tuning::{CLUTTER, RELOAD_MARGIN};
use crate::smt::{Application, Edge, Solver};
use crate::system::{BitLiteral, Cube, System, Tense};

pub(super) struct Induction<'a> {
    system: &'a System,
    invariant: &'a Invariant,
    budget: &'a Budget,
    has_facts: bool,
    /// Positions in `within`. It is built when it is first needed.
    index: Option<HistorySet<usize>>,
    /// The most circuit nodes that the queries about one cube have added.
    widest: usize,
}

impl<'a> Induction<'a> {
    pub(super) fn new(system: &'a System, invariant: &'a Invariant, budget: &'a Budget) -> Self {
        let has_facts = invariant.facts.iter().any(|facts| !facts.is_empty());
        Induction { system, invariant, budget, has_facts, index: None, widest: 0 }
    }

    pub(super) fn confirm_induction(mut self) -> Result<(), Halt> {
        if !self.is_well_formed() {
            return Err(Halt::Flaw(Flaw::Malformed));
        }
        self.avoids_outside(Part::Init, Tense::Now, Flaw::Init)?;
        self.avoids_outside(Part::Step, Tense::Next, Flaw::Step)?;
        if self.invariant.within.is_some() {
            let mut init = self.load(Part::Init)?;
            self.preload(&mut init, Tense::Now)?;
            self.stays_within(&mut init, &[], Tense::Now, Flaw::Init)?;
            self.each_cube(Part::Step, |this, stage, state| {
                this.stays_within(stage, state, Tense::Next, Flaw::Step)
            })?;
        }
        Ok(())
    }

    pub(super) fn misses_stop(mut self) -> Result<(), Halt> {
        self.each_cube(Part::Stop, |this, stage, state| {
            refute(&mut stage.solver, state, Flaw::Stop, this.budget)
        })
    }

    fn within(&self) -> &'a [Cube] {
        self.invariant.within.as_deref().unwrap_or_default()
    }

    /// Whether each cube reads only one state and, if it has facts, old values.
    fn is_well_formed(&self) -> bool {
        let Invariant { outside, facts, .. } = self.invariant;
        let reads_one_state = |cube: &Cube, has_facts: bool| {
            cube.history.iter().flat_map(Constraint::vars).all(|var| {
                self.system.layout.tense(var) == Some(Tense::Now) || has_facts && is_old_value(var)
            })
        };
        outside.iter().all(|cube| reads_one_state(cube, false))
            && self.within().iter().all(|cube| reads_one_state(cube, self.has_facts))
            && facts.iter().flatten().flat_map(Application::vars).all(is_old_value)
            && (self.system.rigid || !self.has_facts)
    }

    /// A new solver for `part`. Except in `init`, its present state is in no cube of `outside`.
    fn load(&self, part: Part) -> Result<Stage<'a>, Interrupt> {
        let mut stage = Stage::new(self.system, part);
        if part != Part::Init {
            for cube in &self.invariant.outside {
                self.rule_out(&mut stage, cube, Tense::Now)?;
            }
        }
        Ok(stage)
    }

    fn rule_out(&self, stage: &mut Stage, cube: &Cube, tense: Tense) -> Result<(), Interrupt> {
        let literals = stage.literals(cube, tense);
        rule_out(&mut stage.solver, literals);
        self.budget.spend(20 * cube.len())
    }

    /// Rules out all of a small union at once, which saves a query for each cube.
    fn preload(&self, stage: &mut Stage, tense: Tense) -> Result<(), Interrupt> {
        if !self.has_facts && self.within().len() <= CLUTTER {
            for cube in self.within() {
                self.rule_out(stage, cube, tense)?;
            }
        }
        Ok(())
    }

    /// That `part` leads into no cube of `outside`.
    fn avoids_outside(&self, part: Part, tense: Tense, flaw: Flaw) -> Result<(), Halt> {
        if self.invariant.outside.is_empty() {
            return Ok(());
        }
        let mut stage = self.load(part)?;
        if part != Part::Init && self.invariant.within.is_some() {
            stage.confine(self.within().iter(), Tense::Now);
        }
        for cube in &self.invariant.outside {
            let state = stage.literals(cube, tense);
            refute(&mut stage.solver, &state, flaw, self.budget)?;
        }
        Ok(())
    }

    /// Calls `check` with a solver for `part`, and the assumptions that put its present state in
    /// one cube of `within`, for each of them.
    fn each_cube(
        &mut self,
        part: Part,
        check: impl Fn(&mut Self, &mut Stage<'a>, &[Edge]) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let everything = [Cube::default()];
        let cubes = self.invariant.within.as_deref().unwrap_or(&everything);
        let mut loaded: Option<(Stage, usize)> = None;
        for (at, cube) in cubes.iter().enumerate() {
            self.budget.spend(20 + 12 * cube.len())?;
            if cube.set_bits().any(|bit| part.demand(self.system.bit(bit)) == Edge::FALSE) {
                continue;
            }
            // Each cube has its own old values, so no lemma about them may reach another cube.
            let (mut stage, room) = match loaded.take() {
                Some((stage, room))
                    if !self.has_facts
                        && !stage.is_cluttered(room + RELOAD_MARGIN * self.widest) =>
                {
                    (stage, room)
                }
                _ => {
                    let mut stage = self.load(part)?;
                    if part == Part::Step {
                        self.preload(&mut stage, Tense::Next)?;
                    }
                    let preloaded = stage.solver.circuit.len() - self.system.circuit.len();
                    (stage, RELOAD_MARGIN * preloaded)
                }
            };
            stage.solver.applications.extend_from_slice(self.invariant.facts_of(at));
            let before = stage.solver.circuit.len();
            let state = stage.literals(cube, Tense::Now);
            check(self, &mut stage, &state)?;
            self.widest = self.widest.max(stage.solver.circuit.len() - before);
            loaded = Some((stage, room));
        }
        Ok(())
    }

    /// That under `assumptions` the state in `tense` lies in some cube of `within`.
    fn stays_within(
        &mut self,
        stage: &mut Stage,
        assumptions: &[Edge],
        tense: Tense,
        flaw: Flaw,
    ) -> Result<(), Halt> {
        exhaust(&mut stage.solver, assumptions, flaw, self.budget, |solver| {
            for at in self.suggestions(solver, tense)? {
                if let Some(literals) = self.instance(solver, at, tense)? {
                    rule_out(solver, literals);
                    return Ok(true);
                }
            }
            Ok(false)
        })
    }

    /// Cubes that may hold the state of the solver's model.
    fn suggestions(&mut self, solver: &Solver, tense: Tense) -> Result<Vec<usize>, Interrupt> {
        let (system, cubes) = (self.system, self.within());
        let index = self.index.get_or_insert_with(|| {
            let mut index = HistorySet::new();
            for (at, cube) in cubes.iter().enumerate() {
                index.insert(&Arc::new(cube.clone()), at);
            }
            index
        });
        let holds = |literal: &BitLiteral| {
            let bit = system.bit(literal.bit).edges[tense as usize];
            solver.is_assigned(bit) == literal.positive
        };
        if self.has_facts {
            let mut all = index.holding(holds, None, usize::MAX, self.budget)?;
            all.sort_unstable();
            return Ok(all);
        }
        index.holding(holds, Some(&system.layout.state(solver.model(), tense)), 1, self.budget)
    }

    /// Literals that put the state in `tense` into a cube of `within`, and hold in the model.
    ///
    /// The cube's old values are existentially quantified, so any terms will do as witnesses. They
    /// are taken from applications that the solver knows, and each fact must equal one of those.
    fn instance(
        &self,
        solver: &mut Solver,
        at: usize,
        tense: Tense,
    ) -> Result<Option<Vec<Edge>>, Interrupt> {
        let (cube, facts) = (&self.within()[at], self.invariant.facts_of(at));
        let shifted = |row: &Constraint| row.rename(|var| self.system.layout.shift(var, tense));
        let history: Vec<_> = cube.history.iter().map(shifted).collect();
        let known = &solver.applications;
        let Some(targets) = targets((&history, facts), known, solver.model(), self.budget)? else {
            return Ok(None);
        };
        let mut pairs: Vec<(Affine, Affine)> = Vec::new();
        for (at, fact) in facts.iter().enumerate() {
            let target = &known[targets[at]];
            if target.symbol != fact.symbol || target.arguments.len() != fact.arguments.len() {
                return Ok(None);
            }
            pairs.extend(fact.arguments.iter().cloned().zip(target.arguments.iter().cloned()));
            pairs.push((fact.result.into(), target.result.into()));
        }
        let mut witnesses = FxHashMap::<Var, Affine>::default();
        for (own, value) in &pairs {
            for var in own.numer.vars() {
                let witness = witnesses.entry(var).or_insert_with(|| value.clone());
                if var.is_integer() && !(witness.denom.is_one() && witness.numer.is_integer()) {
                    return Ok(None);
                }
            }
        }
        let witness = |var| witnesses.get(&var);
        let equal =
            |(own, value): &(Affine, Affine)| Constraint::equal(&own.substitute(witness), value);
        let rows = history.iter().map(|row| row.substitute(witness)).chain(pairs.iter().map(equal));
        let mut literals: Vec<_> = rows.map(|row| solver.circuit.atom(row)).collect();
        literals.extend(cube.label.iter().map(|literal| self.system.edge(*literal, tense)));
        Ok(Some(literals))
    }
}

fn rule_out(solver: &mut Solver, literals: Vec<Edge>) {
    solver.require_any(Edge::TRUE, literals.into_iter().map(|literal| !literal).collect());
}
