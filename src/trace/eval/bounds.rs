//! Interval arithmetic over blocks of instants, for a comparison that reads frozen variables.
//!
//! Each subterm that reads the run, and no frozen variable, has its least and greatest value in
//! every block of a binary tree. Under given frozen values those bound both sides of the comparison,
//! and a block in which the bounds rule it out is passed over whole.

use std::ops::Range;

use super::Evaluator;
use super::sieve::Order;
use crate::arith::Rat;
use crate::budget::Interrupt;
use crate::logic::spec::{Comparison, Term, TermId};

/// Positions in a block of the lowest level.
const BLOCK: usize = 4;
/// The most subterms of a comparison that gets bounds.
const TERMS: usize = 64;

/// Both ends are in it.
#[derive(Clone)]
struct Interval {
    low: Rat,
    high: Rat,
}

/// A term, down to the subterms that read only the run or only frozen variables.
enum Shape {
    /// By position in `Blocks::read`.
    Read(usize),
    /// By position in `Blocks::frozen`.
    Frozen(usize),
    Neg(Box<Shape>),
    Abs(Box<Shape>),
    Fold(Operation, Vec<Shape>),
}

#[derive(Clone, Copy)]
enum Operation {
    Sum,
    Product,
    Quotient,
    Min,
    Max,
}

pub(super) struct Blocks {
    comparison: Comparison,
    sides: Vec<Shape>,
    read: Vec<TermId>,
    frozen: Vec<TermId>,
    /// Those at which each of `read` has a value. They rise.
    positions: Vec<usize>,
    /// At level `k`, for each run of `BLOCK << k` of the positions, an interval for each of `read`.
    levels: Vec<Vec<Interval>>,
}

impl Blocks {
    /// With no positions yet. `None` if a side is too large, or has an operator without bounds.
    pub(super) fn new(
        evaluator: &Evaluator,
        comparison: Comparison,
        sides: [TermId; 2],
    ) -> Option<Blocks> {
        let (read, frozen, positions, levels) = Default::default();
        let mut blocks = Blocks { comparison, sides: Vec::new(), read, frozen, positions, levels };
        let mut room = TERMS;
        let shapes = sides.into_iter().map(|side| blocks.shape(evaluator, side, &mut room));
        blocks.sides = shapes.collect::<Option<_>>()?;
        Some(blocks)
    }

    fn shape(&mut self, evaluator: &Evaluator, id: TermId, room: &mut usize) -> Option<Shape> {
        *room = room.checked_sub(1)?;
        let facts = evaluator.tables.term(id);
        if !facts.varies {
            self.frozen.push(id);
            return Some(Shape::Frozen(self.frozen.len() - 1));
        } else if !facts.is_open() {
            self.read.push(id);
            return Some(Shape::Read(self.read.len() - 1));
        }
        let term = &evaluator.spec[id];
        let operation = match term {
            Term::Neg(a) => return Some(Shape::Neg(self.shape(evaluator, *a, room)?.into())),
            Term::Abs(a) => return Some(Shape::Abs(self.shape(evaluator, *a, room)?.into())),
            Term::Sum(_) => Operation::Sum,
            Term::Product(..) => Operation::Product,
            Term::Quotient(..) => Operation::Quotient,
            Term::Min(..) => Operation::Min,
            Term::Max(..) => Operation::Max,
            _ => return None,
        };
        let operands = term.children().map(|child| self.shape(evaluator, child, room));
        Some(Shape::Fold(operation, operands.collect::<Option<_>>()?))
    }

    /// Takes in the positions `among`, and returns those at which some subterm has no value.
    pub(super) fn fill(
        &mut self,
        evaluator: &mut Evaluator,
        among: Vec<usize>,
        order: Order,
    ) -> Result<Vec<usize>, Interrupt> {
        let (mut lacking, mut level, width) = (Vec::new(), Vec::new(), self.read.len());
        let mut points = Vec::with_capacity(width);
        for at in among {
            points.clear();
            for term in &self.read {
                points.extend(evaluator.outcome(*term, order.turned(at))?.map(Interval::point));
            }
            if points.len() < width {
                lacking.push(at);
                continue;
            } else if self.positions.len().is_multiple_of(BLOCK) {
                level.append(&mut points);
            } else {
                widen_last(&mut level, &points);
            }
            self.positions.push(at);
        }
        while level.len() > width {
            let mut above = Vec::new();
            for pair in level.chunks(2 * width) {
                above.extend_from_slice(&pair[..width]);
                widen_last(&mut above, &pair[width..]);
            }
            self.levels.push(std::mem::replace(&mut level, above));
        }
        self.levels.push(level);
        Ok(lacking)
    }

    /// The first position from the start of `within` whose block may satisfy the comparison. It
    /// looks no further than the end of `within`. The blocks double while they fail, and then halve.
    pub(super) fn seek(
        &self,
        evaluator: &mut Evaluator,
        within: Range<usize>,
    ) -> Result<Option<usize>, Interrupt> {
        let mut frozen = Vec::with_capacity(self.frozen.len());
        for term in &self.frozen {
            let Ok(value) = evaluator.outcome(*term, 0)? else { return Ok(Some(within.start)) };
            frozen.push(Interval::point(value));
        }
        let first = self.positions.partition_point(|at| *at < within.start);
        let (mut level, mut block, width) = (0, first / BLOCK, self.read.len());
        loop {
            let next = self.positions.get(first.max((block * BLOCK) << level));
            let Some(&next) = next.filter(|next| **next < within.end) else { return Ok(None) };
            evaluator.budget.spend(2)?;
            if !self.may_hold(&self.levels[level][block * width..][..width], &frozen) {
                if level + 1 == self.levels.len() {
                    return Ok(None);
                }
                block += 1;
                if block.is_multiple_of(2) {
                    (level, block) = (level + 1, block / 2);
                }
            } else if level > 0 {
                (level, block) = (level - 1, block * 2);
            } else {
                return Ok(Some(next));
            }
        }
    }

    fn may_hold(&self, read: &[Interval], frozen: &[Interval]) -> bool {
        let [a, b] = [0, 1].map(|side| self.sides[side].bounds(read, frozen));
        let (Some(a), Some(b)) = (a, b) else { return true };
        match self.comparison {
            Comparison::Eq => a.low <= b.high && b.low <= a.high,
            Comparison::Ne => a.low != b.high || b.low != a.high,
            Comparison::Lt => a.low < b.high,
            Comparison::Le => a.low <= b.high,
            Comparison::Gt => a.high > b.low,
            Comparison::Ge => a.high >= b.low,
        }
    }
}

/// Makes the last intervals of `level` hold `others`, one each.
fn widen_last(level: &mut [Interval], others: &[Interval]) {
    for (own, other) in level.iter_mut().rev().zip(others.iter().rev()) {
        *own = own.clone().hull(other.clone());
    }
}

impl Shape {
    /// `None` if a divisor may be zero.
    fn bounds(&self, read: &[Interval], frozen: &[Interval]) -> Option<Interval> {
        Some(match self {
            Shape::Read(at) => read[*at].clone(),
            Shape::Frozen(at) => frozen[*at].clone(),
            Shape::Neg(a) => a.bounds(read, frozen)?.negated(),
            Shape::Abs(a) => {
                let Interval { low, high } = a.bounds(read, frozen)?;
                Interval { low: (-&high).max(low.clone()).max(Rat::ZERO), high: high.max(-&low) }
            }
            Shape::Fold(operation, operands) => {
                let mut operands = operands.iter().map(|each| each.bounds(read, frozen));
                let first = operands.next()??;
                return operands.try_fold(first, |so_far, next| so_far.apply(*operation, next?));
            }
        })
    }
}

impl Interval {
    fn point(value: Rat) -> Interval {
        Interval { low: value.clone(), high: value }
    }

    fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn negated(self) -> Interval {
        Interval { low: -&self.high, high: -&self.low }
    }

    fn apply(self, operation: Operation, other: Interval) -> Option<Interval> {
        let (Interval { low: a, high: b }, Interval { low: c, high: d }) = (self, other);
        let corners = match operation {
            Operation::Sum => return Some(Interval { low: &a + &c, high: &b + &d }),
            Operation::Min => return Some(Interval { low: a.min(c), high: b.min(d) }),
            Operation::Max => return Some(Interval { low: a.max(c), high: b.max(d) }),
            Operation::Product => [&a * &c, &a * &d, &b * &c, &b * &d],
            Operation::Quotient if !c.is_positive() && !d.is_negative() => return None,
            Operation::Quotient => {
                [a.checked_div(&c)?, a.checked_div(&d)?, b.checked_div(&c)?, b.checked_div(&d)?]
            }
        };
        corners.into_iter().map(Interval::point).reduce(Interval::hull)
    }
}
