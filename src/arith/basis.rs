//! A change of integer variables that makes a thin polyhedron easy to branch on.
//!
//! A quotient or a congruence confines a point to a narrow slanted strip, along which branching on
//! the given variables never ends. Basis reduction (Lenstra, Lenstra and Lovász, 1982) finds
//! variables that run across the strips, each with few values (Krishnamoorthy and Pataki, Discrete
//! Optimization 2009).
//!
//! Invariant: the change is a product of swaps and of additions of whole multiples, made in exact
//! arithmetic. So it maps integer points one to one, whatever floating point suggested.

use rustc_hash::FxHashMap;

use super::tuning::{BASIS_STEPS, BASIS_VARIABLES, WIDEST_STRIP};
use super::{Affine, Constraint, Int, Linear, Model, Relation, Simplex, Var};
use crate::budget::{Budget, Interrupt};

/// Inequalities in new variables, numbered from zero. A later variable has fewer values.
pub(super) struct Rebased {
    /// In the order of the input.
    pub(super) rows: Vec<Constraint>,
    /// The positions of the rows whose form is bounded on the other side too.
    pub(super) strips: Vec<usize>,
    /// Each variable of the input in terms of the new ones.
    values: FxHashMap<Var, Affine>,
}

impl Rebased {
    /// `None` if the inequalities have too many variables, or no rational solution.
    pub(super) fn new(rows: &[Constraint], budget: &Budget) -> Result<Option<Rebased>, Interrupt> {
        let mut vars: Vec<_> = rows.iter().flat_map(Constraint::vars).collect();
        vars.sort_unstable();
        vars.dedup();
        if vars.len() > BASIS_VARIABLES {
            return Ok(None);
        }
        let Some(widths) = widths(rows, budget)? else { return Ok(None) };
        let strips: Vec<_> = (0..rows.len()).filter(|at| widths[*at] < WIDEST_STRIP).collect();
        // A variable's vector says how far one step crosses each strip. A unit vector follows it,
        // which records the change and weighs next to nothing.
        let vector = |var: &Var| {
            let crossings = strips.iter().map(|at| rows[*at].expr().coefficient(*var));
            crossings.chain(vars.iter().map(|other| i64::from(other == var).into())).collect()
        };
        let mut basis: Vec<Vec<Int>> = vars.iter().map(vector).collect();
        let mut weights: Vec<_> = strips.iter().map(|at| 1.0 / widths[*at] as f64).collect();
        weights.resize(strips.len() + vars.len(), f64::EPSILON / WIDEST_STRIP as f64);
        reduce(&mut basis, &weights, budget)?;

        let value = |entry: usize| {
            let terms = basis.iter().zip(0..).map(|(v, at)| (Var::new(at, true), v[entry].clone()));
            Affine::from(Linear::new(terms.collect(), Int::ZERO))
        };
        let values: FxHashMap<_, _> = vars.into_iter().zip((strips.len()..).map(value)).collect();
        budget.spend(10 * rows.len() * values.len())?;
        let rows = rows.iter().map(|row| row.substitute(|var| values.get(&var)).ok());
        Ok(rows.collect::<Option<_>>().map(|rows| Rebased { rows, strips, values }))
    }

    /// The same point in the variables of the input.
    pub(super) fn restore(&self, point: &Model) -> Model {
        self.values.iter().map(|(var, value)| (*var, value.value(point))).collect()
    }
}

/// For each inequality, a power of four that its slack stays below, or at least [`WIDEST_STRIP`].
fn widths(rows: &[Constraint], budget: &Budget) -> Result<Option<Vec<i64>>, Interrupt> {
    budget.spend(40 * rows.len())?;
    let mut simplex = Simplex::new();
    if rows.iter().any(|row| simplex.assert(row, ()).is_err()) || simplex.check(budget)?.is_err() {
        return Ok(None);
    }
    let mut widths = vec![1; rows.len()];
    for (row, width) in rows.iter().zip(&mut widths) {
        let mark = simplex.mark();
        while *width < WIDEST_STRIP
            && let Ok(inner) =
                Constraint::new(row.expr().clone().offset(&(*width).into()), Relation::Le)
            && simplex.assert(&inner, ()).is_ok()
            && simplex.check(budget)?.is_ok()
        {
            budget.spend(30)?;
            *width *= 4;
        }
        simplex.retract(mark);
    }
    Ok(Some(widths))
}

/// The LLL algorithm. An entry counts towards a vector's length with its weight.
fn reduce(basis: &mut [Vec<Int>], weights: &[f64], budget: &Budget) -> Result<(), Interrupt> {
    let weighted = |vector: &[Int]| -> Vec<f64> {
        vector.iter().zip(weights).map(|(entry, weight)| entry.to_f64() * weight).collect()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    // The Gram–Schmidt vectors of the part that is reduced, each with its squared length.
    let mut orthogonal: Vec<(Vec<f64>, f64)> = Vec::new();
    for _ in 0..BASIS_STEPS * basis.len() {
        let next = orthogonal.len();
        let (done, [vector, ..]) = basis.split_at_mut(next) else { break };
        budget.spend(10 + (next + 1) * weights.len())?;
        let mut rest = weighted(vector);
        for (earlier, (direction, length)) in done.iter().zip(&orthogonal).rev() {
            let multiple = Int::from((dot(&rest, direction) / length).round() as i64);
            if !multiple.is_zero() {
                vector.iter_mut().zip(earlier).for_each(|(x, y)| *x = &*x - &(&multiple * y));
                rest = weighted(vector);
            }
        }
        // The squared length before the last direction is taken out, for Lovász's condition.
        let mut before = 0.0;
        for (direction, length) in &orthogonal {
            before = dot(&rest, &rest);
            let share = dot(&rest, direction) / length;
            rest.iter_mut().zip(direction).for_each(|(x, y)| *x -= share * y);
        }
        if orthogonal.pop_if(|(_, length)| before < 0.75 * *length).is_some() {
            basis.swap(next - 1, next);
        } else {
            let length = dot(&rest, &rest);
            orthogonal.push((rest, length));
        }
    }
    Ok(())
}
