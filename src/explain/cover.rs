//! A short disjunctive form of a circuit.
//!
//! The result is equivalent to the circuit. No literal can be taken from one of its conjunctions,
//! and no conjunction from the whole.

use std::sync::Arc;

use crate::arith::{Constraint, Model, Rat, canonical};
use crate::budget::{Budget, Interrupt};
use crate::smt::{Application, Circuit, Edge, Implicant, Solver};

/// Up to this many of the circuit's bounds are tried as looser sides for each conjunction.
const MOST_SPARE_BOUNDS: usize = 48;

/// Both parts are sorted, and the rows are canonical.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Conjunction {
    pub(crate) inputs: Vec<Edge>,
    pub(crate) rows: Vec<Constraint>,
}

impl Conjunction {
    fn literals(&self, circuit: &mut Circuit) -> Vec<Edge> {
        [self.inputs.clone(), edges(circuit, &self.rows)].concat()
    }
}

pub(super) fn edges(circuit: &mut Circuit, rows: &[Constraint]) -> Vec<Edge> {
    rows.iter().map(|row| circuit.atom(Ok(row.clone()))).collect()
}

pub(super) fn all_of(circuit: &mut Circuit, rows: &[Constraint]) -> Edge {
    let parts = edges(circuit, rows);
    circuit.and(parts)
}

/// The constraints that `roots` read, each once and in one of its two signs.
pub(super) fn atoms(circuit: &Circuit, roots: &[Edge]) -> Vec<Constraint> {
    circuit.atoms_below(roots.iter().copied()).into_iter().cloned().collect()
}

/// The conjunctions, sorted. Equivalence is among the points that agree with `facts`.
pub(crate) fn cover(
    circuit: &Arc<Circuit>,
    edge: Edge,
    facts: &[Application],
    budget: &Budget,
) -> Result<Vec<Conjunction>, Interrupt> {
    let solver = |asserted| {
        let mut solver = Solver::new(Circuit::extending(circuit));
        solver.applications = facts.to_vec();
        solver.assert(asserted);
        solver
    };
    let bounds = atoms(circuit, &[edge]).into_iter().flat_map(Constraint::halves);
    let bounds: Vec<_> = bounds.filter(Constraint::is_inequality).collect();
    let spare = if bounds.len() <= MOST_SPARE_BOUNDS { &bounds[..] } else { &[] };
    let (mut uncovered, mut outside) = (solver(edge), solver(!edge));
    let mut found = Vec::new();
    while uncovered.solve(&[], budget)? {
        let conjunction = widen(around_model(&uncovered, edge, spare), &mut outside, budget)?;
        let literals = conjunction.literals(&mut uncovered.circuit);
        uncovered.require_any(Edge::TRUE, literals.into_iter().map(|edge| !edge).collect());
        found.push(conjunction);
    }
    let mut found = drop_covered(found, solver(Edge::TRUE), budget)?;
    // From left to right along the number line, where that makes sense.
    found.sort_by_cached_key(|own| {
        (own.inputs.clone(), own.rows.iter().map(Constraint::form).collect::<Vec<_>>(), own.clone())
    });
    Ok(found)
}

/// Literals that hold in the solver's model and entail `edge`. The rows that are best to lose
/// come first: those that leave the model least room.
fn around_model(solver: &Solver, edge: Edge, spare: &[Constraint]) -> Conjunction {
    let (mut implicant, model) = (Implicant::default(), solver.model());
    implicant.cover(solver, [edge]);
    let (mut inputs, mut rows) = (Vec::new(), Vec::new());
    for leaf in implicant.leaves {
        match solver.circuit.constraint(leaf) {
            Some(row) => rows.extend(row.halves()),
            None => inputs.push(leaf),
        }
    }
    rows.extend(spare.iter().map(|row| if row.holds(model) { row.clone() } else { row.negated() }));
    rows.sort_by_cached_key(|row| (room(row, model), row.clone()));
    rows.dedup();
    inputs.sort_unstable();
    Conjunction { inputs, rows }
}

/// A strict bound leaves less room than a weak one at the same place. A row that is no bound
/// shuts out so little that it counts as leaving most.
fn room(row: &Constraint, model: &Model) -> (bool, Rat, bool) {
    (!row.is_inequality(), -&row.expr().value(model), row.relation().holds(&Rat::ZERO))
}

/// Drops each literal without which the rest still misses all that `outside` asserts.
fn widen(
    start: Conjunction,
    outside: &mut Solver,
    budget: &Budget,
) -> Result<Conjunction, Interrupt> {
    let mut literals = start.literals(&mut outside.circuit);
    let count = start.inputs.len();
    keep_needed(&mut literals, count, outside, budget)?;
    let rows = start.rows.into_iter().zip(literals.split_off(count));
    let rows = rows.filter(|(_, literal)| *literal != Edge::TRUE).map(|(row, _)| row).collect();
    literals.retain(|input| *input != Edge::TRUE);
    Ok(Conjunction { inputs: literals, rows: canonical(rows, budget)? })
}

/// Of assumptions that fail, sets each to `TRUE` without which the rest still fail. It begins at
/// `start` and goes round.
pub(super) fn keep_needed(
    assumptions: &mut [Edge],
    start: usize,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<(), Interrupt> {
    for at in (start..assumptions.len()).chain(0..start) {
        let tried = std::mem::replace(&mut assumptions[at], Edge::TRUE);
        if tried != Edge::TRUE {
            budget.spend(assumptions.len())?;
            if solver.solve(assumptions, budget)? {
                assumptions[at] = tried;
            }
        }
    }
    Ok(())
}

/// Drops each conjunction that lies within the others.
fn drop_covered(
    found: Vec<Conjunction>,
    mut solver: Solver,
    budget: &Budget,
) -> Result<Vec<Conjunction>, Interrupt> {
    let mut outside = Vec::new();
    for conjunction in &found {
        let literals = conjunction.literals(&mut solver.circuit);
        outside.push(!solver.circuit.and(literals));
    }
    let mut kept = Vec::new();
    for (at, conjunction) in found.into_iter().enumerate() {
        budget.spend(outside.len())?;
        outside[at] = !outside[at];
        let is_needed = solver.solve(&outside, budget)?;
        outside[at] = if is_needed { !outside[at] } else { Edge::TRUE };
        kept.extend(is_needed.then_some(conjunction));
    }
    Ok(kept)
}
