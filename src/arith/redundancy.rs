//! Finds the rows of a conjunction that the others entail.

use super::difference::{OrderGraph, is_difference};
use super::tuning::GRAPH_ROWS;
use super::{Constraint, Relation, entail};
use crate::budget::{Budget, Interrupt};

/// The positions, ascending, of inequalities and disequalities that can all be dropped. The rows
/// have a solution. Differences take a transitive reduction, and other rows one LP problem each.
pub(super) fn redundant(rows: &[&Constraint], budget: &Budget) -> Result<Vec<usize>, Interrupt> {
    let suits_graph = rows.len() >= GRAPH_ROWS
        && rows.iter().all(|row| is_difference(row) || row.modulus().is_some());
    let graph = if suits_graph { OrderGraph::new(rows, budget)? } else { None };
    let Some(mut graph) = graph else { return entail::redundant(rows, budget) };
    let mut gone = graph.reduce(rows, budget)?;
    let (places, unequal): (Vec<_>, Vec<_>) =
        rows.iter().copied().enumerate().filter(|(_, row)| *row.relation() == Relation::Ne).unzip();
    graph.entail(&unequal, budget, |at, _| gone.push(places[at]))?;
    gone.sort_unstable();
    Ok(gone)
}
