//! One run of one lane: its search, the check of what that finds, and the clock that both move.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use super::shares::{Lane, Windows};
use crate::budget::{Budget, Interrupt, Limits};
use crate::logic::lower::{LONG_WINDOW, Lowered, Side, Style};
use crate::search::decision::Decision;
use crate::search::technique::{Finding, Task, Technique};
use crate::search::tuning::{FREE_CHECK, FREE_CHECK_FACTOR, HUGE_SYSTEM, HUGE_SYSTEM_DELAY};
use crate::search::verify::{Admission, admit};
use crate::search::{acceleration, bmc, delay, pdr, tableau, widening};
use crate::system::{Approximation, System, Tense};

/// The task, with its windows lowered as the lane asks.
fn own_task(lane: Lane, task: &Task, budget: &Budget) -> Result<Task, Interrupt> {
    let (long, crowded) = match lane.windows {
        Windows::Counted => return Ok(task.clone()),
        Windows::WrittenOut => (None, None),
        Windows::Approximated(side) => (Some(LONG_WINDOW), Some(side)),
    };
    let (spec, rigid) = (&task.system.spec, task.system.rigid);
    let is_under = task.approximation == Approximation::Under;
    let side = if is_under { Side::Stronger } else { Side::Weaker };
    let lowered = Lowered::new(spec, &task.roots, Style { side, rigid, long, crowded }, budget)?;
    let system = System::of(spec, lowered, rigid, task.approximation, budget)?;
    Ok(Task { system: Arc::new(system), ..task.clone() })
}

fn search(technique: Technique, task: &Task, budget: &Budget) -> Result<Finding, Interrupt> {
    if technique != Technique::Bmc {
        budget.spend(HUGE_SYSTEM_DELAY * task.system.circuit.len().saturating_sub(HUGE_SYSTEM))?;
    }
    match technique {
        Technique::Tableau => tableau::search(task, budget),
        Technique::Bmc => bmc::search(task, budget),
        Technique::ForwardPdr => pdr::search(task, Tense::Now, None, budget),
        Technique::BackwardPdr => pdr::search(task, Tense::Next, None, budget),
        Technique::Widening => widening::refute(task, budget),
        Technique::Acceleration => acceleration::search(task, budget),
    }
}

/// Checks a finding. If the lane approximates windows, a proof about the stronger system is
/// ignored, and a spurious trace of the weaker one does not count as a bug.
fn admit_from(
    lane: Lane,
    task: &Task,
    finding: Finding,
    budget: &Budget,
) -> Result<Admission, Interrupt> {
    let Windows::Approximated(side) = lane.windows else {
        return admit(task, lane.technique, finding, budget);
    };
    let is_proof = matches!(finding, Finding::Closed(_));
    if is_proof && side == Side::Stronger {
        return Ok(Admission::Empty);
    }
    Ok(match admit(task, lane.technique, finding, budget)? {
        Admission::Decided(Decision::Unknown(_)) => Admission::Empty,
        Admission::Refused(_) if side == Side::Weaker && !is_proof => Admission::Empty,
        admission => admission,
    })
}

/// Told each new reading of a clock. It may block, or end the attempt with [`Interrupt::Spent`].
pub(super) type Pace = Rc<dyn Fn(u64) -> Result<(), Interrupt>>;

/// How an attempt ended, and when.
pub(super) struct Finish {
    pub(super) clock: u64,
    pub(super) admission: Result<Admission, Interrupt>,
}

/// Searches, and checks what is found. A technique that fails the check, or panics, is reported.
pub(super) fn attempt(lane: Lane, task: &Task, limits: &Limits, pace: Pace) -> Finish {
    let technique = lane.technique;
    let reading = Rc::new(Cell::new(0));
    // A budget that moves the clock on from `earlier` ticks, once it has spent `free` ticks.
    let budget = |earlier: u64, free: u64| {
        let (pace, reading) = (pace.clone(), reading.clone());
        let pacer = move |ticks: u64| {
            reading.set(lane.clock(earlier + ticks.saturating_sub(free)));
            pace(reading.get())
        };
        Budget::paced(limits.clone(), Box::new(pacer))
    };
    let search_and_check = || {
        let searching = budget(0, 0);
        let task = &own_task(lane, task, &searching)?;
        let finding =
            delay::search(technique, task, &searching, |task| search(technique, task, &searching))?;
        #[cfg(test)]
        let finding = task.settings.sabotage.iter().fold(finding, |it, spoil| spoil(technique, it));
        let ticks = searching.spent();
        reading.set(lane.clock(ticks));
        // A trace takes as long to evaluate whichever technique found it, so that is all free.
        let free = match finding {
            Finding::Closed(_) => FREE_CHECK + FREE_CHECK_FACTOR * ticks,
            _ => u64::MAX,
        };
        let start = Instant::now();
        let admission = admit_from(lane, task, finding, &budget(ticks, free));
        task.counts.checking.add(u64::try_from(start.elapsed().as_nanos()).unwrap_or(u64::MAX));
        admission
    };
    let admission = catch_unwind(AssertUnwindSafe(search_and_check))
        .unwrap_or_else(|_| Ok(Admission::Refused("it panicked".into())));
    if let Ok(Admission::Refused(cause)) = &admission {
        let name = technique.name();
        limits.monitor.report(format!("the technique `{name}` was dropped, because {cause}"));
    }
    Finish { clock: reading.get(), admission }
}
