//! The checks on what the searches claim. They use new solvers, and none of the searches' images,
//! entailments or eliminations.

mod closure;
mod progress;
mod sentence;
#[cfg(test)]
#[cfg(feature = "xml")]
mod tests;

pub(super) use closure::{reachable, trap};
pub(super) use progress::completion;

use super::widening::OMEGA;
use super::{Tokens, Transition};

/// Whether `to` holds every marking that the transition can make of `from`, where ω is any number.
fn leads(transition: &Transition, from: &[Tokens], to: &[Tokens]) -> bool {
    let mut counts: Vec<i64> = from.iter().map(|count| i64::from(*count)).collect();
    transition.effect().iter().for_each(|(place, change)| counts[place.index()] += change);
    (0..from.len())
        .all(|at| to[at] == OMEGA || from[at] != OMEGA && counts[at] == i64::from(to[at]))
}
