//! Integers that are compared with reals.
//!
//! Branching on such an integer need not stop, so a conjunction is decided by removing its reals
//! and solving for the integers that remain. Eliminating the integer is harder: `∃ n . n = x` has
//! no linear equivalent, so in general it takes a quotient, or one case for each value.

use super::lattice::{Answer, Causes, union};
use super::omega::pair;
use super::project::Rows;
use super::tuning::MIXED_PAIRS;
use super::{
    Affine, Constraint, Elimination, Linear, Model, Projection, Simplex, Var, solve_integers,
};
use crate::budget::{Budget, Interrupt};

type Row = (Constraint, Causes);

/// Decides a conjunction with no disequality or non-congruence. `None` if a real had too many
/// bounds to pair, and that made a difference.
pub(crate) fn solve_mixed(
    input: &[Constraint],
    budget: &Budget,
) -> Result<Option<Answer>, Interrupt> {
    let mut rows: Vec<Row> = input.iter().cloned().zip((0..).map(|at| vec![at])).collect();
    while let Some(var) = next_real(&rows) {
        budget.spend(10 * rows.len())?;
        let own: Vec<_> = rows.extract_if(.., |row| row.0.expr().mentions(var)).collect();
        for (row, causes) in consequences(var, &own) {
            budget.spend(30)?;
            match row {
                Ok(row) => rows.push((row, causes)),
                Err(true) => {}
                Err(false) => return Ok(Some(Answer::Unsat(causes))),
            }
        }
    }
    let (rows, causes): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    Ok(match solve_integers(&rows, budget)? {
        Answer::Sat(integers) => add_reals(input, integers, budget)?.map(Answer::Sat),
        Answer::Unsat(core) => {
            Some(Answer::Unsat(core.iter().fold(Vec::new(), |all, at| union(&all, &causes[*at]))))
        }
    })
}

/// One that an equality defines, if there is one.
fn next_real(rows: &[Row]) -> Option<Var> {
    let equalities = rows.iter().filter(|row| row.0.is_equality());
    equalities.chain(rows).flat_map(|row| row.0.vars()).find(|var| !var.is_integer())
}

/// What the rows that mention a real say of the other variables; nothing, if they are too many.
fn consequences(var: Var, own: &[Row]) -> Vec<(Result<Constraint, bool>, Causes)> {
    if let Some((zero, why)) = own.iter().find(|row| row.0.is_equality()) {
        let cancelled = |(row, causes): &Row| (row.cancel(var, zero.expr()), union(causes, why));
        return own.iter().map(cancelled).collect();
    }
    let (upper, lower): (Vec<_>, Vec<_>) =
        own.iter().partition(|row| row.0.expr().coefficient(var).is_positive());
    if lower.len() * upper.len() > MIXED_PAIRS {
        return Vec::new();
    }
    let pairs = lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)));
    pairs.map(|(low, high)| (shadow(var, &low.0, &high.0), union(&low.1, &high.1))).collect()
}

/// That some real lies between two bounds.
fn shadow(var: Var, lower: &Constraint, upper: &Constraint) -> Result<Constraint, bool> {
    let stricter = lower.relation().max(upper.relation()).clone();
    Constraint::new(pair(var, lower.expr(), upper.expr(), false), stricter)
}

/// Extends values of the integers to a solution of `input`, if they are part of one.
fn add_reals(
    input: &[Constraint],
    integers: Model,
    budget: &Budget,
) -> Result<Option<Model>, Interrupt> {
    budget.spend(40 * input.len())?;
    let vars = || input.iter().flat_map(Constraint::vars);
    let mut simplex = Simplex::new();
    for row in input {
        let fixed = row.vars().filter(|var| var.is_integer());
        let fixed: Vec<(Var, Affine)> = fixed.map(|var| (var, integers.get(var).into())).collect();
        let value = |var| fixed.iter().find(|own| own.0 == var).map(|own| &own.1);
        if !row.substitute(value).map_or_else(|truth| truth, |row| simplex.assert(&row, ()).is_ok())
        {
            return Ok(None);
        }
    }
    if simplex.check(budget)?.is_err() {
        return Ok(None);
    }
    let reals = simplex.model();
    let value = |var: Var| if var.is_integer() { &integers } else { &reals }.get(var).clone();
    Ok(Some(vars().map(|var| (var, value(var))).collect()))
}

impl Projection<'_> {
    /// Eliminates an integer that some of `rows` compare with reals, all of which stay.
    pub(super) fn eliminate_mixed(
        &mut self,
        var: Var,
        all: Vec<Constraint>,
    ) -> Result<(), Interrupt> {
        let mut rows = Rows::default();
        all.iter().cloned().flat_map(Constraint::halves).for_each(|row| rows.add(var, row));
        if rows.lower.is_empty() || rows.upper.is_empty() {
            let periodic = std::mem::take(&mut rows.periodic);
            self.record(|| Elimination::Unbounded { var, dropped: rows.all() });
            return self.cooper(var, Rows { periodic, ..Rows::default() });
        }
        let unequal = std::mem::take(&mut rows.unequal);
        self.choose_cases(var, unequal, &mut rows);
        if let Some(results) = self.pair_mixed_bounds(var, &rows) {
            for (lower, upper, result) in results {
                self.budget.spend(30)?;
                let said = result.clone().ok();
                self.record(|| Elimination::Pair { var, lower, upper, result: said });
                self.add(result);
            }
            return Ok(());
        } else if self.quotients.is_none() {
            return self.fix(var, all);
        }
        for row in rows.lower.iter_mut().chain(&mut rows.upper) {
            if !row.expr().is_integer() {
                self.round(var, row);
            }
        }
        self.cooper(var, rows)
    }

    /// Each pair of bounds with a linear condition for an integer between them, if each has one.
    fn pair_mixed_bounds(&mut self, var: Var, rows: &Rows) -> Option<Vec<Paired>> {
        if !rows.periodic.is_empty() {
            return None;
        }
        let is_whole =
            |row: &Constraint| row.expr().is_integer() && row.expr().coefficient(var).is_unit();
        let mut results = Vec::new();
        for lower in &rows.lower {
            for upper in &rows.upper {
                let result = if is_whole(lower) || is_whole(upper) {
                    shadow(var, lower, upper)
                } else {
                    let roomy = a_whole_step_apart(var, lower, upper);
                    let is_a_case = self.quotients.is_none()
                        && roomy.as_ref().is_ok_and(|row| row.holds(&self.model));
                    self.is_exact &= !is_a_case;
                    (is_a_case || roomy == Err(true)).then_some(roomy)?
                };
                results.push((lower.clone(), upper.clone(), result));
            }
        }
        Some(results)
    }
}

/// A lower bound, an upper bound, and what is said in their place.
type Paired = (Constraint, Constraint, Result<Constraint, bool>);

/// That two bounds are so far apart that an integer lies between them, wherever they are.
fn a_whole_step_apart(
    var: Var,
    lower: &Constraint,
    upper: &Constraint,
) -> Result<Constraint, bool> {
    let step = &lower.expr().coefficient(var).abs() * &upper.expr().coefficient(var);
    let gap: Linear = pair(var, lower.expr(), upper.expr(), false);
    Constraint::new(gap.offset(&step), lower.relation().min(upper.relation()).clone())
}
