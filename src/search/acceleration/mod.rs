//! Loop acceleration (Boigelot and Wolper, *Symbolic Verification with Periodic Sets*, CAV 1994).
//! `--stats` calls it "leaping".
//!
//! A *leap* is any number of rounds of a cycle that adds constants, as one linear move. A cycle may
//! hold leaps, so loops nest. Invariant: every solution of a leap is a stretch of a real run.
//!
//! Two searches take turns. [`forward`] grows the set of reachable states, and gives traces and
//! invariants. [`bounded`] asks a solver for a short path of moves, and gives traces.

mod bounded;
mod cover;
mod cycle;
mod forward;
mod graph;
mod moves;
#[cfg(test)]
mod tests;
mod tree;
mod witness;
mod wrapping;

use super::technique::{Finding, Task};
use super::tuning::{FIRST_LEAPING_TURN, LEAPING_TURNS};
use crate::budget::{Budget, Interrupt};
use forward::Forward;
use graph::Graph;
pub(super) use tree::{Accelerator, Images};

pub(super) fn search(task: &Task, budget: &Budget) -> Result<Finding, Interrupt> {
    let system = &*task.system;
    let mut forward = Some(Forward::new(system, budget));
    let mut graph = None;
    for turn in 0..LEAPING_TURNS {
        let ticks = FIRST_LEAPING_TURN << turn;
        if let Some(search) = &mut forward {
            match budget.within(8 * ticks, || search.search(2 * ticks))? {
                Some(None) => {}
                // It has no more to offer, or it is stuck in a single query.
                Some(Some(Finding::Nothing)) | None => forward = None,
                Some(Some(finding)) => return Ok(finding),
            }
        }
        let graph = match &mut graph {
            Some(graph) => graph,
            None => graph.insert(Graph::new(system, budget)?),
        };
        budget.within(ticks, || graph.add_cycles(turn + 1))?;
        if !graph.leaps.is_empty()
            && let Some(path) = budget.within(ticks, || bounded::search(graph, budget))?
        {
            return Ok(witness::trace(&graph.moves, &path, budget)?.unwrap_or(Finding::Nothing));
        }
    }
    Ok(Finding::Nothing)
}
