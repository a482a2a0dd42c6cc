//! Counters that wrap around, such as `x' = (x + 7) % 65536`.
//!
//! Suppose that a cycle reads a variable only in congruences and in bounds that leave room for
//! every residue. Then the bounds do no more than pick a representative. A leap can ignore them, so
//! that it reaches a whole coset at once, and the trace takes the representatives afterwards.

use crate::arith::{Constraint, Int, Linear, Rat, Relation, Var};
use crate::search::tuning::MOST_UNWRAPPED_STATES;
use crate::trace::rounds::{Segment, State};

/// A variable that keeps to `low..low + modulus`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Wrap {
    pub(super) var: Var,
    low: Int,
    pub(super) modulus: Int,
}

impl Wrap {
    /// How `var` wraps in the rows of a cycle, if it does. `is_copy` accepts its copy in any block.
    pub(super) fn find(
        var: Var,
        rows: &[Constraint],
        is_copy: impl Fn(Var) -> bool,
    ) -> Option<Wrap> {
        let mut modulus = Int::ONE;
        let (mut lows, mut highs) = (Vec::new(), Vec::new());
        let mut is_stepped = false;
        for row in rows.iter().filter(|row| row.vars().any(&is_copy)) {
            let Linear { terms, constant } = row.expr();
            match (&terms[..], row.modulus()) {
                (_, Some(own)) => {
                    modulus = modulus.lcm(own);
                    is_stepped |= row.vars().filter(|var| is_copy(*var)).count() > 1;
                }
                ([_], None) if row.is_inequality() && row.is_upper() => highs.push(-constant),
                ([_], None) if row.is_inequality() => lows.push(constant.clone()),
                // A step that leaves it as it is.
                ([(_, a), (_, b)], None)
                    if row.is_equality()
                        && *a == -b
                        && constant.is_zero()
                        && row.vars().all(&is_copy) => {}
                _ => return None,
            }
        }
        let (low, high) = (lows.into_iter().max()?, highs.into_iter().min()?);
        let has_room = &low + &modulus <= &high + &Int::ONE;
        (var.is_integer() && is_stepped && has_room).then_some(Wrap { var, low, modulus })
    }

    /// That a copy of the variable is the representative of its residue.
    pub(super) fn range(&self, copy: Var) -> [Result<Constraint, bool>; 2] {
        let above = Linear::from(copy).offset(&-&self.low);
        let beyond = above.clone().offset(&-&self.modulus);
        [Constraint::new(above.negated(), Relation::Le), Constraint::new(beyond, Relation::Lt)]
    }

    pub(super) fn representative(&self, value: &Rat) -> Rat {
        (&self.low + &(&value.floor() - &self.low).modulo(&self.modulus)).into()
    }

    /// The number nearest to zero that is congruent to `gain`.
    fn least_gain(&self, gain: &Rat) -> Int {
        let half = self.modulus.div_floor(&2.into());
        &(&gain.floor() + &half).modulo(&self.modulus) - &half
    }

    /// The rounds, from one that has `value`, before a non-zero `gain` takes it out of range.
    fn rounds_in_range(&self, value: &Rat, gain: &Int) -> Int {
        let above = &value.floor() - &self.low;
        let room = if gain.is_negative() { above } else { &(&self.modulus - &Int::ONE) - &above };
        &room.div_floor(&gain.abs()) + &Int::ONE
    }
}

/// An outermost loop in which some variables wrap. Each wrap comes with the variable's position.
pub(super) struct WrappingLoop<'w> {
    pub(super) body: Vec<Segment>,
    pub(super) wraps: Vec<(usize, &'w Wrap)>,
}

impl WrappingLoop<'_> {
    /// Its rounds as plain loops, one from each wrap to the next. That pattern repeats once every
    /// variable is back where it began, which makes an outer loop. `None` if they are too many.
    pub(super) fn unwrapped(mut self, rounds: &Int) -> Option<Vec<Segment>> {
        let mut period = Int::ONE;
        each_state(&mut self.body, &mut |state| {
            for (at, wrap) in &self.wraps {
                let gain = wrap.least_gain(&state.adds[0][*at]);
                period = period.lcm(&wrap.modulus.div_floor(&wrap.modulus.gcd(&gain)));
                state.adds[0][*at] = gain.into();
            }
        });
        let periods = rounds.div_floor(&period);
        if periods <= Int::ONE {
            return self.between_wraps(Int::ZERO, rounds);
        }
        let mut body = self.between_wraps(Int::ZERO, &period)?;
        each_state(&mut body, &mut |state| {
            let mut adds: Vec<_> = state.adds[0].iter().map(|gain| gain.times(&period)).collect();
            self.wraps.iter().for_each(|(at, _)| adds[*at] = Rat::ZERO);
            state.adds.insert(0, adds);
        });
        let rest = self.between_wraps(&periods * &period, rounds)?;
        Some([Segment::Loop { rounds: periods, body }].into_iter().chain(rest).collect())
    }

    /// The rounds from `round` up to `end`.
    fn between_wraps(&self, mut round: Int, end: &Int) -> Option<Vec<Segment>> {
        let mut segments = Vec::new();
        let mut states = 0;
        while round < *end {
            let mut body = self.body.clone();
            let mut rounds = end - &round;
            each_state(&mut body, &mut |State { first, adds }| {
                states += 1;
                for (value, gain) in first.iter_mut().zip(&adds[0]) {
                    *value = &*value + &gain.times(&round);
                }
                for (at, wrap) in &self.wraps {
                    first[*at] = wrap.representative(&first[*at]);
                    let gain = adds[0][*at].floor();
                    if !gain.is_zero() {
                        rounds = wrap.rounds_in_range(&first[*at], &gain).min(rounds.clone());
                    }
                }
            });
            if states > MOST_UNWRAPPED_STATES {
                return None;
            }
            round = &round + &rounds;
            segments.push(Segment::Loop { rounds, body });
        }
        Some(segments)
    }
}

fn each_state(segments: &mut [Segment], visit: &mut dyn FnMut(&mut State)) {
    for segment in segments {
        match segment {
            Segment::State(state) => visit(state),
            Segment::Loop { body, .. } => each_state(body, visit),
        }
    }
}
