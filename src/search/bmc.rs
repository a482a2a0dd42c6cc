//! Bounded model checking (Biere, Cimatti, Clarke and Zhu, TACAS 1999). `--stats` calls it
//! "unrolling".
//!
//! Invariant: the solver's models are the runs of `steps` steps from `init`, and no shorter run
//! meets `stop`. So the first trace is a shortest one, and if the solver has no model left, there
//! is no trace at all.

use super::decision::Doubt;
use super::proof::Proof;
use super::technique::{Finding, Task};
use super::tuning::LARGEST_UNROLLING;
use super::unrolling::Unrolling;
use crate::budget::{Budget, Interrupt};
use crate::history::Part;
use crate::smt::Edge;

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
        } else if unrolling.size() > LARGEST_UNROLLING {
            break;
        }
        unrolling.extend(Part::Step)?;
    }
    Ok(Finding::Nothing)
}
