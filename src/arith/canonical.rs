//! One way to write a satisfiable conjunction, so that a repeat is found by hashing.
//!
//! The result is equivalent to the input. Its equalities are in reduced echelon form, its
//! congruences in echelon form, no inequality follows from the others over the rationals, and
//! its rows are sorted. Equal sets that differ in more than that are left to entailment.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cooper::merge;
use super::redundancy::redundant;
use super::{Affine, Constraint, Int, Linear, Rat, Relation, Terms, Var};
use crate::budget::{Budget, Interrupt};

/// The conjunction has a solution.
pub(crate) fn canonical(
    mut rows: Vec<Constraint>,
    budget: &Budget,
) -> Result<Vec<Constraint>, Interrupt> {
    if rows.len() < 2 {
        return Ok(rows);
    }
    loop {
        rows = reduce_by_equalities(rows, budget)?;
        let equalities = rows.iter().filter(|row| row.is_equality()).count();
        budget.spend(25 * rows.len())?;
        rows = merge_bounds(reduce_congruences(rows, budget)?);
        if rows.iter().filter(|row| row.is_equality()).count() == equalities {
            break;
        }
    }
    rows.sort_unstable();
    rows.dedup();
    for at in redundant(&rows.iter().collect::<Vec<_>>(), budget)?.into_iter().rev() {
        rows.remove(at);
    }
    Ok(rows)
}

/// Gauss–Jordan elimination. Each equality defines its last variable, which then occurs nowhere
/// else, except in a congruence or an integer row that would have to be scaled.
fn reduce_by_equalities(
    rows: Vec<Constraint>,
    budget: &Budget,
) -> Result<Vec<Constraint>, Interrupt> {
    let (equalities, others): (Vec<_>, Vec<_>) =
        rows.into_iter().partition(Constraint::is_equality);
    let mut pivots = BTreeMap::<Var, Constraint>::new();
    for equality in equalities {
        let mut row = Ok(equality);
        while let Ok(current) = &row {
            budget.spend(10 + 4 * current.expr().terms.len())?;
            let Some(last) = current.vars().last() else { break };
            match pivots.get(&last) {
                Some(pivot) => row = current.cancel(last, pivot.expr()),
                None => {
                    pivots.extend(row.ok().map(|row| (last, row)));
                    break;
                }
            }
        }
    }
    let mut values = FxHashMap::<Var, Affine>::default();
    let mut result = Vec::with_capacity(pivots.len() + others.len());
    let reduce = |row: Constraint, values: &FxHashMap<Var, Affine>| {
        let usable = |var: Var| {
            let whole = |value: &&Affine| value.denom.is_one() && value.numer.is_integer();
            values.get(&var).filter(|value| row.modulus().is_none() || whole(value))
        };
        budget.spend(6 * row.expr().terms.len())?;
        let touched = row.vars().any(|var| usable(var).is_some());
        Ok(if touched { row.substitute(usable).ok() } else { Some(row) })
    };
    for (var, row) in pivots {
        if let Some(row) = reduce(row, &values)? {
            values.insert(var, Affine::solve(row.expr(), var));
            result.push(row);
        }
    }
    for row in others {
        result.extend(reduce(row, &values)?);
    }
    Ok(result)
}

/// Leaves at most one congruence that ends in each variable, reduced by the earlier ones.
fn reduce_congruences(
    mut rows: Vec<Constraint>,
    budget: &Budget,
) -> Result<Vec<Constraint>, Interrupt> {
    let mut by_last = BTreeMap::<Option<Var>, Vec<Constraint>>::new();
    for row in rows.extract_if(.., |row| matches!(row.relation(), Relation::Multiple(_))) {
        by_last.entry(row.vars().last()).or_default().push(row);
    }
    let mut echelon = Vec::new();
    while let Some((Some(var), group)) = by_last.pop_last() {
        budget.spend(60 * group.len())?;
        let (merged, rest) = merge(var, &group);
        echelon.extend(merged.normal().ok());
        rest.into_iter().for_each(|row| by_last.entry(row.vars().last()).or_default().push(row));
    }
    // A known residue replaces its variable wherever the modulus allows.
    let mut residues = FxHashMap::<Var, (Int, Affine)>::default();
    let reduce = |row: Constraint, residues: &FxHashMap<Var, (Int, Affine)>| {
        let Some(modulus) = row.modulus() else { return Some(row) };
        let known = |var| {
            let (period, residue) = residues.get(&var)?;
            modulus.divides(&(period * &row.expr().coefficient(var))).then_some(residue)
        };
        row.substitute(known).ok()
    };
    let mut result = Vec::with_capacity(rows.len() + echelon.len());
    for row in echelon.into_iter().rev() {
        let Some(row) = reduce(row, &residues) else { continue };
        if let ([(var, _)], Some(modulus)) = (&row.expr().terms[..], row.modulus()) {
            let residue = Linear::from(-&row.expr().constant);
            residues.insert(*var, (modulus.clone(), residue.into()));
        }
        result.push(row);
    }
    result.extend(rows.into_iter().filter_map(|row| reduce(row, &residues)));
    Ok(result)
}

/// What the rows say of one linear form. A bound is a value and whether it is strict.
#[derive(Default)]
struct Range {
    lower: Option<(Rat, bool)>,
    upper: Option<(Rat, bool)>,
    excluded: Vec<Rat>,
}

/// Keeps the tightest bounds on each form, and turns two that meet into an equality.
fn merge_bounds(rows: Vec<Constraint>) -> Vec<Constraint> {
    let mut ranges = FxHashMap::<Terms, Range>::default();
    let mut result = Vec::with_capacity(rows.len());
    for row in rows {
        if row.is_equality() || row.modulus().is_some() {
            result.push(row);
            continue;
        }
        let (form, value) = row.form();
        let (range, strict) = (ranges.entry(form).or_default(), *row.relation() == Relation::Lt);
        if *row.relation() == Relation::Ne {
            range.excluded.push(value);
        } else if !row.is_upper() {
            range.lower = range.lower.take().max(Some((value, strict)));
        } else if range.upper.as_ref().is_none_or(|old| (&value, !strict) < (&old.0, !old.1)) {
            range.upper = Some((value, strict));
        }
    }
    for (terms, Range { mut lower, mut upper, mut excluded }) in ranges {
        let form = Affine::from(Linear { terms, constant: Int::ZERO });
        let step = i64::from(form.numer.is_integer());
        excluded.sort_unstable();
        for (bound, step) in [(&mut lower, step), (&mut upper, -step)] {
            while let Some((value, strict @ false)) = bound
                && excluded.binary_search(value).is_ok()
            {
                (*value, *strict) = (&*value + &step.into(), step == 0);
            }
        }
        let mut push = |value: &Rat, flip: bool, relation| {
            let expr = form.difference(&value.into());
            result.extend(Constraint::new(if flip { expr.negated() } else { expr }, relation).ok());
        };
        if let Some((value, _)) = lower.as_ref().filter(|_| lower == upper) {
            push(value, false, Relation::Eq);
            continue;
        }
        for (bound, flip) in [(&lower, true), (&upper, false)] {
            if let Some((value, strict)) = bound {
                push(value, flip, if *strict { Relation::Lt } else { Relation::Le });
            }
        }
        let inside = |value: &&Rat| {
            lower.as_ref().is_none_or(|l| l.0 < **value)
                && upper.as_ref().is_none_or(|u| **value < u.0)
        };
        excluded.iter().filter(inside).for_each(|value| push(value, false, Relation::Ne));
    }
    result
}
