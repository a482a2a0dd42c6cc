//! Bounded model checking: the steps side by side in one solver, one more at a time.
//!
//! It finds a shortest trace, and shows that there is none if every run dies out.

use super::decision::Doubt;
use super::proof::Proof;
use super::technique::{Finding, Task};
use super::unrolling::Unrolling;
use crate::budget::{Budget, Interrupt};
use crate::history::Part;
use crate::smt::Edge;

/// Beyond this many gates and values, the memory is better left to the tableau.
const ROOM: usize = 1_000_000;

pub(super) fn search(task: &Task, budget: &Budget) -> Result<Finding, Interrupt> {
    let mut unrolling = Unrolling::new(&task.system, budget);
    unrolling.extend(Part::Init)?;
    for steps in 0usize.. {
        budget.limits().monitor.reach(steps);
        let stop = unrolling.stop()?;
        if stop != Edge::FALSE && unrolling.solver.solve(&[stop], budget)? {
            return Ok(Finding::Trace(unrolling.run()));
        }
        let solver = &mut unrolling.solver;
        if solver.is_inconsistent() || steps.is_power_of_two() && !solver.solve(&[], budget)? {
            return Ok(Finding::Closed(Proof::Depth(steps)));
        } else if task.settings.bound == Some(steps) {
            return Ok(Finding::Doubt(Doubt::Bound));
        } else if unrolling.size() > ROOM {
            break;
        }
        unrolling.extend(Part::Step)?;
    }
    Ok(Finding::Nothing)
}
