//! Fourier–Motzkin: a real lies between its bounds exactly if each lower is below each upper.
//!
//! Adding two comparisons of variables gives a comparison of variables, so MC stays MC.

use super::omega::pair;
use super::project::Rows;
use super::redundancy::redundant;
use super::{Constraint, Elimination, Projection, Rat, Relation, Var};
use crate::budget::Interrupt;

impl Projection<'_> {
    pub(super) fn fourier_motzkin(&mut self, var: Var, mut rows: Rows) -> Result<(), Interrupt> {
        let (Some(floor), Some(ceiling)) =
            (self.tightest(var, &rows.lower), self.tightest(var, &rows.upper))
        else {
            self.record(|| Elimination::Unbounded { var, dropped: rows.all() });
            return Ok(());
        };
        // Finitely many disequalities cannot empty an interval, unless it is a single point.
        let open = !rows.unequal.is_empty();
        self.is_exact &= !open && !self.too_many_pairs(&rows);
        let (low, high) = (rows.lower[floor].expr().clone(), rows.upper[ceiling].expr());
        if open && pair(var, &low, high, false).value(&self.model).is_zero() {
            return self.substitute(var, &low, rows.all());
        }
        if open {
            self.record(|| Elimination::Unbounded { var, dropped: rows.unequal.clone() });
        }
        if self.too_many_pairs(&rows) {
            // The case in which the model's greatest lower bound is the greatest.
            let greatest = rows.lower.swap_remove(floor);
            for other in std::mem::replace(&mut rows.lower, vec![greatest.clone()]) {
                let strict = is_strict(&other) && !is_strict(&greatest);
                self.add(Constraint::new(other.expr().cancel(var, &low).0, relation(strict)));
            }
        }
        self.pair_bounds(var, &rows, open)
    }

    pub(super) fn too_many_pairs(&self, rows: &Rows) -> bool {
        let (lower, upper) = (rows.lower.len(), rows.upper.len());
        lower * upper > self.growth.saturating_add(lower + upper)
    }

    /// Adds each lower bound to each upper. For an integer the sum leaves room for one between.
    pub(super) fn pair_bounds(
        &mut self,
        var: Var,
        rows: &Rows,
        open: bool,
    ) -> Result<(), Interrupt> {
        for lower in &rows.lower {
            for upper in &rows.upper {
                let sum = pair(var, lower.expr(), upper.expr(), var.is_integer());
                self.budget.spend(16 + 4 * sum.terms.len())?;
                let strict = open || is_strict(lower) || is_strict(upper);
                let result = Constraint::new(sum, relation(strict));
                self.record(|| Elimination::Pair {
                    var,
                    lower: lower.clone(),
                    upper: upper.clone(),
                    result: result.clone().ok(),
                });
                self.add(result);
            }
        }
        Ok(())
    }

    /// The position of the bound nearest to `var` at the model; of two as near, a strict one.
    pub(super) fn tightest(&self, var: Var, bounds: &[Constraint]) -> Option<usize> {
        let nearness = |row: &Constraint| -> Rat {
            row.expr().value(&self.model).over(&row.expr().coefficient(var).abs())
        };
        (0..bounds.len()).max_by_key(|at| (nearness(&bounds[*at]), is_strict(&bounds[*at])))
    }

    pub(super) fn drop_redundant(&mut self) -> Result<(), Interrupt> {
        let (places, rows): (Vec<_>, Vec<_>) =
            self.rows.iter().enumerate().filter_map(|(at, row)| Some((at, row.as_ref()?))).unzip();
        let gone = redundant(&rows, self.budget)?;
        let dropped: Vec<_> = gone.iter().filter_map(|at| self.rows[places[*at]].take()).collect();
        if !dropped.is_empty() {
            self.record(|| Elimination::Redundant { dropped });
        }
        Ok(())
    }
}

fn is_strict(row: &Constraint) -> bool {
    *row.relation() == Relation::Lt
}

fn relation(strict: bool) -> Relation {
    if strict { Relation::Lt } else { Relation::Le }
}
