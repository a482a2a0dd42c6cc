//! The frames of property-directed reachability, and the queries about them.
//!
//! Proof obligations come from one end of a run, the *origin*, and seek the other, the *goal*. A
//! lemma of level `i` excludes a cube with no state that is `i` steps or fewer from the goal. Frame
//! `i` is the set of states that no lemma of level `i` or above excludes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::literals::{Literal, LiteralId, Literals, Table, is_subset};
use crate::arith::{Projection, canonical};
use crate::budget::{Budget, Interrupt};
use crate::history::{Part, PoisedNode, Stage};
use crate::search::symmetry::Permutation;
use crate::search::tuning::{BACKWARD_FAILURES, FORWARD_FAILURES, RELOAD_MARGIN};
use crate::smt::Edge;
use crate::system::{Cube, LOCAL_INPUT, System, Tense};

/// A cube to exclude, with its images under the symmetries. They all change level together.
#[derive(Clone, PartialEq)]
pub(super) struct Lemma {
    /// The first stands for all in a query.
    pub(super) cubes: Rc<[Literals]>,
    /// Whether its images were too many, and are left out.
    pub(super) lacks_images: bool,
}

impl Lemma {
    fn excludes(&self, cube: &[LiteralId]) -> bool {
        self.cubes.iter().any(|own| is_subset(own, cube))
    }

    fn subsumes(&self, other: &Lemma) -> bool {
        (!self.lacks_images || other.cubes.len() == 1) && self.excludes(&other.cubes[0])
    }
}

/// A stage, with its own edges for the literals and the levels.
struct Loaded<'a> {
    stage: Stage<'a>,
    /// By literal and tense.
    edges: Vec<[Option<Edge>; 2]>,
    /// By level: an activation literal for its lemmas. Each implies that of the level above.
    switches: Vec<Edge>,
}

impl<'a> Loaded<'a> {
    fn new(system: &'a System, part: Part, near: Tense, known: Option<&[Cube]>) -> Loaded<'a> {
        let mut stage = Stage::new(system, part);
        // Walking forwards, each query should start from the cheapest obligations.
        stage.solver.keeps_phases = near == Tense::Next;
        if let Some(cubes) = known.filter(|_| part != Part::Init) {
            stage.confine(cubes.iter(), Tense::Now);
        }
        Loaded { stage, edges: Vec::new(), switches: Vec::new() }
    }

    fn edges(&mut self, table: &Table, cube: &[LiteralId], tense: Tense) -> Vec<Edge> {
        self.edges.resize(table.len(), [None; 2]);
        let edge = |id: &LiteralId| {
            *self.edges[id.index()][tense as usize].get_or_insert_with(|| match &table[*id] {
                Literal::Bit(literal) => self.stage.system.edge(*literal, tense),
                Literal::Row(row) => self.stage.row(row, tense),
            })
        };
        cube.iter().map(edge).collect()
    }

    fn switch(&mut self, level: usize) -> Edge {
        while self.switches.len() <= level {
            let switch = self.stage.solver.circuit.input(LOCAL_INPUT, 0);
            if let Some(lower) = self.switches.last() {
                self.stage.solver.imply(*lower, switch);
            }
            self.switches.push(switch);
        }
        self.switches[level]
    }

    fn exclude(&mut self, table: &Table, lemma: &Lemma, tense: Tense, level: usize) {
        for cube in lemma.cubes.iter() {
            let clause = self.edges(table, cube, tense).into_iter().map(|edge| !edge).collect();
            let switch = self.switch(level);
            self.stage.solver.require_any(switch, clause);
        }
    }

    /// The literals whose `edges` the last query's core holds.
    fn core(&self, cube: &[LiteralId], edges: &[Edge]) -> Literals {
        let mut core = self.stage.solver.core().to_vec();
        core.sort_unstable();
        let needed = cube.iter().zip(edges).filter(|(_, edge)| core.binary_search(edge).is_ok());
        needed.map(|(id, _)| *id).collect()
    }
}

pub(super) struct Frames<'a> {
    system: &'a System,
    budget: &'a Budget,
    /// The end of a step that is nearer the origin: `Now` forwards, and `Next` backwards.
    near: Tense,
    /// A union of cubes, known to be an invariant, to which `step` and `stop` are confined.
    known: Option<&'a [Cube]>,
    origin: Loaded<'a>,
    step: Loaded<'a>,
    goal: Loaded<'a>,
    pub(super) table: Table,
    /// How many lemmas each literal has been in. Generalisation tries to drop rare ones first.
    uses: FxHashMap<LiteralId, u32>,
    pub(super) levels: Vec<Vec<Lemma>>,
}

impl<'a> Frames<'a> {
    pub(super) fn new(
        system: &'a System,
        near: Tense,
        known: Option<&'a [Cube]>,
        symmetries: Vec<Permutation>,
        budget: &'a Budget,
    ) -> Frames<'a> {
        let (origin, goal) =
            if near == Tense::Now { (Part::Init, Part::Stop) } else { (Part::Stop, Part::Init) };
        let [origin, step, goal] =
            [origin, Part::Step, goal].map(|part| Loaded::new(system, part, near, known));
        let (table, uses, levels) = (Table::new(symmetries), FxHashMap::default(), Vec::new());
        Frames { system, budget, near, known, origin, step, goal, table, uses, levels }
    }

    /// The last model of a part as a poised node, and the states that it joins to those of `from`.
    pub(super) fn image(&self, part: Part, from: &Cube) -> Result<(PoisedNode, Cube), Interrupt> {
        let all = [&self.origin, &self.step, &self.goal].map(|loaded| &loaded.stage);
        let stage = all.into_iter().find(|stage| stage.part == part).unwrap_or(all[0]);
        let mut poised = match (self.near, part) {
            (Tense::Now, _) | (_, Part::Init) => stage.witness_from(from, self.budget)?,
            (Tense::Next, _) => stage.witness_of_any_label(self.budget)?,
        };
        let model = stage.solver.model();
        poised.arrange(&[], model);
        let (onto, other) = match part {
            Part::Step => (self.near.opposite(), &from.history[..]),
            Part::Init | Part::Stop => (Tense::Now, &[][..]),
        };
        let projection = Projection::new(model, self.budget).narrow();
        let mut cube = poised.image(self.system, other, onto, projection)?;
        cube.history = canonical(cube.history, self.budget)?;
        Ok((poised, cube))
    }

    /// Whether some state of the origin lies in the frame.
    pub(super) fn meets_origin(&mut self, level: usize) -> Result<bool, Interrupt> {
        let switch = self.origin.switch(level);
        self.origin.stage.solver.solve(&[switch], self.budget)
    }

    /// A core of the cube that is disjoint from the goal. `None` if the cube meets the goal.
    pub(super) fn misses_goal(
        &mut self,
        cube: &[LiteralId],
    ) -> Result<Option<Literals>, Interrupt> {
        let edges = self.goal.edges(&self.table, cube, Tense::Now);
        let meets = self.goal.stage.solver.solve(&edges, self.budget)?;
        Ok((!meets).then(|| self.goal.core(cube, &edges)))
    }

    /// The query of relative induction: does a step join the cube, at its `near` end, to a state of
    /// frame `level - 1` outside the cube? If not, the cube is *stuck*, and this returns a core of
    /// it.
    pub(super) fn stuck(
        &mut self,
        cube: &[LiteralId],
        level: usize,
    ) -> Result<Option<Literals>, Interrupt> {
        let cubes: usize = self.levels.iter().flatten().map(|lemma| lemma.cubes.len()).sum();
        if self.step.stage.is_cluttered(RELOAD_MARGIN * cubes) {
            self.reload()?;
        }
        let near = self.step.edges(&self.table, cube, self.near);
        let far = self.step.edges(&self.table, cube, self.near.opposite());
        let mut assumptions = vec![self.step.switch(level - 1)];
        if level == 1 && self.near == Tense::Next {
            assumptions.push(self.system.skeleton.init);
        }
        assumptions.extend(&near);
        assumptions.push(!self.step.stage.solver.circuit.and(far));
        self.budget.spend(30 + 4 * cube.len())?;
        let steps = self.step.stage.solver.solve(&assumptions, self.budget)?;
        Ok((!steps).then(|| self.step.core(cube, &near)))
    }

    fn reload(&mut self) -> Result<(), Interrupt> {
        self.step = Loaded::new(self.system, Part::Step, self.near, self.known);
        for (level, lemmas) in self.levels.iter().enumerate() {
            for lemma in lemmas {
                self.step.exclude(&self.table, lemma, self.near.opposite(), level);
            }
        }
        self.budget.spend(self.table.len())
    }

    /// `core`, and also `off_goal` if `core` alone would meet the goal.
    fn repair(
        &mut self,
        mut core: Literals,
        off_goal: &[LiteralId],
    ) -> Result<Literals, Interrupt> {
        if !is_subset(off_goal, &core) && self.misses_goal(&core)?.is_none() {
            core.extend(off_goal);
            core.sort_unstable();
            core.dedup();
        }
        Ok(core)
    }

    /// Inductive generalisation: drops what literals it can from a cube that is stuck at `level`.
    /// `off_goal` are literals of the same obligation that make it disjoint from the goal.
    pub(super) fn generalise(
        &mut self,
        core: Literals,
        off_goal: &[LiteralId],
        level: usize,
    ) -> Result<Lemma, Interrupt> {
        let mut lemma = self.repair(core, off_goal)?;
        let mut order = lemma.clone();
        order.sort_by_key(|id| self.uses.get(id).copied());
        let most_failures =
            if self.near == Tense::Now { FORWARD_FAILURES } else { BACKWARD_FAILURES };
        let mut failures = 0;
        for literal in order {
            let Ok(at) = lemma.binary_search(&literal) else { continue };
            if failures == most_failures || lemma.len() == 1 {
                break;
            }
            let mut trial = lemma.clone();
            trial.remove(at);
            failures += 1;
            let Some(off_goal) = self.misses_goal(&trial)? else { continue };
            let core = if level == 0 { Some(off_goal.clone()) } else { self.stuck(&trial, level)? };
            if let Some(core) = core {
                (lemma, failures) = (self.repair(core, &off_goal)?, 0);
            }
        }
        lemma.iter().for_each(|id| *self.uses.entry(*id).or_default() += 1);
        let orbit = self.table.orbit(&lemma, self.budget)?;
        Ok(Lemma { lacks_images: orbit.is_none(), cubes: orbit.unwrap_or(vec![lemma]).into() })
    }

    /// The highest level, from `level` up, with a lemma whose literals are all in the cube.
    pub(super) fn blocks(
        &self,
        cube: &[LiteralId],
        level: usize,
    ) -> Result<Option<usize>, Interrupt> {
        for (at, lemmas) in self.levels.iter().enumerate().skip(level).rev() {
            self.budget.spend(1 + lemmas.iter().map(|lemma| lemma.cubes.len()).sum::<usize>())?;
            if lemmas.iter().any(|lemma| lemma.excludes(cube)) {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    pub(super) fn learn(&mut self, lemma: Lemma, level: usize) -> Result<(), Interrupt> {
        for lemmas in &mut self.levels[..=level] {
            self.budget.spend(1 + lemmas.len() * lemma.cubes.len())?;
            lemmas.retain(|other| !lemma.subsumes(other));
        }
        self.step.exclude(&self.table, &lemma, self.near.opposite(), level);
        if level + 1 == self.levels.len() {
            self.origin.exclude(&self.table, &lemma, Tense::Now, level);
        }
        self.levels[level].push(lemma);
        Ok(())
    }
}
