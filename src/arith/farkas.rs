//! Floating-point proposals for whether a system of linear constraints has a rational solution.
//!
//! Nothing that the LP solver says is believed. A proposed point is checked against every row. Of
//! proposed Farkas multipliers only the support is used: the exact multipliers are recomputed by
//! elimination, and their combination must read `0 < 0`.

use std::collections::BTreeMap;
use std::time::Instant;

use good_lp::solvers::WithTimeLimit;
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};

use super::linear::{combine, content, lookup};
use super::tuning::FIRST_SLICE;
use super::{Constraint, Int, Model, Rat, Relation, Var};
use crate::budget::{Budget, Interrupt};

/// Larger coefficients are not exact as `f64`.
const LARGEST: f64 = 1e15;
/// A smaller multiplier is a rounding error.
const NEGLIGIBLE: f64 = 1e-9;

/// Whether the equalities and inequalities among `rows` have a rational solution. `None` if no
/// proposal passed the exact check.
pub(super) fn propose<'a>(
    rows: impl Iterator<Item = &'a Constraint>,
    budget: &Budget,
) -> Result<Option<bool>, Interrupt> {
    let convex = rows.filter(|row| row.is_equality() || row.is_inequality());
    let rows: Vec<_> = convex.collect();
    let mut columns = BTreeMap::<Var, Vec<(usize, f64)>>::new();
    for (at, row) in rows.iter().enumerate() {
        for (var, c) in &row.expr().terms {
            columns.entry(*var).or_default().push((at, c.to_f64()));
        }
    }
    let constants = rows.iter().map(|row| row.expr().constant.to_f64());
    let mut numbers = columns.values().flatten().map(|entry| entry.1).chain(constants);
    let cells = rows.len() * columns.len();
    if !numbers.all(|number| number.abs() < LARGEST) {
        return Ok(None);
    }
    budget.spend(500 + 20 * cells)?;
    budget.limits().lp.float.add(1);
    if let Some(support) = in_slices(|seconds| multipliers(&rows, &columns, seconds), budget)? {
        return Ok(contradicts(&support, budget)?.then_some(false));
    }
    let point = in_slices(|seconds| separating_point(&rows, &columns, seconds), budget)?;
    Ok(point.filter(|point| rows.iter().all(|row| row.holds(point))).map(|_| true))
}

/// Runs `solve` with a time limit, and again with a longer one if it ran into that. So the call's
/// limits are heeded, and the result does not depend on the speed of the machine.
fn in_slices<T>(solve: impl Fn(f64) -> Option<T>, budget: &Budget) -> Result<Option<T>, Interrupt> {
    let mut slice = FIRST_SLICE;
    loop {
        let start = Instant::now();
        let left = budget.limits().deadline.map(|end| end.saturating_duration_since(start));
        let allowed = left.map_or(slice, |left| left.min(slice));
        let solution = solve(allowed.as_secs_f64());
        if start.elapsed() < allowed {
            return Ok(solution);
        }
        budget.poll()?;
        slice = slice.saturating_mul(2);
    }
}

/// Solves the dual problem, and returns the rows that have a multiplier.
fn multipliers<'a>(
    rows: &[&'a Constraint],
    columns: &BTreeMap<Var, Vec<(usize, f64)>>,
    seconds: f64,
) -> Option<Vec<&'a Constraint>> {
    let mut problem = ProblemVariables::new();
    let signed = |row: &&Constraint| if row.is_equality() { variable() } else { variable().min(0) };
    let weights: Vec<_> = rows.iter().map(|row| problem.add(signed(row))).collect();
    let weighted = |factor: &dyn Fn(&Constraint) -> f64| -> Expression {
        rows.iter().zip(&weights).map(|(row, weight)| factor(row) * *weight).sum()
    };
    let constant = weighted(&|row| row.expr().constant.to_f64());
    let strictness = weighted(&|row| f64::from(*row.relation() == Relation::Lt));
    let mut model =
        problem.minimise(weighted(&|row| f64::from(row.is_inequality()))).using(microlp);
    model.add_constraint(constant.clone().geq(0));
    model.add_constraint((constant + strictness).eq(1));
    for column in columns.values() {
        model.add_constraint(
            column.iter().map(|(at, c)| *c * weights[*at]).sum::<Expression>().eq(0),
        );
    }
    let solution = model.with_time_limit(seconds).solve().ok()?;
    let used = rows.iter().zip(&weights).filter(|(_, w)| solution.value(**w).abs() > NEGLIGIBLE);
    Some(used.map(|(row, _)| *row).collect())
}

/// Whether the combination of `support` that cancels every variable is a contradiction.
fn contradicts(support: &[&Constraint], budget: &Budget) -> Result<bool, Interrupt> {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    enum Key {
        Var(Var),
        Multiplier(usize),
    }
    let mut echelon: Vec<Vec<(Key, Int)>> = Vec::new();
    for (at, row) in support.iter().enumerate() {
        let terms = row.expr().terms.iter().map(|(var, c)| (Key::Var(*var), c.clone()));
        let mut sum: Vec<_> = terms.chain([(Key::Multiplier(at), Int::ONE)]).collect();
        for pivot in &echelon {
            if let Some(c) = lookup(&sum, pivot[0].0) {
                sum = combine(&pivot[0].1.abs(), &sum, &opposed(c, &pivot[0].1), pivot);
                let gcd = content(&Int::ZERO, &sum);
                sum.iter_mut().for_each(|term| term.1 = term.1.div_floor(&gcd));
                budget.spend(4 * sum.len())?;
            }
        }
        if matches!(sum[0].0, Key::Var(_)) {
            echelon.push(sum);
            continue;
        }
        let weights = sum.iter().filter_map(|(key, weight)| match key {
            Key::Multiplier(at) => Some((support[*at], weight)),
            Key::Var(_) => None,
        });
        let refutes = |sign: Int| {
            let (mut constant, mut strict) = (Int::ZERO, false);
            for (row, weight) in weights.clone() {
                let weight = weight * &sign;
                if weight.is_negative() && !row.is_equality() {
                    return false;
                }
                constant = &constant + &(&weight * &row.expr().constant);
                strict |= *row.relation() == Relation::Lt;
            }
            constant.is_positive() || constant.is_zero() && strict
        };
        return Ok(refutes(Int::ONE) || refutes(Int::MINUS_ONE));
    }
    Ok(false)
}

/// The multiple of a pivot that cancels `c` once the row is scaled by the pivot's size.
fn opposed(c: &Int, pivot: &Int) -> Int {
    if pivot.is_negative() { c.clone() } else { -c }
}

/// A point as deep inside the inequalities as may be, so that rounding leaves it inside.
fn separating_point(
    rows: &[&Constraint],
    columns: &BTreeMap<Var, Vec<(usize, f64)>>,
    seconds: f64,
) -> Option<Model> {
    // Every number up to 16 divides it, so simple fractions are found exactly.
    const GRID: i64 = 720_720;
    let mut problem = ProblemVariables::new();
    let depth = problem.add(variable().clamp(0, 1));
    let vars: BTreeMap<_, _> = columns.keys().map(|var| (*var, problem.add(variable()))).collect();
    let mut model = problem.maximise(depth).using(microlp);
    for row in rows {
        let sum: Expression = row.expr().terms.iter().map(|(v, c)| c.to_f64() * vars[v]).sum();
        let limit = -row.expr().constant.to_f64();
        model.add_constraint(if row.is_equality() {
            sum.eq(limit)
        } else {
            (sum + depth).leq(limit)
        });
    }
    let solution = model.with_time_limit(seconds).solve().ok()?;
    let on_grid =
        |value: f64| Rat::new(&((value * GRID as f64).round() as i64).into(), &GRID.into());
    Some(vars.iter().map(|(var, column)| (*var, on_grid(solution.value(*column)))).collect())
}
