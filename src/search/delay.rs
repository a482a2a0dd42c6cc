//! Runs a technique on the system in which a step may last many instants, where windows are long.

use std::sync::Arc;

use super::decision::Doubt;
use super::proof::Proof;
use super::technique::{Finding, Task, Technique};
use crate::budget::{Budget, Interrupt};

/// What `technique` finds by `search`, in terms of the task's own system.
pub(super) fn search(
    technique: Technique,
    task: &Task,
    budget: &Budget,
    search: impl FnOnce(&Task) -> Result<Finding, Interrupt>,
) -> Result<Finding, Interrupt> {
    // The techniques for loops find such steps themselves, and a bound counts single instants.
    let is_stepwise = matches!(
        technique,
        Technique::Tableau | Technique::Bmc | Technique::ForwardPdr | Technique::BackwardPdr
    );
    let is_wanted = is_stepwise && task.settings.bound.is_none();
    let delayed = if is_wanted { task.system.with_delays(budget)? } else { None };
    let Some(system) = delayed.map(Arc::new) else { return search(task) };
    Ok(match search(&Task { system: system.clone(), ..task.clone() })? {
        Finding::Trace(run) => match system.written_out(run) {
            Some(run) => Finding::Trace(run),
            None => Finding::Doubt(Doubt::TraceTooLong),
        },
        // It counts steps, which says nothing about instants.
        Finding::Closed(Proof::Depth(_)) => Finding::Nothing,
        other => other,
    })
}
