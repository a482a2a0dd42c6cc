//! A run that is too long to write out, as loops whose rounds add constants.
//!
//! Loops may hold loops. The value at an instant is its value in the first round of every loop
//! around it, plus what each of those loops has added since.

mod atoms;
mod check;
#[cfg(test)]
mod tests;
pub(crate) mod write;

use std::time::Instant;

use num_bigint::BigInt;

use super::{Column, Run};
use crate::arith::{Int, Rat};
use crate::budget::{Interrupt, Limits};
use crate::logic::spec::Spec;
pub(crate) use check::truth;

/// A run with more values than this is given as [`Rounds`].
pub(crate) const MOST_VALUES: i64 = 10_000_000;

/// A value for each variable, by `VarId`. Truth is 1 and falsity 0.
pub(crate) type Values = Vec<Rat>;

/// One instant, in every round of the loops around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct State {
    pub(crate) first: Values,
    /// What one round adds, for each loop around it, outermost first. Nothing is added to a `Bool`.
    pub(crate) adds: Vec<Values>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Segment {
    State(State),
    /// It has at least one round, and its body at least one segment.
    Loop {
        rounds: Int,
        body: Vec<Segment>,
    },
}

/// Invariant: there is a segment. Every symbol is zero or false everywhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rounds {
    pub(crate) segments: Vec<Segment>,
}

impl State {
    /// A variable's value in the given round of each loop, counted from 0.
    fn value(&self, variable: usize, rounds: &[Int]) -> Rat {
        let gains = self.adds.iter().zip(rounds).map(|(adds, round)| adds[variable].times(round));
        gains.fold(self.first[variable].clone(), |sum, gain| &sum + &gain)
    }
}

impl Segment {
    fn len(&self) -> Int {
        match self {
            Segment::State(_) => Int::ONE,
            Segment::Loop { rounds, body } => rounds * &instants(body),
        }
    }
}

fn instants(segments: &[Segment]) -> Int {
    segments.iter().fold(Int::ZERO, |sum, segment| &sum + &segment.len())
}

impl Rounds {
    /// The number of instants.
    pub(crate) fn len(&self) -> Int {
        instants(&self.segments)
    }

    /// The same, or `usize::MAX` if that is less.
    pub(crate) fn size(&self) -> usize {
        self.len().to_big().try_into().unwrap_or(usize::MAX)
    }

    /// The value of a variable, by `VarId`, at an instant, if that exists.
    pub(crate) fn value(&self, variable: usize, instant: usize) -> Option<Rat> {
        Some(self.at(&BigInt::from(instant).into())?.swap_remove(variable))
    }

    fn at(&self, instant: &Int) -> Option<Values> {
        if instant.is_negative() {
            return None;
        }
        let mut offset = instant.clone();
        let mut rounds = Vec::new();
        let mut segments = self.segments.iter();
        loop {
            let segment = segments.next()?;
            let len = segment.len();
            match segment {
                _ if offset >= len => offset = &offset - &len,
                Segment::State(state) => {
                    return Some(
                        (0..state.first.len()).map(|at| state.value(at, &rounds)).collect(),
                    );
                }
                Segment::Loop { body, .. } => {
                    let period = instants(body);
                    rounds.push(offset.div_floor(&period));
                    offset = offset.modulo(&period);
                    segments = body.iter();
                }
            }
        }
    }

    /// Every instant, unless that would take more than [`MOST_VALUES`].
    pub(crate) fn written_out(
        &self,
        spec: &Spec,
        rigid: bool,
        limits: &Limits,
    ) -> Result<Option<Run>, Interrupt> {
        let len = self.len();
        let values = &len * &Int::from(spec.variables.len().max(1) as i64);
        let Some(len) = len.to_usize().filter(|_| values <= Int::from(MOST_VALUES)) else {
            return Ok(None);
        };
        let run = Run::blank(spec, len, rigid);
        let mut writer = Writer { run, instant: 0, rounds: Vec::new(), limits };
        writer.write(&self.segments)?;
        Ok(Some(writer.run))
    }
}

fn set(column: &mut Column, instant: usize, value: Rat) {
    match column {
        Column::Truths(truths) => truths[instant] = !value.is_zero(),
        Column::Numbers(numbers) => numbers[instant] = value,
    }
}

struct Writer<'a> {
    run: Run,
    /// The next instant to write, and the round that each loop around it is in.
    instant: usize,
    rounds: Vec<Int>,
    limits: &'a Limits,
}

impl Writer<'_> {
    const INSTANTS_PER_POLL: usize = 1 << 14;

    fn write(&mut self, segments: &[Segment]) -> Result<(), Interrupt> {
        for segment in segments {
            match segment {
                Segment::State(state) => {
                    for (at, column) in self.run.columns.iter_mut().enumerate() {
                        set(column, self.instant, state.value(at, &self.rounds));
                    }
                    self.instant += 1;
                    if self.instant.is_multiple_of(Self::INSTANTS_PER_POLL) {
                        self.limits.check_time(Instant::now())?;
                    }
                }
                Segment::Loop { rounds, body } => {
                    for round in 0..rounds.to_i64().unwrap_or(0) {
                        self.rounds.push(round.into());
                        self.write(body)?;
                        self.rounds.pop();
                    }
                }
            }
        }
        Ok(())
    }
}
