//! Each technique's place in the portfolio: whether it runs, how its clock goes, how it is called.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Instant;

use crate::budget::{Budget, Interrupt, Limits};
use crate::search::technique::{Finding, Task, Technique};
use crate::search::tuning::{
    BMC_START, FREE_CHECK, FREE_CHECK_FACTOR, HUGE_SYSTEM, HUGE_SYSTEM_DELAY, LOOPS_PROBATION,
    LOOPS_START, PDR_START, TABLEAU_PRIME,
};
use crate::search::verify::{Admission, admit};
use crate::search::{acceleration, bmc, delay, pdr, tableau, widening};
use crate::system::{System, Tense};

pub(in crate::search) fn applies(technique: Technique, system: &System) -> bool {
    match technique {
        Technique::Widening => widening::applies(system),
        Technique::Acceleration => system.definitions.is_empty() && widening::applies(system),
        _ => true,
    }
}

/// Where a technique's clock stands after so many ticks. A clock that goes twice as fast gives
/// half a share of the work.
pub(super) fn clock(technique: Technique, ticks: u64) -> u64 {
    match technique {
        Technique::Tableau => ticks + ticks.saturating_sub(TABLEAU_PRIME),
        Technique::Bmc => BMC_START + ticks,
        Technique::ForwardPdr | Technique::BackwardPdr => PDR_START + ticks,
        Technique::Widening | Technique::Acceleration => {
            LOOPS_START + 2 * ticks + 6 * ticks.min(LOOPS_PROBATION)
        }
    }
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

/// Told each new reading of a clock. It may block, or end the attempt with [`Interrupt::Spent`].
pub(super) type Pace = Rc<dyn Fn(u64) -> Result<(), Interrupt>>;

/// How an attempt ended, and when.
pub(super) struct Lap {
    pub(super) clock: u64,
    pub(super) admission: Result<Admission, Interrupt>,
}

/// Searches, and checks what is found. A technique that fails the check, or panics, is reported.
pub(super) fn attempt(technique: Technique, task: &Task, limits: &Limits, pace: Pace) -> Lap {
    let reading = Rc::new(Cell::new(0));
    // A budget whose ticks beyond `free` are added to `earlier` ones.
    let budget = |earlier: u64, free: u64| {
        let (pace, reading) = (pace.clone(), reading.clone());
        let pacer = move |ticks: u64| {
            reading.set(clock(technique, earlier + ticks.saturating_sub(free)));
            pace(reading.get())
        };
        Budget::paced(limits.clone(), Box::new(pacer))
    };
    let search_and_check = || {
        let searching = budget(0, 0);
        let finding =
            delay::search(technique, task, &searching, |task| search(technique, task, &searching))?;
        #[cfg(test)]
        let finding = task.settings.sabotage.iter().fold(finding, |it, spoil| spoil(technique, it));
        let ticks = searching.spent();
        reading.set(clock(technique, ticks));
        // A trace takes as long to evaluate whichever technique found it, so that is all free.
        let free = match finding {
            Finding::Closed(_) => FREE_CHECK + FREE_CHECK_FACTOR * ticks,
            _ => u64::MAX,
        };
        let start = Instant::now();
        let admission = admit(task, technique, finding, &budget(ticks, free));
        task.counts.checking.add(u64::try_from(start.elapsed().as_nanos()).unwrap_or(u64::MAX));
        admission
    };
    let admission = catch_unwind(AssertUnwindSafe(search_and_check))
        .unwrap_or_else(|_| Ok(Admission::Refused("it panicked".into())));
    if let Ok(Admission::Refused(cause)) = &admission {
        let name = technique.name();
        limits.monitor.report(format!("the technique `{name}` was dropped, because {cause}"));
    }
    Lap { clock: reading.get(), admission }
}
