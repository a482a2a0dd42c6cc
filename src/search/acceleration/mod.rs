//! Loop acceleration (Boigelot and Wolper, *Symbolic Verification with Periodic Sets*, CAV 1994).
//! `--stats` calls it "leaping".
//!
//! A *leap* is any number of rounds of a cycle that adds constants, as one linear move: `x < 9 &
//! x' = x + 2` becomes `x + 2(n - 1) < 9 & x' = x + 2n`. A cycle may contain leaps, so loops nest.
//! Invariant: every solution of a leap is a stretch of a real run.
//!
//! Two searches take turns. [`forward`] grows the set of reachable states, and gives traces and
//! invariants. [`bounded`] asks a solver for a short path of moves, and gives traces.
//!
//! [`cycle`] turns a cycle into leaps, and [`trace`] turns a path with leaps into a trace. The
//! tableau uses the [`Accelerator`] too, for steps through the residues of a large modulus.

mod accelerator;
mod bounded;
mod cycle;
mod entailment;
mod forward;
mod graph;
mod moves;
#[cfg(test)]
mod tests;
mod trace;
mod wrapping;

use super::technique::{Finding, Task};
use super::tuning::{FIRST_LEAPING_TURN, FORWARD_OVERRUN, FORWARD_TURNS, LEAPING_TURNS};
use crate::budget::{Budget, Interrupt};
pub(super) use accelerator::{Accelerator, Images};
use forward::Forward;
use graph::Graph;

pub(super) fn search(task: &Task, budget: &Budget) -> Result<Finding, Interrupt> {
    let system = &*task.system;
    let mut forward = Some(Forward::new(system, budget));
    let mut graph = None;
    for turn in 0..LEAPING_TURNS {
        let ticks = FIRST_LEAPING_TURN << turn;
        if let Some(search) = &mut forward {
            match budget.within(FORWARD_OVERRUN * ticks, || search.search(FORWARD_TURNS * ticks))? {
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
            return Ok(trace::along(&graph.moves, &path, budget)?.unwrap_or(Finding::Nothing));
        }
    }
    Ok(Finding::Nothing)
}
