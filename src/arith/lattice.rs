//! Solves equalities and congruences over the integers, by changes of variable.
//!
//! Invariant: the integer solutions of the remaining rows are, through `definitions`, exactly
//! those of the input, and each row follows from the input constraints listed as its `causes`.

use rustc_hash::FxHashMap;

use super::{Constraint, Int, Linear, Model, Relation, Var};
use crate::budget::{Budget, Interrupt};

/// Sorted positions in the input.
pub(super) type Causes = Vec<usize>;

/// Whether a conjunction has a solution.
pub(crate) enum Answer {
    Sat(Model),
    /// Positions of constraints that have no solution together.
    Unsat(Causes),
}

pub(super) fn union(left: &[usize], right: &[usize]) -> Causes {
    let mut all = [left, right].concat();
    all.sort();
    all.dedup();
    all
}

#[derive(Default)]
pub(super) struct Lattice {
    rows: Vec<Option<(Constraint, Causes)>>,
    /// May list rows that no longer mention the variable.
    uses: FxHashMap<Var, Vec<usize>>,
    /// Each variable in terms of those that were left at the time.
    definitions: Vec<(Var, Linear)>,
    fresh: usize,
}

impl Lattice {
    /// Takes equalities, inequalities and congruences over integer variables.
    pub(super) fn solve(
        input: &[Constraint],
        budget: &Budget,
    ) -> Result<Result<Lattice, Causes>, Interrupt> {
        let fresh = input.iter().flat_map(Constraint::vars).map(|var| var.index() + 1).max();
        let mut lattice = Lattice { fresh: fresh.unwrap_or(0), ..Lattice::default() };
        for (at, constraint) in input.iter().enumerate() {
            constraint.vars().for_each(|var| lattice.uses.entry(var).or_default().push(at));
            lattice.rows.push(Some((constraint.clone(), vec![at])));
        }
        // Equalities and short rows first: they keep the coefficients and the causes small.
        let mut order: Vec<_> = (0..input.len()).filter(|at| !input[*at].is_inequality()).collect();
        order.sort_by_key(|at| (!input[*at].is_equality(), input[*at].expr().terms.len()));
        for at in order {
            let Some((row, causes)) = lattice.rows[at].take() else { continue };
            let mut zero = row.expr().clone();
            if let Some(modulus) = row.modulus() {
                zero.terms.push((lattice.fresh_var(), modulus.clone()));
            }
            if let Err(conflict) = lattice.remove(zero, &causes, budget)? {
                return Ok(Err(conflict));
            }
        }
        Ok(Ok(lattice))
    }

    fn fresh_var(&mut self) -> Var {
        self.fresh += 1;
        Var::new(self.fresh - 1, true)
    }

    /// Euclid's algorithm on the coefficients of `zero`, which are coprime, until one is a unit.
    fn remove(
        &mut self,
        mut zero: Linear,
        causes: &[usize],
        budget: &Budget,
    ) -> Result<Result<(), Causes>, Interrupt> {
        loop {
            let cost = |(var, c): &&(Var, Int)| (c.abs(), self.uses.get(var).map_or(0, Vec::len));
            let Some((var, least)) = zero.terms.iter().min_by_key(cost).cloned() else {
                return Ok(Ok(()));
            };
            if least.is_unit() {
                return self.define(var, zero.without(var).times(&-&least), causes, budget);
            }
            let others = zero.terms.iter().filter(|term| term.0 != var);
            let mut terms: Vec<_> = others.map(|(v, c)| (*v, -&c.div_floor(&least))).collect();
            terms.push((self.fresh_var(), Int::ONE));
            let value = Linear::new(terms, Int::ZERO);
            zero = zero.without(var).combine(&Int::ONE, &least, &value);
            if let Err(conflict) = self.define(var, value, &[], budget)? {
                return Ok(Err(conflict));
            }
        }
    }

    fn define(
        &mut self,
        var: Var,
        value: Linear,
        causes: &[usize],
        budget: &Budget,
    ) -> Result<Result<(), Causes>, Interrupt> {
        let zero = value.minus(&var.into());
        for at in self.uses.remove(&var).unwrap_or_default() {
            let Some((row, own)) = self.rows[at].take_if(|row| row.0.expr().mentions(var)) else {
                continue;
            };
            budget.spend(30 + 4 * zero.terms.len() + own.len() + causes.len())?;
            match row.cancel(var, &zero) {
                Ok(new) => {
                    let gained = new.vars().filter(|var| !row.expr().mentions(*var));
                    gained.for_each(|var| self.uses.entry(var).or_default().push(at));
                    self.rows[at] = Some((new, union(&own, causes)));
                }
                Err(true) => {}
                Err(false) => return Ok(Err(union(&own, causes))),
            }
        }
        self.definitions.push((var, value));
        Ok(Ok(()))
    }

    /// What remains: inequalities alone.
    pub(super) fn inequalities(&mut self) -> (Vec<Constraint>, Vec<Causes>) {
        debug_assert!(self.rows.iter().flatten().all(|row| *row.0.relation() == Relation::Le));
        self.rows.drain(..).flatten().unzip()
    }

    /// Extends a solution of the inequalities to the input's variables.
    pub(super) fn extend(&self, model: &mut Model) {
        for (var, value) in self.definitions.iter().rev() {
            model.set(*var, value.value(model));
        }
    }
}
