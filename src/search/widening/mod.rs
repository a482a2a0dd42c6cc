//! Beyond finite memory: what to do when histories would never repeat.
//!
//! [`refute`] and [`cover`] guess weaker histories. A guess is
//! never trusted. UNSAT needs a set of states that the solver has shown to hold `init`, to be closed
//! under `step` and to miss `stop`. No guess takes part in a trace.

mod abstraction;
mod grid;
mod region;
mod shapes;

use super::pdr;
use super::proof::{Invariant, Proof};
use super::technique::{Finding, Task};
use crate::arith::{Linear, Var};
use crate::budget::{Budget, Interrupt};
use crate::system::{Cube, System, Tense};
use abstraction::Abstraction;
use shapes::{Detail, Shapes};

/// The ticks allowed to one abstraction.
const ATTEMPT: u64 = 10_000_000;

/// Whether some step can compute a new value. If steps only copy and compare, PRUNE is enough.
pub(super) fn applies(system: &System) -> bool {
    let layout = system.layout;
    let time = |var: Var| (layout.tense(var), layout.source(var).map(|(_, previous)| previous));
    system.circuit.atoms().filter(|atom| atom.modulus().is_none()).any(|atom| {
        let Linear { terms, constant } = atom.expr();
        // Over the integers, `<` is written as `<=` with a gap of one.
        let is_order = constant.is_zero()
            || constant.is_unit() && atom.is_inequality() && atom.expr().is_integer();
        let is_plain = matches!(&terms[..], [(_, a), (_, b)] if *a == -b) && is_order;
        !is_plain && terms.iter().any(|term| time(term.0) != time(terms[0].0))
    })
}

/// Regions that hold every successor of `frontier` and of themselves, and that miss `stop`.
/// With them, PRUNE closes every branch of the tableau.
pub(super) fn cover(
    system: &System,
    frontier: &[&Cube],
    budget: &Budget,
) -> Result<Option<Vec<Cube>>, Interrupt> {
    Ok(enclose(system, Some(frontier), budget)?.ok())
}

/// Generalises from `init`. If that is too coarse, lemmas learned backwards refine it.
pub(super) fn refute(task: &Task, budget: &Budget) -> Result<Finding, Interrupt> {
    match enclose(&task.system, None, budget)? {
        Ok(cubes) => Ok(Finding::Closed(Proof::Invariant(Invariant::union(cubes)))),
        Err(None) => Ok(Finding::Nothing),
        Err(known) => pdr::search(task, Tense::Next, known, budget),
    }
}

/// Ever finer closed sets of regions, until one misses `stop`. Fails with the last, if any.
fn enclose(
    system: &System,
    frontier: Option<&[&Cube]>,
    budget: &Budget,
) -> Result<Result<Vec<Cube>, Option<Vec<Cube>>>, Interrupt> {
    let mut shapes = Shapes::new(system, budget)?;
    let mut known = None;
    for detail in Detail::ALL {
        if !shapes.refine(detail, budget)? {
            continue;
        }
        let mut abstraction = Abstraction::new(system, &mut shapes, frontier, budget);
        match budget.within(ATTEMPT, || abstraction.close())?.flatten() {
            Some(cubes) if !abstraction.meets_stop()? => return Ok(Ok(cubes)),
            Some(cubes) => known = Some(cubes),
            None if shapes.grain.is_some() => {}
            None => break,
        }
    }
    Ok(Err(known))
}
