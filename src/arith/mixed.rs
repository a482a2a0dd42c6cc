//! What a conjunction over integers and reals says of its integers alone.
//!
//! Branching on an integer that is tied to reals need not stop. Removing the reals lets the
//! integer procedure refute such a conjunction outright.

use super::lattice::{Causes, union};
use super::omega::pair;
use super::{Answer, Constraint, Relation, Var, solve_integers};
use crate::budget::{Budget, Interrupt};

/// A real with more pairs of bounds than this is dropped with its rows, which only loses proofs.
const MOST_PAIRS: usize = 100;

/// The positions of rows that have no solution together, if some are found. No row is a
/// disequality or a non-congruence.
pub(crate) fn refute_mixed(
    input: &[Constraint],
    budget: &Budget,
) -> Result<Option<Causes>, Interrupt> {
    let mut rows: Vec<_> = input.iter().cloned().zip((0..).map(|at| vec![at])).collect();
    while let Some(var) = next_real(&rows) {
        budget.spend(10 * rows.len())?;
        let own: Vec<_> = rows.extract_if(.., |row| row.0.expr().mentions(var)).collect();
        let mut derived = Vec::new();
        if let Some((zero, why)) = own.iter().find(|row| row.0.is_equality()) {
            let cancelled = |(row, causes): &(Constraint, Causes)| {
                (row.cancel(var, zero.expr()), union(causes, why))
            };
            derived.extend(own.iter().map(cancelled));
        } else {
            let (upper, lower): (Vec<_>, Vec<_>) =
                own.iter().partition(|row| row.0.expr().coefficient(var).is_positive());
            for low in lower.iter().filter(|_| lower.len() * upper.len() <= MOST_PAIRS) {
                for high in &upper {
                    let relation = low.0.relation().max(high.0.relation()).clone();
                    let sum = pair(var, low.0.expr(), high.0.expr(), false);
                    derived.push((Constraint::new(sum, relation), union(&low.1, &high.1)));
                }
            }
        }
        for (row, causes) in derived {
            budget.spend(30)?;
            match row {
                Ok(row) => rows.push((row, causes)),
                Err(true) => {}
                Err(false) => return Ok(Some(causes)),
            }
        }
    }
    let (rows, causes): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    Ok(match solve_integers(&rows, budget)? {
        Answer::Sat(_) => None,
        Answer::Unsat(core) => {
            Some(core.iter().fold(Vec::new(), |all, at| union(&all, &causes[*at])))
        }
    })
}

/// One that an equality defines, if there is one.
fn next_real(rows: &[(Constraint, Causes)]) -> Option<Var> {
    let equalities = rows.iter().filter(|row| *row.0.relation() == Relation::Eq);
    equalities.chain(rows).flat_map(|row| row.0.vars()).find(|var| !var.is_integer())
}
