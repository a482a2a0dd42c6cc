//! Eliminates variables from a conjunction, guided by one of its solutions.
//!
//! The result holds at that solution and entails `∃ variables . conjunction`. It is the whole of
//! that formula where a conjunction can be; otherwise it is one of finitely many cases, and the
//! caller asks for a solution outside it to get the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{Affine, Constraint, Int, Linear, Model, Relation, Var};
use crate::budget::{Budget, Interrupt};

/// One thing that a [`Projection`] did, for those who ask to see.
#[derive(Clone, Debug)]
pub(crate) enum Elimination {
    /// An equality gave the variable's value, which turned `before` into `after`.
    Substitute { var: Var, value: Affine, before: Vec<Constraint>, after: Vec<Constraint> },
    /// The variable has room enough to meet these rows, whatever the others are.
    Unbounded { var: Var, dropped: Vec<Constraint> },
    /// The guiding solution chose one case of a disequality or non-congruence.
    Case { of: Constraint, chosen: Constraint },
    /// Fourier–Motzkin added a lower to an upper bound. `None` if that said nothing.
    Pair { var: Var, lower: Constraint, upper: Constraint, result: Option<Constraint> },
    /// The other rows entail these.
    Redundant { dropped: Vec<Constraint> },
    /// Congruences on the variable were merged into one, and some that do not mention it.
    Merge { var: Var, before: Vec<Constraint>, after: Vec<Constraint> },
    /// A lower bound was moved up, so that any room above it holds a whole period.
    Raise { var: Var, period: Int, from: Constraint, to: Constraint },
    /// Cooper: `scale·var` is tried at a lower bound plus `offset`, one of `0..period`.
    TestPoint { var: Var, scale: Int, period: Int, bound: Linear, offset: Int },
}

/// The rows that mention the variable being eliminated, none of them an equality.
#[derive(Default)]
pub(super) struct Rows {
    pub(super) lower: Vec<Constraint>,
    pub(super) upper: Vec<Constraint>,
    pub(super) unequal: Vec<Constraint>,
    pub(super) periodic: Vec<Constraint>,
}

impl Rows {
    pub(super) fn add(&mut self, var: Var, row: Constraint) {
        match row.relation() {
            Relation::Ne => self.unequal.push(row),
            Relation::Multiple(_) | Relation::NotMultiple(_) => self.periodic.push(row),
            _ if row.expr().coefficient(var).is_positive() => self.upper.push(row),
            _ => self.lower.push(row),
        }
    }

    pub(super) fn all(self) -> Vec<Constraint> {
        [self.lower, self.upper, self.unequal, self.periodic].into_iter().flatten().collect()
    }
}

pub(crate) struct Projection<'a> {
    pub(super) model: &'a Model,
    pub(super) budget: &'a Budget,
    /// More pairs of bounds than this, beyond the rows that they replace, are split into cases.
    pub(super) growth: usize,
    log: Option<&'a mut Vec<Elimination>>,
    pub(super) rows: Vec<Option<Constraint>>,
    /// For each variable still to go, its rows; some may be gone.
    uses: FxHashMap<Var, Vec<usize>>,
    /// Rows from here on have not been looked at for an equality to solve.
    unseen: usize,
}

impl<'a> Projection<'a> {
    pub(crate) fn new(model: &'a Model, budget: &'a Budget) -> Projection<'a> {
        let (rows, uses) = Default::default();
        Projection { model, budget, growth: usize::MAX, log: None, rows, uses, unseen: 0 }
    }

    /// Prefers a small case to a large exact result.
    pub(crate) fn narrow(self) -> Self {
        Projection { growth: 4, ..self }
    }

    pub(crate) fn logged(self, log: Option<&'a mut Vec<Elimination>>) -> Self {
        Projection { log, ..self }
    }

    /// Every row holds at the model.
    pub(crate) fn eliminate(
        mut self,
        rows: impl IntoIterator<Item = Constraint>,
        goes: impl Fn(Var) -> bool,
    ) -> Result<Vec<Constraint>, Interrupt> {
        for row in rows {
            debug_assert!(row.holds(self.model), "{row:?}");
            for var in row.vars().filter(|var| goes(*var)) {
                self.uses.entry(var).or_default().push(self.rows.len());
            }
            self.rows.push(Some(row));
        }
        self.budget.spend(8 * self.rows.len())?;
        self.solve_equalities()?;
        let mut queue: BinaryHeap<_> =
            self.uses.keys().map(|v| Reverse((self.cost(*v), *v))).collect();
        let mut tidy_size = self.live();
        while let Some(Reverse((cost, var))) = queue.pop() {
            if !self.uses.contains_key(&var) {
                continue;
            } else if self.cost(var) > cost {
                queue.push(Reverse((self.cost(var), var)));
                continue;
            }
            let mut rows = Rows::default();
            self.take(var).into_iter().for_each(|row| rows.add(var, row));
            let grows = rows.lower.len() > 1 && rows.upper.len() > 1;
            let sides = [&rows.lower, &rows.upper, &rows.unequal];
            let pure = sides.into_iter().flatten().all(|row| row.expr().is_integer());
            if !var.is_integer() {
                self.fourier_motzkin(var, rows)?;
            } else if pure {
                self.cooper(var, rows)?;
            } else {
                // An integer compared with reals has no linear projection. Its value is one case.
                self.fix(var, rows.all())?;
            }
            self.solve_equalities()?;
            if grows && self.live() > tidy_size + tidy_size / 2 {
                self.drop_redundant()?;
                tidy_size = self.live();
            }
        }
        Ok(self.rows.into_iter().flatten().collect())
    }

    fn live(&self) -> usize {
        self.rows.iter().flatten().count()
    }

    /// Reals first, then whatever makes fewest rows and cases.
    fn cost(&self, var: Var) -> (bool, usize) {
        let (mut sides, mut awkward) = ([0, 0], 1);
        for row in self.uses[&var].iter().filter_map(|at| self.rows[*at].as_ref()) {
            let c = row.expr().coefficient(var);
            sides[usize::from(c.is_positive())] += usize::from(row.is_inequality());
            awkward += usize::from(var.is_integer() && !(c.is_unit() && row.is_inequality()));
        }
        (var.is_integer(), sides[0] * sides[1] * awkward)
    }

    fn solve_equalities(&mut self) -> Result<(), Interrupt> {
        while self.unseen < self.rows.len() {
            self.unseen += 1;
            let Some(row) = self.rows[self.unseen - 1].as_ref().filter(|r| r.is_equality()) else {
                continue;
            };
            let pure = row.expr().is_integer();
            let solvable = row.expr().terms.iter().filter(|(var, _)| pure || !var.is_integer());
            let costs = solvable.filter_map(|(var, c)| {
                Some((if pure { c.abs() } else { Int::ONE }, self.uses.get(var)?.len(), *var))
            });
            let Some((_, _, var)) = costs.min() else { continue };
            let Some(row) = self.rows[self.unseen - 1].take() else { continue };
            let rows = self.take(var);
            self.substitute(var, row.expr(), rows)?;
        }
        Ok(())
    }

    fn take(&mut self, var: Var) -> Vec<Constraint> {
        let uses = self.uses.remove(&var).unwrap_or_default();
        uses.into_iter().filter_map(|at| self.rows[at].take()).collect()
    }

    /// Adds a row that holds at the model, unless it says nothing.
    pub(super) fn add(&mut self, row: Result<Constraint, bool>) {
        debug_assert!(row.as_ref().map_or_else(|truth| *truth, |row| row.holds(self.model)));
        let Ok(row) = row else { return };
        for var in row.vars() {
            if let Some(uses) = self.uses.get_mut(&var) {
                uses.push(self.rows.len());
            }
        }
        self.rows.push(Some(row));
    }

    pub(super) fn record(&mut self, event: impl FnOnce() -> Elimination) {
        if let Some(log) = &mut self.log {
            log.push(event());
        }
    }

    pub(super) fn is_logged(&self) -> bool {
        self.log.is_some()
    }

    /// Eliminates `var` from `rows` by way of `zero = 0`.
    pub(super) fn substitute(
        &mut self,
        var: Var,
        zero: &Linear,
        rows: Vec<Constraint>,
    ) -> Result<(), Interrupt> {
        let start = self.rows.len();
        let scale = zero.coefficient(var).abs();
        if var.is_integer() && !scale.is_one() {
            self.add(Constraint::new(zero.without(var), Relation::Multiple(scale)));
        }
        for row in &rows {
            self.budget.spend(14 + 2 * (row.expr().terms.len() + zero.terms.len()))?;
            self.add(row.cancel(var, zero));
        }
        if self.is_logged() {
            let after = self.rows[start..].iter().flatten().cloned().collect();
            let value = Affine::solve(zero, var);
            self.record(|| Elimination::Substitute { var, value, before: rows, after });
        }
        Ok(())
    }

    /// Gives `var` the value that it has in the model.
    pub(super) fn fix(&mut self, var: Var, rows: Vec<Constraint>) -> Result<(), Interrupt> {
        let zero = Affine::from(var).difference(&self.model.get(var).into());
        self.substitute(var, &zero, rows)
    }

    /// Replaces each of `split` by its case at the model.
    pub(super) fn choose_cases(&mut self, var: Var, split: Vec<Constraint>, rows: &mut Rows) {
        for of in split {
            if let Ok(chosen) = of.case_at(self.model) {
                self.record(|| Elimination::Case { of, chosen: chosen.clone() });
                rows.add(var, chosen);
            }
        }
    }
}
