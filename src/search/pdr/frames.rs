//! The frames of property-directed reachability, and the queries about them.
//!
//! Obligations come from one end of a run, the *origin*, and seek the other, the *goal*. A lemma
//! of level `i` is a cube with no state that is `i` steps or fewer from the goal. Tense `i` is all
//! that the lemmas of level `i` and above leave.

use rustc_hash::FxHashMap;

use crate::arith::{Constraint, Projection, canonical};
use crate::budget::{Budget, Interrupt};
use crate::history::{Part, PoisedNode, Stage};
use crate::ids::id;
use crate::search::tuning::{BACKWARD_FAILURES, FORWARD_FAILURES, RELOAD_MARGIN};
use crate::smt::Edge;
use crate::system::{BitLiteral, Cube, LOCAL_INPUT, System, Tense};

id!(LiteralId);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Literal {
    Bit(BitLiteral),
    Row(Constraint),
}

/// A cube as sorted literals, with each equality in halves.
pub(super) type Literals = Vec<LiteralId>;

/// A stage, with its own edges for the literals and the levels.
struct Loaded<'a> {
    stage: Stage<'a>,
    /// By literal and frame.
    edges: Vec<[Option<Edge>; 2]>,
    /// Each switches on its frame, and the next level's switch.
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

    fn edges(&mut self, table: &[Literal], cube: &[LiteralId], frame: Tense) -> Vec<Edge> {
        self.edges.resize(table.len(), [None; 2]);
        let edge = |id: &LiteralId| {
            *self.edges[id.index()][frame as usize].get_or_insert_with(|| {
                match &table[id.index()] {
                    Literal::Bit(literal) => self.stage.system.edge(*literal, frame),
                    Literal::Row(row) => self.stage.row(row, frame),
                }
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

    fn exclude(&mut self, table: &[Literal], cube: &[LiteralId], frame: Tense, level: usize) {
        let clause = self.edges(table, cube, frame).into_iter().map(|edge| !edge).collect();
        let switch = self.switch(level);
        self.stage.solver.require_any(switch, clause);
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
    /// The end of a step at which an obligation stands.
    near: Tense,
    known: Option<&'a [Cube]>,
    origin: Loaded<'a>,
    step: Loaded<'a>,
    goal: Loaded<'a>,
    table: Vec<Literal>,
    ids: FxHashMap<Literal, LiteralId>,
    /// By literal: the lemmas that it has been in. Rare ones are dropped first.
    uses: Vec<u32>,
    pub(super) levels: Vec<Vec<Literals>>,
}

fn is_subset(small: &[LiteralId], large: &[LiteralId]) -> bool {
    small.len() <= large.len() && small.iter().all(|id| large.binary_search(id).is_ok())
}

impl<'a> Frames<'a> {
    pub(super) fn new(
        system: &'a System,
        near: Tense,
        known: Option<&'a [Cube]>,
        budget: &'a Budget,
    ) -> Frames<'a> {
        let (origin, goal) =
            if near == Tense::Now { (Part::Init, Part::Stop) } else { (Part::Stop, Part::Init) };
        let [origin, step, goal] =
            [origin, Part::Step, goal].map(|part| Loaded::new(system, part, near, known));
        let (table, ids, uses, levels) = Default::default();
        Frames { system, budget, near, known, origin, step, goal, table, ids, uses, levels }
    }

    pub(super) fn literals(&mut self, cube: &Cube) -> Literals {
        let rows = cube.history.iter().cloned().flat_map(Constraint::halves).map(Literal::Row);
        let all = cube.label.iter().copied().map(Literal::Bit).chain(rows);
        let intern = |literal| {
            *self.ids.entry(literal).or_insert_with_key(|literal| {
                self.table.push(literal.clone());
                self.uses.push(0);
                LiteralId::new(self.table.len() - 1)
            })
        };
        let mut ids: Literals = all.map(intern).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    pub(super) fn cube(&self, literals: &[LiteralId]) -> Cube {
        let mut cube = Cube::default();
        for id in literals {
            match &self.table[id.index()] {
                Literal::Bit(literal) => cube.label.push(*literal),
                Literal::Row(row) => cube.history.push(row.clone()),
            }
        }
        cube.label.sort_unstable();
        cube.history.sort_unstable();
        cube
    }

    /// The last model of a part as a witness, and its image beside `from`.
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

    /// Literals of the cube that keep it off the goal. `None` if it meets the goal.
    pub(super) fn misses_goal(
        &mut self,
        cube: &[LiteralId],
    ) -> Result<Option<Literals>, Interrupt> {
        let edges = self.goal.edges(&self.table, cube, Tense::Now);
        let meets = self.goal.stage.solver.solve(&edges, self.budget)?;
        Ok((!meets).then(|| self.goal.core(cube, &edges)))
    }

    /// Literals of the cube that keep it from stepping out of itself into the frame below `level`.
    /// `None` if it can.
    pub(super) fn stuck(
        &mut self,
        cube: &[LiteralId],
        level: usize,
    ) -> Result<Option<Literals>, Interrupt> {
        let lemmas: usize = self.levels.iter().map(Vec::len).sum();
        if self.step.stage.is_cluttered(RELOAD_MARGIN * lemmas) {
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

    /// `core`, with as much of `cube` as keeps it off the goal. The whole cube misses the goal.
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

    /// Drops what literals it can from a cube that is stuck at `level`. `off_goal` are literals of
    /// the same obligation that keep it off the goal.
    pub(super) fn generalise(
        &mut self,
        core: Literals,
        off_goal: &[LiteralId],
        level: usize,
    ) -> Result<Literals, Interrupt> {
        let mut lemma = self.repair(core, off_goal)?;
        let mut order = lemma.clone();
        order.sort_by_key(|id| self.uses[id.index()]);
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
        lemma.iter().for_each(|id| self.uses[id.index()] += 1);
        Ok(lemma)
    }

    /// The highest level, from `level` up, with a lemma that plainly holds the cube.
    pub(super) fn blocks(
        &self,
        cube: &[LiteralId],
        level: usize,
    ) -> Result<Option<usize>, Interrupt> {
        for (at, lemmas) in self.levels.iter().enumerate().skip(level).rev() {
            self.budget.spend(1 + lemmas.len())?;
            if lemmas.iter().any(|lemma| is_subset(lemma, cube)) {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    pub(super) fn learn(&mut self, lemma: Literals, level: usize) -> Result<(), Interrupt> {
        for lemmas in &mut self.levels[..=level] {
            self.budget.spend(1 + lemmas.len())?;
            lemmas.retain(|other| !is_subset(&lemma, other));
        }
        self.step.exclude(&self.table, &lemma, self.near.opposite(), level);
        if level + 1 == self.levels.len() {
            self.origin.exclude(&self.table, &lemma, Tense::Now, level);
        }
        self.levels[level].push(lemma);
        Ok(())
    }
}
