//! Abstract interpretation with widening (Cousot and Cousot, POPL 1977). `--stats` calls it
//! "generalisation".
//!
//! Where histories would never repeat, it guesses weaker ones, called *regions*. Invariant: a set
//! of regions is handed on only after the solver has found no step out of it. If it also misses
//! `stop`, it proves UNSAT. No region takes part in a trace.
//!
//! [`abstraction`] grows the regions, [`region`] joins and widens one of them, and [`templates`]
//! says which bounds and case splits they may use. An attempt that meets `stop` is repeated with
//! more.

mod abstraction;
mod grid;
mod hull;
mod latches;
mod region;
mod templates;

use super::pdr;
use super::proof::{Invariant, Proof};
use super::technique::{Finding, Task};
use super::tuning::ABSTRACTION_ATTEMPT;
use crate::budget::{Budget, Interrupt};
use crate::system::{Cube, System, Tense};
use abstraction::Abstraction;
use latches::Latches;
use templates::{Detail, Templates};

/// The outcome of widening.
enum Enclosure {
    /// Regions that no step leaves, and that miss `stop`.
    Safe(Vec<Cube>),
    /// Regions that no step leaves, but that meet `stop`.
    Coarse(Vec<Cube>),
    /// The regions grew too many, or took too long.
    None,
}

/// Regions that contain every successor of `frontier` and of themselves, and that miss `stop`. With
/// the tableau's kept nodes, they make an invariant.
pub(super) fn cover(
    system: &System,
    frontier: &[&Cube],
    budget: &Budget,
) -> Result<Option<Vec<Cube>>, Interrupt> {
    Ok(match enclose(system, Some(frontier), budget)? {
        Enclosure::Safe(cubes) => Some(cubes),
        Enclosure::Coarse(_) | Enclosure::None => None,
    })
}

/// Widens from `init`. If the regions meet `stop`, backward PDR goes on within them.
pub(super) fn refute(task: &Task, budget: &Budget) -> Result<Finding, Interrupt> {
    match enclose(&task.system, None, budget)? {
        Enclosure::Safe(cubes) => Ok(Finding::Closed(Proof::Invariant(Invariant::union(cubes)))),
        Enclosure::Coarse(cubes) => pdr::search(task, Tense::Next, Some(cubes), budget),
        Enclosure::None => Ok(Finding::Nothing),
    }
}

/// Tries ever finer regions, until some are safe.
fn enclose(
    system: &System,
    frontier: Option<&[&Cube]>,
    budget: &Budget,
) -> Result<Enclosure, Interrupt> {
    let close = |templates: &mut Templates<'_>| {
        let mut abstraction = Abstraction::new(templates, frontier, budget);
        Ok(match budget.within(ABSTRACTION_ATTEMPT, || abstraction.close())?.flatten() {
            Some(cubes) if abstraction.meets_stop()? => Enclosure::Coarse(cubes),
            Some(cubes) => Enclosure::Safe(cubes),
            None => Enclosure::None,
        })
    };
    let mut templates = Templates::new(system, budget)?;
    let latches = Latches::new(system, budget)?;
    let with_hulls = |templates: &Templates<'_>| match templates.with_hulls(&latches) {
        Some(mut templates) => close(&mut templates),
        None => Ok(Enclosure::None),
    };
    // Hulls cost more than bounds, so they come late, unless they leave out most of the state.
    let starts_with_hulls = 2 * latches.vars.len() < templates.vars.len();
    let mut best = if starts_with_hulls { with_hulls(&templates)? } else { Enclosure::None };
    let unguarded = (!starts_with_hulls).then(|| templates.clone());
    for detail in Detail::ALL {
        if matches!(best, Enclosure::Safe(_)) {
            return Ok(best);
        } else if templates.refine(detail, budget)? {
            match close(&mut templates)? {
                Enclosure::None if templates.grain.is_some() => {}
                Enclosure::None => break,
                finer => best = finer,
            }
        }
    }
    let guarded = (!templates.guards.is_empty()).then_some(templates);
    for templates in unguarded.iter().chain(&guarded) {
        if matches!(best, Enclosure::Safe(_)) {
            break;
        }
        let hulls = with_hulls(templates)?;
        if matches!(hulls, Enclosure::Safe(_)) || matches!(best, Enclosure::None) {
            best = hulls;
        }
    }
    Ok(best)
}
