//! Whether one history lies within another.

use crate::arith::{Constraint, Polyhedron, Route};
use crate::budget::{Budget, Interrupt};
use crate::smt::{Circuit, Solver};

/// Whether `rows` entail all of `goals`. Linear programming checks the convex goals, and the solver
/// the congruences. It may miss an entailment that holds only over the integers.
pub(super) fn entails(
    rows: &[Constraint],
    goals: &[Constraint],
    budget: &Budget,
) -> Result<bool, Interrupt> {
    let open = goals.iter().filter(|goal| !rows.contains(goal)).cloned();
    let (periodic, convex): (Vec<_>, Vec<_>) = open.partition(|goal| goal.modulus().is_some());
    if !Polyhedron::new(rows, Route::Exact).entails_all(&convex, budget)? {
        return Ok(false);
    } else if periodic.is_empty() {
        return Ok(true);
    }
    budget.spend(100 * (rows.len() + periodic.len()))?;
    let variables = rows.iter().chain(goals).flat_map(Constraint::vars).map(|var| var.index() + 1);
    let mut solver = Solver::new(Circuit::new(variables.max().unwrap_or(0)));
    let mut breach: Vec<_> = rows.iter().map(|row| solver.circuit.atom(Ok(row.clone()))).collect();
    let goals: Vec<_> = periodic.into_iter().map(|goal| solver.circuit.atom(Ok(goal))).collect();
    breach.push(!solver.circuit.and(goals));
    Ok(!solver.solve(&breach, budget)?)
}
