//! CDCL(T) (Nieuwenhuis, Oliveras and Tinelli, JACM 2006): an incremental SAT solver with linear
//! arithmetic as its theory.
//!
//! A disjunction that is true and needs a true part is a *goal*. The solver decides only to meet
//! goals, and stops once all are met, however many variables are still unassigned. An input left
//! unassigned is false. So a query costs in proportion to what it touches, and its model sets few
//! inputs.
//!
//! Invariant: every clause follows from the assertions and the theory, never from assumptions, so
//! it serves all later queries. Level 0 holds what the assertions force, and level 1 the
//! assumptions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::decide::Cursor;
use super::encode::Encoding;
use super::paths::Schedule;
use super::products::{Effort, Monomials};
use super::sat::{Reason, Sat};
use super::theory::{Mark, Theory};
use super::{Application, Circuit, Edge, Product};
use crate::arith::tuning::{FORGET_INTERVAL, RESTART_UNIT};
use crate::arith::{Int, Linear, Model, Var};
use crate::budget::{Budget, Interrupt};

pub(crate) struct Solver {
    pub(crate) circuit: Circuit,
    /// Equal arguments give equal results, among these. The list may change between queries, but a
    /// result variable must always stand for the same application.
    pub(crate) applications: Vec<Application>,
    /// A model meets these, unless [`Solver::breaks_a_product`] says otherwise.
    pub(crate) products: Vec<Product>,
    /// Whether saved phases carry over from one query to the next.
    pub(crate) keeps_phases: bool,
    /// An input that is decided first, and so is true in the model if it can be.
    pub(crate) preferred: Option<Edge>,
    pub(super) sat: Sat,
    pub(super) theory: Theory,
    pub(super) encoding: Encoding,
    /// Lemmas just added that the model violates: one literal of each must be decided.
    pub(super) splits: Vec<Vec<Edge>>,
    /// The lemmas added so far, and a unit entry for each congruence that is tied to its residues.
    pub(super) lemmas: FxHashSet<Vec<Edge>>,
    /// Each variable and modulus whose residues have their clauses.
    pub(super) residues: FxHashSet<(Var, Int)>,
    /// The variable for the quotient of a form by a large modulus.
    pub(super) quotients: FxHashMap<(Linear, Int), Var>,
    pub(super) monomials: Monomials,
    pub(super) effort: Effort,
    pub(super) schedule: Schedule,
    pub(super) inconsistent: bool,
    pub(super) model: Model,
    /// For each level above zero, the state before it.
    saved: Vec<(Mark, Cursor)>,
    pub(super) cursor: Cursor,
    /// The trail up to here is asserted in the theory.
    asserted: usize,
    core: Vec<Edge>,
    /// The number of clauses at which learned ones are next forgotten.
    next_forget: usize,
}

impl Solver {
    pub(crate) fn new(circuit: Circuit) -> Solver {
        Solver {
            circuit,
            applications: Vec::new(),
            products: Vec::new(),
            keeps_phases: false,
            preferred: None,
            sat: Sat::new(),
            theory: Theory::new(),
            encoding: Encoding::default(),
            splits: Vec::new(),
            lemmas: FxHashSet::default(),
            residues: FxHashSet::default(),
            quotients: FxHashMap::default(),
            monomials: Monomials::default(),
            effort: Effort::default(),
            schedule: Schedule::default(),
            inconsistent: false,
            model: Model::default(),
            saved: Vec::new(),
            cursor: Cursor::default(),
            asserted: 0,
            core: Vec::new(),
            next_forget: FORGET_INTERVAL,
        }
    }

    /// The numbers of the last model.
    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    pub(crate) fn take_model(&mut self) -> Model {
        std::mem::take(&mut self.model)
    }

    /// Whether the last model took no decision.
    pub(crate) fn was_forced(&self) -> bool {
        self.sat.level() <= 1
    }

    /// Whether the assertions alone are known to have no model.
    pub(crate) fn is_inconsistent(&self) -> bool {
        self.inconsistent
    }

    /// Whether the last model assigns this edge true. It lasts until the solver is changed.
    pub(crate) fn is_assigned(&self, edge: Edge) -> bool {
        edge.node().index() < self.sat.assignments.len() && self.sat.is_true(edge)
    }

    /// Whether this edge is known to follow from the assertions alone.
    pub(crate) fn is_forced(&self, edge: Edge) -> bool {
        self.is_assigned(edge) && self.sat.level_of(edge) == 0
    }

    /// After a query that failed: assumptions that cannot hold together.
    pub(crate) fn core(&self) -> &[Edge] {
        &self.core
    }

    /// Whether the assertions and `assumptions` can all hold. After an [`Interrupt`], the solver
    /// must not be used again.
    pub(crate) fn solve(
        &mut self,
        assumptions: &[Edge],
        budget: &Budget,
    ) -> Result<bool, Interrupt> {
        self.backtrack(0);
        self.grow();
        self.core.clear();
        assumptions.iter().for_each(|edge| self.need(*edge, false));
        self.sat.epoch += u32::from(!self.keeps_phases);
        self.sat.activity.start_query();
        self.effort.start_query();
        let (mut restarts, mut conflicts) = (1, 0);
        while !self.inconsistent {
            let mut status = self.propagate(budget)?;
            if status.is_ok() && self.sat.level() == 0 {
                self.tidy();
                self.open_level();
                match self.assume(assumptions) {
                    Ok(()) => continue,
                    Err(None) => return Ok(false),
                    Err(Some(conflict)) => status = Err(conflict),
                }
            } else if status.is_ok() {
                if self.propagate_paths(budget)? {
                    continue;
                } else if let Some(edge) = self.choose() {
                    self.open_level();
                    self.sat.assign(edge, Reason::Decision);
                    continue;
                }
                match self.final_check(budget)? {
                    Ok(true) => return Ok(true),
                    Ok(false) => continue,
                    Err(literals) => status = Err(negate(literals)),
                }
            }
            let Err(conflict) = status else { continue };
            if !self.resolve(conflict) {
                return Ok(false);
            }
            conflicts += 1;
            self.schedule.conflicts += 1;
            if conflicts > RESTART_UNIT * luby(restarts) {
                (restarts, conflicts) = (restarts + 1, 0);
                // Clauses can only be forgotten at level 0. Otherwise the assumptions may stay.
                self.backtrack(if self.sat.clauses.len() < self.next_forget { 1 } else { 0 });
            }
        }
        Ok(false)
    }

    /// Learns from a false clause and jumps back. `false` if the assumptions alone falsify it.
    fn resolve(&mut self, conflict: Vec<Edge>) -> bool {
        let level = conflict.iter().map(|edge| self.sat.level_of(*edge)).max().unwrap_or(0);
        if level <= 1 {
            self.inconsistent = level == 0;
            self.core = self.sat.assumptions_behind(conflict);
            return false;
        }
        self.backtrack(level);
        let learned = self.sat.learn(conflict);
        let glue = self.sat.glue(&learned);
        self.backtrack(learned.get(1).map_or(0, |edge| self.sat.level_of(*edge)));
        let reason = self.sat.attach(&learned, glue);
        self.sat.assign(learned[0], reason);
        true
    }

    /// Assigns the assumptions. Fails with a false clause; or, if one of them is false already,
    /// sets the core and fails with `None`.
    fn assume(&mut self, assumptions: &[Edge]) -> Result<(), Option<Vec<Edge>>> {
        for edge in assumptions {
            if self.sat.is_false(*edge) {
                self.core = self.sat.assumptions_behind(vec![*edge]);
                self.core.push(*edge);
                return Err(None);
            } else if !self.sat.is_true(*edge) {
                self.sat.assign(*edge, Reason::Decision);
                self.sat.propagate()?;
            }
        }
        Ok(())
    }

    fn propagate(&mut self, budget: &Budget) -> Result<Result<(), Vec<Edge>>, Interrupt> {
        let status = self.propagate_bounds();
        budget.spend(4 + std::mem::take(&mut self.sat.work))?;
        Ok(if status.is_ok() { self.theory.simplex.check(budget)?.map_err(negate) } else { status })
    }

    fn propagate_bounds(&mut self) -> Result<(), Vec<Edge>> {
        while let Some(edge) = self.encoding.late.pop() {
            self.theory.assert(edge, &mut self.sat).map_err(negate)?;
        }
        loop {
            self.sat.propagate()?;
            if self.asserted == self.sat.trail.len() {
                self.theory.settle(&mut self.sat).map_err(negate)?;
                self.sat.propagate()?;
            }
            let Some(&edge) = self.sat.trail.get(self.asserted) else { return Ok(()) };
            self.asserted += 1;
            if self.encoding.is_needed_atom(edge) {
                self.theory.assert(edge, &mut self.sat).map_err(negate)?;
            }
        }
    }

    /// Upkeep at level 0. The goals of literals that are now forced become standing goals, those
    /// with a forced part are dropped, and unused clauses are forgotten if it is time.
    fn tidy(&mut self) {
        let encoding = &mut self.encoding;
        if self.cursor.literal < self.sat.trail.len() {
            for edge in &self.sat.trail[self.cursor.literal..] {
                encoding.standing.append(&mut encoding.goals[edge.index()]);
            }
            let parts = &encoding.parts;
            self.sat.work += encoding.standing.len();
            encoding.standing.retain(|id| !parts[id.index()].iter().any(|e| self.sat.is_true(*e)));
        }
        self.cursor = Cursor { literal: self.sat.trail.len(), ..Cursor::default() };
        if self.sat.clauses.len() >= self.next_forget {
            self.sat.forget();
            self.next_forget =
                self.sat.clauses.len() + self.sat.clauses.len() / 4 + FORGET_INTERVAL;
        }
    }

    fn open_level(&mut self) {
        self.saved.push((self.theory.mark(), self.cursor));
        self.sat.starts.push(self.sat.trail.len());
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        if let Some(&(mark, cursor)) = self.saved.get(level) {
            self.saved.truncate(level);
            self.theory.retract(mark);
            self.cursor = cursor;
            self.sat.backtrack(level);
            self.asserted = self.asserted.min(self.sat.trail.len());
            self.splits.clear();
        }
    }
}

fn negate(mut literals: Vec<Edge>) -> Vec<Edge> {
    literals.iter_mut().for_each(|edge| *edge = !*edge);
    literals
}

/// 1, 1, 2, 1, 1, 2, 4, … for `index` from 1.
fn luby(mut index: usize) -> usize {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
