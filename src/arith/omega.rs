//! The Omega test (Pugh, 1991): a complete decision procedure for integer inequalities.

use std::collections::BTreeMap;

use super::lattice::{Answer, Lattice, union};
use super::{Constraint, Int, Linear, Model, Rat, Relation, Var};
use crate::budget::{Budget, Interrupt};

/// An expression that is at most zero, with the input rows that it rests on.
type Row = (Linear, Vec<usize>);

pub(super) fn omega(rows: &[Constraint], budget: &Budget) -> Result<Answer, Interrupt> {
    decide(rows.iter().zip(0..).map(|(row, at)| (row.expr().clone(), vec![at])).collect(), budget)
}

fn decide(rows: Vec<Row>, budget: &Budget) -> Result<Answer, Interrupt> {
    let mut tightest = BTreeMap::<_, (Int, Vec<usize>)>::new();
    for (expr, causes) in rows {
        budget.spend(30 + 6 * expr.terms.len())?;
        match Constraint::new(expr, Relation::Le) {
            Err(true) => {}
            Err(false) => return Ok(Answer::Unsat(causes)),
            Ok(row) => {
                let Linear { terms, constant } = row.expr().clone();
                if tightest.get(&terms).is_none_or(|old| old.0 < constant) {
                    tightest.insert(terms, (constant, causes));
                }
            }
        }
    }
    let rows = tightest.into_iter().map(|(terms, (constant, c))| (Linear { terms, constant }, c));
    let rows: Vec<Row> = rows.collect();
    let Some((var, exact)) = cheapest(&rows) else { return Ok(Answer::Sat(Model::default())) };
    let side = |upper: bool| {
        let bounds =
            move |row: &&Row| row.0.mentions(var) && row.0.coefficient(var).is_positive() == upper;
        rows.iter().filter(bounds)
    };
    let shadow = |dark: bool| {
        let mut result: Vec<Row> = rows.iter().filter(|r| !r.0.mentions(var)).cloned().collect();
        for (lower, upper) in side(false).flat_map(|l| side(true).map(move |u| (l, u))) {
            budget.spend(20 + 4 * lower.0.terms.len())?;
            result.push((pair(var, &lower.0, &upper.0, dark), union(&lower.1, &upper.1)));
        }
        decide(result, budget)
    };
    let mut core = match shadow(true)? {
        Answer::Sat(mut model) => {
            let limit =
                |row: &Row| row.0.without(var).value(&model).over(&-&row.0.coefficient(var));
            let value = side(false).map(|row| limit(row).ceil()).fold(Int::ZERO, Int::max);
            let value = side(true).map(|row| limit(row).floor()).fold(value, Int::min);
            model.set(var, Rat::from(value));
            return Ok(Answer::Sat(model));
        }
        Answer::Unsat(core) if exact => return Ok(Answer::Unsat(core)),
        Answer::Unsat(core) => core,
    };
    if let Answer::Unsat(core) = shadow(false)? {
        return Ok(Answer::Unsat(core));
    }
    // A solution outside the dark shadow lies close to one of the lower bounds.
    let steepest = side(true).map(|row| row.0.coefficient(var)).fold(Int::ONE, Int::max);
    for (lower, _) in side(false) {
        let slope = lower.coefficient(var).abs();
        let reach = (&(&(&steepest * &slope) - &steepest) - &slope).div_floor(&steepest);
        let mut distance = Int::ZERO;
        while distance <= reach {
            match splinter(&rows, lower.clone().offset(&distance), budget)? {
                Answer::Unsat(causes) => core = union(&core, &causes),
                sat => return Ok(sat),
            }
            distance = &distance + &Int::ONE;
        }
    }
    side(false).chain(side(true)).for_each(|row| core = union(&core, &row.1));
    Ok(Answer::Unsat(core))
}

/// What a lower and an upper bound on `var` say of the rest. The `dark` form leaves room for an
/// integer between them; the two forms agree if either coefficient is a unit.
pub(super) fn pair(var: Var, lower: &Linear, upper: &Linear, dark: bool) -> Linear {
    let (a, b) = (lower.coefficient(var).abs(), upper.coefficient(var));
    let room = if dark { &(&a - &Int::ONE) * &(&b - &Int::ONE) } else { Int::ZERO };
    lower.combine(&b, &a, upper).offset(&room)
}

/// The variable to eliminate next, and whether its elimination is exact.
fn cheapest(rows: &[Row]) -> Option<(Var, bool)> {
    let mut sides = BTreeMap::<Var, [(usize, bool); 2]>::new();
    for (var, c) in rows.iter().flat_map(|row| &row.0.terms) {
        let side = &mut sides.entry(*var).or_insert([(0, true); 2])[usize::from(c.is_positive())];
        *side = (side.0 + 1, side.1 && c.is_unit());
    }
    let costs = sides.into_iter().map(|(var, [l, u])| (!(l.1 || u.1), l.0 * u.0, var));
    costs.min().map(|(inexact, _, var)| (var, !inexact))
}

/// Decides the rows together with `zero = 0`.
fn splinter(rows: &[Row], zero: Linear, budget: &Budget) -> Result<Answer, Interrupt> {
    budget.spend(20 * rows.len())?;
    let Ok(equality) = Constraint::new(zero, Relation::Eq) else {
        return Ok(Answer::Unsat(Vec::new()));
    };
    let normal = rows.iter().filter_map(|row| Constraint::new(row.0.clone(), Relation::Le).ok());
    let input: Vec<_> = normal.chain([equality]).collect();
    let origin = |causes: &[usize]| {
        causes.iter().filter_map(|at| rows.get(*at)).fold(Vec::new(), |all, r| union(&all, &r.1))
    };
    let mut lattice = match Lattice::solve(&input, budget)? {
        Ok(lattice) => lattice,
        Err(causes) => return Ok(Answer::Unsat(origin(&causes))),
    };
    let (left, causes) = lattice.inequalities();
    let left = left.iter().zip(&causes).map(|(row, causes)| (row.expr().clone(), origin(causes)));
    let mut answer = decide(left.collect(), budget)?;
    if let Answer::Sat(model) = &mut answer {
        lattice.extend(model);
        *model =
            input.iter().flat_map(Constraint::vars).map(|v| (v, model.get(v).clone())).collect();
    }
    Ok(answer)
}
