//! Abstract interpretation with widening (Cousot and Cousot, POPL 1977). `--stats` calls it
//! "generalisation".
//!
//! Where histories would never repeat, it guesses weaker ones, called regions. Invariant: a set of
//! regions is handed on only after the solver has found no step out of it. If it also misses `stop`,
//! it proves UNSAT. No region takes part in a trace.

mod abstraction;
mod grid;
mod hull;
mod memory;
mod region;
mod shapes;

use super::pdr;
use super::proof::{Invariant, Proof};
use super::technique::{Finding, Task};
use super::tuning::{ABSTRACTION_ATTEMPT, SHORT_PERIOD};
use crate::arith::{Constraint, Int, Linear, Var};
use crate::budget::{Budget, Interrupt};
use crate::system::{Cube, System, Tense};
use abstraction::Abstraction;
use memory::Memory;
use shapes::{Detail, Shapes};

/// The outcome of widening.
enum Enclosure {
    /// Regions that no step leaves, and that miss `stop`.
    Safe(Vec<Cube>),
    /// Regions that no step leaves, but that meet `stop`.
    Coarse(Vec<Cube>),
    /// The regions grew too many, or took too long.
    None,
}

/// Whether histories could be very many. If steps only copy and compare, PRUNE is enough.
pub(super) fn applies(system: &System) -> bool {
    computes_values(system) || steps_through_many_residues(system)
}

/// Whether the congruences between two instants have a long period together.
pub(super) fn steps_through_many_residues(system: &System) -> bool {
    let reads =
        |atom: &Constraint, tense| atom.vars().any(|v| system.layout.tense(v) == Some(tense));
    let steps = system.circuit.atoms().filter(|a| reads(a, Tense::Now) && reads(a, Tense::Next));
    let mut period = Int::ONE;
    steps.filter_map(Constraint::modulus).any(|modulus| {
        period = period.lcm(modulus);
        period > SHORT_PERIOD.into()
    })
}

fn computes_values(system: &System) -> bool {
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
    let close = |shapes: &mut Shapes<'_>| {
        let mut abstraction = Abstraction::new(shapes, frontier, budget);
        Ok(match budget.within(ABSTRACTION_ATTEMPT, || abstraction.close())?.flatten() {
            Some(cubes) if abstraction.meets_stop()? => Enclosure::Coarse(cubes),
            Some(cubes) => Enclosure::Safe(cubes),
            None => Enclosure::None,
        })
    };
    let mut shapes = Shapes::new(system, budget)?;
    let memory = Memory::new(system, budget)?;
    let with_hulls = |shapes: &Shapes<'_>| match shapes.with_hulls(&memory) {
        Some(mut shapes) => close(&mut shapes),
        None => Ok(Enclosure::None),
    };
    // Hulls cost more than bounds, so they come late, unless they leave out most of the state.
    let starts_with_hulls = 2 * memory.vars.len() < shapes.vars.len();
    let mut best = if starts_with_hulls { with_hulls(&shapes)? } else { Enclosure::None };
    let unguarded = (!starts_with_hulls).then(|| shapes.clone());
    for detail in Detail::ALL {
        if matches!(best, Enclosure::Safe(_)) {
            return Ok(best);
        } else if shapes.refine(detail, budget)? {
            match close(&mut shapes)? {
                Enclosure::None if shapes.grain.is_some() => {}
                Enclosure::None => break,
                finer => best = finer,
            }
        }
    }
    let guarded = (!shapes.guards.is_empty()).then_some(shapes);
    for shapes in unguarded.iter().chain(&guarded) {
        if matches!(best, Enclosure::Safe(_)) {
            break;
        }
        let hulls = with_hulls(shapes)?;
        if matches!(hulls, Enclosure::Safe(_)) || matches!(best, Enclosure::None) {
            best = hulls;
        }
    }
    Ok(best)
}
