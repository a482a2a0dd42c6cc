//! Cooper's elimination of an integer (1972), with the test point chosen by a model.
//!
//! Test points are the last resort. Congruences are solved, not enumerated, and bounds with room
//! between them are paired as for the reals. A variable with constant bounds is either dropped or
//! given a constant, so IPC stays IPC; unit coefficients pair exactly, so gap orders stay so too.

use super::omega::pair;
use super::project::Rows;
use super::{Constraint, Elimination, Int, Linear, Projection, Relation, Var};
use crate::budget::Interrupt;

/// `expr ≡ 0 (mod modulus)`, not normalised, so that a coefficient stays where it is put.
#[derive(Clone)]
pub(super) struct Congruence {
    pub(super) expr: Linear,
    pub(super) modulus: Int,
}

impl Congruence {
    pub(super) fn normal(self) -> Result<Constraint, bool> {
        Constraint::new(self.expr, Relation::Multiple(self.modulus))
    }
}

/// Rewrites congruences as one in which the coefficient of `var` divides the modulus, and others
/// that do not mention `var`. Some value of `var` meets the one wherever the others hold.
pub(super) fn merge(var: Var, rows: &[Constraint]) -> (Congruence, Vec<Constraint>) {
    let mut merged = Congruence { expr: var.into(), modulus: Int::ONE };
    let mut rest = Vec::new();
    for (row, modulus) in rows.iter().filter_map(|row| Some((row.expr(), row.modulus()?))) {
        let common = merged.modulus.lcm(modulus);
        let left = merged.expr.times(&common.div_floor(&merged.modulus));
        let right = row.times(&common.div_floor(modulus));
        let (a, b) = (left.coefficient(var), right.coefficient(var));
        // A unimodular combination of the two, as in the Hermite normal form.
        let (gcd, s, t) = a.bezout(&b);
        let free = left.combine(&b.div_floor(&gcd), &-&a.div_floor(&gcd), &right);
        rest.extend(Congruence { expr: free, modulus: common.clone() }.normal().ok());
        merged = Congruence { expr: left.combine(&s, &t, &right), modulus: common };
    }
    (merged, rest)
}

impl Projection<'_> {
    pub(super) fn cooper(&mut self, var: Var, mut rows: Rows) -> Result<(), Interrupt> {
        let excluded =
            rows.periodic.extract_if(.., |row| matches!(row.relation(), Relation::NotMultiple(_)));
        let excluded: Vec<_> = excluded.collect();
        if is_dodgeable(var, &excluded, &rows) {
            self.record(|| Elimination::Unbounded { var, dropped: excluded });
        } else {
            let is_large =
                |row: &Constraint| row.modulus().is_some_and(|m| self.prefers_quotient(m));
            let (large, small): (Vec<_>, Vec<_>) = excluded.into_iter().partition(is_large);
            large.iter().for_each(|row| self.bound_remainder(var, row, &mut rows));
            self.choose_cases(var, small, &mut rows);
        }
        self.budget.spend(20 + 60 * rows.periodic.len())?;
        let (merged, rest) = merge(var, &rows.periodic);
        let period = merged.modulus.div_floor(&merged.expr.coefficient(var));
        let before =
            std::mem::replace(&mut rows.periodic, merged.clone().normal().into_iter().collect());
        if !rest.is_empty() || before.len() > 1 {
            let after = || rows.periodic.iter().chain(&rest).cloned().collect();
            self.record(|| Elimination::Merge { var, before, after: after() });
        }
        rest.into_iter().for_each(|row| self.add(Ok(row)));

        let (Some(floor), Some(ceiling)) =
            (self.tightest(var, &rows.lower), self.tightest(var, &rows.upper))
        else {
            self.record(|| Elimination::Unbounded { var, dropped: rows.all() });
            return Ok(());
        };
        if rows.lower.iter().chain(&rows.upper).all(|row| row.expr().terms.len() == 1) {
            let span = &rows.lower[floor].expr().constant + &rows.upper[ceiling].expr().constant;
            let choices = (&Int::ONE - &span).div_floor(&period);
            if choices > Int::from(rows.unequal.len() as i64) {
                self.record(|| Elimination::Unbounded { var, dropped: rows.all() });
                return Ok(());
            } else if !(self.prefers_quotient(&period) && self.prefers_quotient(&-&span)) {
                return self.fix(var, rows.all());
            }
        }
        let unequal = std::mem::take(&mut rows.unequal);
        self.choose_cases(var, unequal, &mut rows);
        let slopes = rows.lower.iter().map(|row| row.expr().coefficient(var).abs());
        if self.prefers_quotient(&(&slopes.fold(Int::ONE, Int::max) * &period)) {
            if !period.is_one() {
                return self.eliminate_by_multiplier(var, &merged, rows);
            }
            self.round_bounds(var, &mut rows);
        }
        let is_exact = period.is_one()
            && rows.lower.iter().all(|low| rows.upper.iter().all(|up| pairs_exactly(var, low, up)));
        let is_small = !self.too_many_pairs(&rows);
        self.is_exact &= is_exact && is_small;
        if is_small && (is_exact || self.has_room(var, &rows, &period)) {
            for row in &mut rows.lower {
                let from = std::mem::replace(row, raised(var, row, &period));
                self.record(|| Elimination::Raise {
                    var,
                    period: period.clone(),
                    from,
                    to: row.clone(),
                });
            }
            return self.pair_bounds(var, &rows, false);
        }
        self.test_point(var, rows, &period)
    }

    /// Whether, at the model, each pair of bounds leaves room for a whole period between them.
    fn has_room(&self, var: Var, rows: &Rows, period: &Int) -> bool {
        let fits = |lower: Constraint| {
            let sum = |upper: &Constraint| pair(var, lower.expr(), upper.expr(), true);
            rows.upper.iter().all(|upper| !sum(upper).value(&self.model).is_positive())
        };
        rows.lower.iter().all(|row| fits(raised(var, row, period)))
    }

    /// Puts `var` at the least value above its greatest lower bound that is in its residue class.
    fn test_point(&mut self, var: Var, rows: Rows, period: &Int) -> Result<(), Interrupt> {
        let Some(floor) = self.tightest(var, &rows.lower) else { return Ok(()) };
        let lower = rows.lower[floor].expr().clone();
        let scale = lower.coefficient(var).abs();
        let period = &scale * period;
        let offset = (-&lower.value(&self.model).floor()).modulo(&period);
        let (bound, zero) = (lower.without(var), lower.offset(&offset));
        self.record(|| Elimination::TestPoint { var, scale, period, bound, offset });
        self.substitute(var, &zero, rows.all())
    }
}

/// Whether the dark shadow of two bounds is all that they say: one has a unit coefficient, or they
/// are parallel and always have an integer between them.
pub(super) fn pairs_exactly(var: Var, lower: &Constraint, upper: &Constraint) -> bool {
    let always = |sum: Linear| sum.is_constant() && !sum.constant.is_positive();
    [lower, upper].iter().any(|row| row.expr().coefficient(var).is_unit())
        || always(pair(var, lower.expr(), upper.expr(), true))
}

/// A lower bound on `var`, moved up by one less than the period.
fn raised(var: Var, lower: &Constraint, period: &Int) -> Constraint {
    let by = &lower.expr().coefficient(var).abs() * &(period - &Int::ONE);
    Constraint::new(lower.expr().clone().offset(&by), Relation::Le)
        .unwrap_or_else(|_| lower.clone())
}

/// Whether a variable that is unbounded on one side can always miss these residue classes: they
/// cover less than all the integers.
fn is_dodgeable(var: Var, excluded: &[Constraint], rows: &Rows) -> bool {
    let count = Int::from(excluded.len() as i64);
    let sparse = |row: &Constraint| {
        row.modulus().is_some_and(|m| m.div_floor(&m.gcd(&row.expr().coefficient(var))) > count)
    };
    !excluded.is_empty()
        && rows.periodic.is_empty()
        && (rows.lower.is_empty() || rows.upper.is_empty())
        && excluded.iter().all(sparse)
}
