//! Model-based projection (Komuravelli, Gurfinkel and Chaki, CAV 2014): eliminates variables from a
//! conjunction, and where that takes cases, returns only the one that contains a given model.
//!
//! Invariant: the rows hold at the model, and entail `∃ variables . conjunction`. The caller asks
//! for a model outside the result to get the next case. The cases are finitely many, unless an
//! integer is compared with reals and quotients are not allowed.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::tuning::NARROW_GROWTH;
use super::{Affine, Constraint, Int, Linear, Model, Quotients, Relation, Var};
use crate::budget::{Budget, Interrupt};

/// One step of a [`Projection`], as `explain` and `qe --steps` show it.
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
    /// A bound on an integer was restated with a quotient.
    Round { var: Var, from: Constraint, to: Constraint },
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
    pub(super) model: Cow<'a, Model>,
    /// Where to put new quotient terms, if the result may have any.
    pub(super) quotients: Option<&'a mut Quotients>,
    /// Whether no case has been chosen so far.
    pub(super) is_exact: bool,
    pub(super) budget: &'a Budget,
    /// More pairs of bounds than this, beyond the rows that they replace, are split into cases.
    pub(super) growth: usize,
    log: Option<&'a mut Vec<Elimination>>,
    pub(super) rows: Vec<Option<Constraint>>,
    /// For each variable still to go, its rows; some may be gone.
    pub(super) uses: FxHashMap<Var, Vec<usize>>,
    /// Rows from here on have not been looked at for an equality to solve.
    unseen: usize,
}

impl<'a> Projection<'a> {
    pub(crate) fn new(model: &'a Model, budget: &'a Budget) -> Projection<'a> {
        Projection {
            model: Cow::Borrowed(model),
            quotients: None,
            is_exact: true,
            budget,
            growth: usize::MAX,
            log: None,
            rows: Vec::new(),
            uses: FxHashMap::default(),
            unseen: 0,
        }
    }

    /// Prefers a small case to a large exact result.
    pub(crate) fn narrow(self) -> Self {
        Projection { growth: NARROW_GROWTH, ..self }
    }

    pub(crate) fn logged(self, log: Option<&'a mut Vec<Elimination>>) -> Self {
        Projection { log, ..self }
    }

    pub(crate) fn with_quotients(self, quotients: Option<&'a mut Quotients>) -> Self {
        Projection { quotients, ..self }
    }

    /// Eliminates each variable that `goes`. Every row holds at the model.
    pub(crate) fn eliminate(
        self,
        rows: impl IntoIterator<Item = Constraint>,
        goes: impl Fn(Var) -> bool,
    ) -> Result<Vec<Constraint>, Interrupt> {
        Ok(self.eliminate_and_tell(rows, goes)?.0)
    }

    /// The same, and whether the result is known to be the only case.
    pub(crate) fn eliminate_and_tell(
        mut self,
        rows: impl IntoIterator<Item = Constraint>,
        goes: impl Fn(Var) -> bool,
    ) -> Result<(Vec<Constraint>, bool), Interrupt> {
        for row in rows {
            debug_assert!(row.holds(&self.model), "{row:?}");
            for var in row.vars().filter(|var| goes(*var)) {
                self.uses.entry(var).or_default().push(self.rows.len());
            }
            self.rows.push(Some(row));
        }
        self.budget.spend(8 * self.rows.len())?;
        self.solve_equalities()?;
        // A pass can leave new variables: the multipliers of its non-congruences.
        while !self.uses.is_empty() {
            self.eliminate_cheapest_first()?;
        }
        Ok((self.rows.into_iter().flatten().collect(), self.is_exact))
    }

    fn eliminate_cheapest_first(&mut self) -> Result<(), Interrupt> {
        let mut queue: BinaryHeap<_> =
            self.uses.keys().map(|v| Reverse((self.cost(*v), *v))).collect();
        let mut tidy_size = self.live();
        while let Some(Reverse((cost, var))) = queue.pop() {
            while var.is_integer() && self.substitute_a_quotient()? {
                self.solve_equalities()?;
            }
            if !self.goes(var) {
                continue;
            } else if self.cost(var) > cost {
                queue.push(Reverse((self.cost(var), var)));
                continue;
            }
            let grows = self.sides(var).iter().all(|bounds| *bounds > 1);
            self.eliminate_variable(var)?;
            self.solve_equalities()?;
            if grows && self.live() > tidy_size + tidy_size / 2 {
                self.drop_redundant()?;
                tidy_size = self.live();
            }
        }
        Ok(())
    }

    pub(super) fn eliminate_variable(&mut self, var: Var) -> Result<(), Interrupt> {
        let all = self.take(var);
        if var.is_integer() && !all.iter().all(|row| row.expr().is_integer()) {
            return self.eliminate_mixed(var, all);
        }
        let mut rows = Rows::default();
        all.into_iter().for_each(|row| rows.add(var, row));
        if var.is_integer() { self.cooper(var, rows) } else { self.fourier_motzkin(var, rows) }
    }

    /// Whether the variable is still to be eliminated.
    pub(super) fn goes(&self, var: Var) -> bool {
        self.uses.contains_key(&var)
    }

    pub(super) fn rows_of(&self, var: Var) -> impl Iterator<Item = &Constraint> {
        self.uses.get(&var).into_iter().flatten().filter_map(|at| self.rows[*at].as_ref())
    }

    fn live(&self) -> usize {
        self.rows.iter().flatten().count()
    }

    /// How many lower bounds a variable has, and how many upper.
    fn sides(&self, var: Var) -> [usize; 2] {
        let mut sides = [0, 0];
        for row in self.rows_of(var).filter(|row| row.is_inequality()) {
            sides[usize::from(row.expr().coefficient(var).is_positive())] += 1;
        }
        sides
    }

    /// Reals first, then whatever makes fewest cases, then fewest rows.
    fn cost(&self, var: Var) -> (bool, Int, usize) {
        let [lower, upper] = self.sides(var);
        if !var.is_integer() {
            return (false, Int::ONE, lower * upper);
        }
        let is_plain =
            |row: &&Constraint| row.is_inequality() && row.expr().coefficient(var).is_unit();
        let awkward = self.rows_of(var).filter(|row| !is_plain(row)).count();
        let is_bounded = lower > 0 && upper > 0;
        let cases =
            if self.quotients.is_some() && is_bounded { self.cases_left(var) } else { Int::ONE };
        (true, cases, lower * upper * (1 + awkward))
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

    pub(super) fn take(&mut self, var: Var) -> Vec<Constraint> {
        let uses = self.uses.remove(&var).unwrap_or_default();
        uses.into_iter().filter_map(|at| self.rows[at].take()).collect()
    }

    /// Adds a row that holds at the model, unless it says nothing.
    pub(super) fn add(&mut self, row: Result<Constraint, bool>) {
        debug_assert!(row.as_ref().map_or_else(|truth| *truth, |row| row.holds(&self.model)));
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
        self.is_exact = false;
        let zero = Affine::from(var).difference(&self.model.get(var).into());
        self.substitute(var, &zero, rows)
    }

    /// Replaces each of `split` by its case at the model.
    pub(super) fn choose_cases(&mut self, var: Var, split: Vec<Constraint>, rows: &mut Rows) {
        self.is_exact &= split.is_empty();
        for of in split {
            if let Ok(chosen) = of.case_at(&self.model) {
                self.record(|| Elimination::Case { of, chosen: chosen.clone() });
                rows.add(var, chosen);
            }
        }
    }
}
