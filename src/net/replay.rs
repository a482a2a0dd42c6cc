//! The check on every firing sequence: the evaluator judges it against the net's translation.

use super::sequence::Firing;
use super::{Halt, Marking, Net, Tokens, Type, ensure};
use crate::arith::Rat;
use crate::budget::Budget;
use crate::logic::spec::Spec;
use crate::trace::{Column, Evaluator, Run, Truth};

/// A firing sequence that the net allows.
#[derive(Clone, Debug)]
pub(crate) struct Replay {
    pub(crate) firings: Vec<Firing>,
    /// The same as a trace of the translation, with one instant more.
    pub(crate) run: Run,
    /// The state that it ends in.
    pub(crate) marking: Marking,
    pub(crate) values: Vec<Rat>,
}

/// `spec` is the translation of `net`. Its variables are the transition just fired, the places and
/// the data, in that order. Its last requirement asks for a final marking, and is left out.
pub(super) fn replay(
    net: &Net,
    spec: &Spec,
    firings: Vec<Firing>,
    budget: &Budget,
) -> Result<Replay, Halt> {
    let width = 1 + net.places.len() + net.variables.len();
    ensure(spec.variables.len() == width, "the specification is not that of the net")?;
    let mut run = Run::blank(spec, firings.len() + 1, true);
    let mut tokens: Vec<i64> = net.initial.iter().map(|count| i64::from(*count)).collect();
    let mut values: Vec<_> =
        net.variables.iter().map(|variable| variable.initial.clone()).collect();
    record(&mut run, 0, 0, &tokens, &values);
    for (firing, instant) in firings.iter().zip(1..) {
        budget.spend(4 * width)?;
        let transition = &net.transitions[firing.transition.index()];
        transition.effect().iter().for_each(|(place, change)| tokens[place.index()] += change);
        for (id, value) in transition.writes.iter().zip(&firing.values) {
            values[id.index()] = match net.variables[id.index()].kind {
                Type::Boolean => i64::from(value.is_positive()).into(),
                _ => value.clone(),
            };
        }
        record(&mut run, instant, 1 + firing.transition.index(), &tokens, &values);
    }
    let mut evaluator = Evaluator::new(spec, &run, budget);
    for root in spec.roots().into_iter().rev().skip(1) {
        ensure(evaluator.at(root, 0)? == Truth::True, "the evaluator rejects a firing sequence")?;
    }
    let marking: Result<_, _> = tokens.into_iter().map(Tokens::try_from).collect();
    let marking = marking.map_err(|_| Halt::Flaw("a count of tokens is out of range"))?;
    Ok(Replay { firings, run, marking, values })
}

fn record(run: &mut Run, instant: usize, fired: usize, tokens: &[i64], values: &[Rat]) {
    let counts = std::iter::once(fired as i64).chain(tokens.iter().copied()).map(Rat::from);
    for (column, value) in run.columns.iter_mut().zip(counts.chain(values.iter().cloned())) {
        match column {
            Column::Truths(truths) => truths[instant] = !value.is_zero(),
            Column::Numbers(numbers) => numbers[instant] = value,
        }
    }
}
