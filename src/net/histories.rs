//! The histories of a net's data, each stored once, and what a transition makes of them.
//!
//! Images are the tableau's: a solver finds one way through the guard, the projection gives the
//! case that holds it, and the solver is asked again outside that. They are exact.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::TransitionId;
use super::guards::{self, Guards, after, all, is_new, linked, old, variable};
use crate::arith::{Constraint, Model, Polyhedron, Projection, Route, Var, canonical};
use crate::budget::{Budget, Interrupt};
use crate::history::HistorySet;
use crate::ids::id;
use crate::smt::{Edge, Implicant, Solver};
use crate::system::{Cube, Tense};

id!(HistoryId);

/// The history with no rows.
pub(super) const ANYTHING: HistoryId = HistoryId::new(0);

/// The kept histories that are tried for an entailment, among those that hold the sample.
const CANDIDATES: usize = 4;

struct History {
    /// Canonical, and with no label.
    cube: Arc<Cube>,
    /// One of its points.
    sample: Model,
}

pub(super) struct Histories<'a> {
    pub(super) guards: &'a Guards<'a>,
    pub(super) budget: &'a Budget,
    all: Vec<History>,
    ids: FxHashMap<Arc<Cube>, HistoryId>,
    images: FxHashMap<(HistoryId, TransitionId, Tense), Rc<[HistoryId]>>,
    entailments: FxHashMap<[HistoryId; 2], bool>,
}

impl<'a> Histories<'a> {
    pub(super) fn new(guards: &'a Guards<'a>, budget: &'a Budget) -> Histories<'a> {
        let (all, ids, images, entailments) = Default::default();
        let mut histories = Histories { guards, budget, all, ids, images, entailments };
        histories.intern(Vec::new(), |_| Model::default());
        histories
    }

    pub(super) fn cube(&self, id: HistoryId) -> &Arc<Cube> {
        &self.all[id.index()].cube
    }

    pub(super) fn rows(&self, id: HistoryId) -> &[Constraint] {
        &self.cube(id).history
    }

    pub(super) fn sample(&self, id: HistoryId) -> &Model {
        &self.all[id.index()].sample
    }

    /// That the state is in the history.
    pub(super) fn inside(&self, solver: &mut Solver, id: HistoryId) -> Result<Edge, Interrupt> {
        self.budget.spend(10 + 30 * self.rows(id).len())?;
        Ok(all(&mut solver.circuit, self.rows(id).iter().cloned()))
    }

    /// `rows` are canonical but for their order, and hold at `sample`.
    fn intern(
        &mut self,
        mut rows: Vec<Constraint>,
        sample: impl FnOnce(&Self) -> Model,
    ) -> HistoryId {
        rows.sort_unstable();
        let cube = Cube { label: Vec::new(), history: rows };
        self.ids.get(&cube).copied().unwrap_or_else(|| {
            let (id, cube) = (HistoryId::new(self.all.len()), Arc::new(cube));
            self.ids.insert(cube.clone(), id);
            self.all.push(History { cube, sample: sample(self) });
            id
        })
    }

    /// The history of any rows that hold at `sample`.
    pub(super) fn add(
        &mut self,
        rows: Vec<Constraint>,
        sample: Model,
    ) -> Result<HistoryId, Interrupt> {
        Ok(self.intern(canonical(rows, self.budget)?, |_| sample))
    }

    pub(super) fn start(&mut self) -> Result<HistoryId, Interrupt> {
        let net = self.guards.net;
        let sample = guards::point(net, net.variables.iter().map(|variable| &variable.initial));
        self.add(self.guards.start(), sample)
    }

    /// The values that firing can leave (`onto` is `Next`), or those from which it can lead into
    /// the history (`Now`), as a union.
    pub(super) fn image(
        &mut self,
        id: HistoryId,
        transition: TransitionId,
        onto: Tense,
    ) -> Result<Rc<[HistoryId]>, Interrupt> {
        self.budget.spend(5)?;
        if let Some(known) = self.images.get(&(id, transition, onto)) {
            return Ok(known.clone());
        }
        // Rows that have nothing to do with the transition pass through it, and the image of the
        // rest is shared with every history that differs only in them.
        let (cube, touches) = (self.cube(id).clone(), &self.guards.of(transition).touches);
        let (near, far) = linked(&cube.history, |id| touches.binary_search(&id).is_ok());
        self.budget.spend(20 + 15 * cube.len())?;
        let cases: Rc<[HistoryId]> = if far.is_empty() {
            self.eliminate(id, transition, onto)?.into()
        } else {
            let near =
                self.intern(near.into_iter().cloned().collect(), |all| all.sample(id).clone());
            let cases = self.image(near, transition, onto)?;
            self.budget.spend(40 * cases.len() * cube.len())?;
            let whole =
                |case: &HistoryId| if *case == near { id } else { self.join(*case, &far, id) };
            cases.iter().map(whole).collect()
        };
        self.images.insert((id, transition, onto), cases.clone());
        Ok(cases)
    }

    /// `case` with some `rows` of `source`, which share no variable with it.
    fn join(&mut self, case: HistoryId, rows: &[&Constraint], source: HistoryId) -> HistoryId {
        let both = self.rows(case).iter().chain(rows.iter().copied()).cloned().collect();
        self.intern(both, |all| {
            let mut sample = all.sample(case).clone();
            for var in rows.iter().flat_map(|row| row.vars()) {
                sample.set(var, all.sample(source).get(var).clone());
            }
            sample
        })
    }

    fn eliminate(
        &mut self,
        id: HistoryId,
        transition: TransitionId,
        onto: Tense,
    ) -> Result<Vec<HistoryId>, Interrupt> {
        let (guards, guard) = (self.guards, self.guards.of(transition));
        if guard.root == Edge::TRUE && id == ANYTHING {
            return Ok(vec![ANYTHING]);
        }
        let transition = &guards.net.transitions[transition.index()];
        let given: Vec<_> = match onto {
            Tense::Next => self.rows(id).to_vec(),
            Tense::Now => {
                self.rows(id).iter().map(|row| row.rename(|v| after(transition, v))).collect()
            }
        };
        let stays = |var: Var| match onto {
            Tense::Next => guards.is_read(variable(var)) && var == after(transition, old(var)),
            Tense::Now => !is_new(var),
        };
        self.budget.spend(200 + 30 * (given.len() + guard.circuit.len()))?;
        let mut solver = guard.solver();
        let known = all(&mut solver.circuit, given.iter().cloned());
        solver.assert(known);
        let mut cases = Vec::new();
        while solver.solve(&[], self.budget)? {
            let mut implicant = Implicant::default();
            implicant.cover(&solver, [guard.root]);
            let way = implicant.leaves.iter().filter_map(|leaf| solver.circuit.constraint(*leaf));
            let projection = Projection::new(solver.model(), self.budget);
            let rows = projection.eliminate(way.chain(given.iter().cloned()), |var| !stays(var))?;
            let values = solver.model().iter().filter(|(var, _)| stays(*var));
            let sample = values.map(|(var, value)| (old(var), value.clone())).collect();
            cases.push(self.add(rows.iter().map(|row| row.rename(old)).collect(), sample)?);
            let done = all(&mut solver.circuit, rows);
            solver.assert(!done);
        }
        Ok(cases)
    }

    /// The PRUNE rule: whether the kept histories together hold all of this one.
    pub(super) fn is_covered(
        &mut self,
        id: HistoryId,
        kept: &HistorySet<HistoryId>,
    ) -> Result<bool, Interrupt> {
        let mut holders = kept.holding(|_| true, Some(self.sample(id)), CANDIDATES, self.budget)?;
        if holders.is_empty() {
            return Ok(false);
        }
        for holder in &holders {
            if self.entails(id, *holder)? {
                return Ok(true);
            }
        }
        self.budget.spend(200)?;
        let mut solver = self.guards.solver();
        let inside = self.inside(&mut solver, id)?;
        solver.assert(inside);
        while !holders.is_empty() {
            for holder in holders {
                let held = self.inside(&mut solver, holder)?;
                solver.assert(!held);
            }
            if !solver.solve(&[], self.budget)? {
                return Ok(true);
            }
            holders = kept.holding(|_| true, Some(solver.model()), CANDIDATES, self.budget)?;
        }
        Ok(false)
    }

    /// False may mean that LP finds no proof.
    fn entails(&mut self, id: HistoryId, other: HistoryId) -> Result<bool, Interrupt> {
        if let Some(known) = self.entailments.get(&[id, other]) {
            return Ok(*known);
        }
        let mut polyhedron = Polyhedron::new(self.rows(id), Route::BySize);
        let entails = polyhedron.entails_all(self.rows(other), self.budget)?;
        self.entailments.insert([id, other], entails);
        Ok(entails)
    }
}
