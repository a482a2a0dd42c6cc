//! A temporal operator at one instant, by a walk along the run that stops once it is decided.
//!
//! An instant at which the left operand is true and the right is false changes nothing. Once the
//! scans of an operator have together walked the run twice, [sieves](super::sieve) pass over those.

use std::ops::Range;
use std::sync::Arc;

use super::frozen::Decided;
use super::sieve::{Order, Sieve};
use super::{Evaluator, Truth};
use crate::budget::Interrupt;
use crate::logic::spec::{Binary, FormulaId, Window};

/// The steps that a scan takes before it asks a sieve, which costs about as much.
const NEAR: usize = 8;

/// A temporal operator as `left U right` or `left S right`, or the negation of that.
#[derive(Clone, Copy)]
pub(super) struct Until {
    id: FormulaId,
    /// `None` for `True`.
    left: Option<FormulaId>,
    right: FormulaId,
    looks_back: bool,
    /// Whether the operands and the result are all negated.
    is_dual: bool,
    /// Whether it holds if `left` does until the run ends.
    is_weak: bool,
}

impl Until {
    pub(super) fn new(
        id: FormulaId,
        operator: Binary,
        left: Option<FormulaId>,
        right: FormulaId,
    ) -> Until {
        Until {
            id,
            left,
            right,
            looks_back: operator.looks_back(),
            is_dual: matches!(
                operator,
                Binary::Release | Binary::StrongRelease | Binary::Triggered
            ),
            is_weak: matches!(operator, Binary::WeakUntil | Binary::StrongRelease),
        }
    }

    fn signed(self, truth: Truth) -> Truth {
        if self.is_dual { !truth } else { truth }
    }
}

/// What the scans of one operator share, whatever values are frozen.
#[derive(Default)]
pub(super) struct Scans {
    /// Beyond the first [`NEAR`] of each scan.
    steps: usize,
    pub(super) sieves: Option<Arc<Sieves>>,
}

pub(super) struct Sieves {
    lapses: Option<Sieve>,
    witnesses: Sieve,
}

/// The part of one scan that is still ahead, in positions.
struct Walk {
    order: Order,
    ahead: Range<usize>,
    /// The right operand does not count before this.
    opens: usize,
    steps: usize,
}

impl Evaluator<'_> {
    /// From its second scan on, an operator remembers every instant, so all its scans are linear.
    pub(super) fn unbounded(&mut self, until: Until, start: usize) -> Decided {
        let id = until.id;
        let remembers = !self.memo(id).scanned.insert(id);
        let (mut steps, mut truth) = (Vec::new(), Truth::from(until.is_weak));
        let mut walk = self.walk(until, start, None);
        while let Some(position) = self.step(until, &mut walk)? {
            let instant = walk.order.turned(position);
            if remembers && let Some(known) = self.memo(id).truths.get(&(id, instant)) {
                truth = until.signed(*known);
                break;
            }
            let right = self.operand(until, Some(until.right), instant)?;
            let left = if right == Truth::True {
                Truth::False
            } else {
                self.operand(until, until.left, instant)?
            };
            if remembers || (left, right) != (Truth::True, Truth::False) {
                steps.push((instant, left, right));
            }
            if left == Truth::False {
                break;
            }
        }
        for (instant, left, right) in steps.into_iter().rev() {
            truth = right.max(left.min(truth));
            if remembers {
                self.memo(id).truths.insert((id, instant), until.signed(truth));
            }
        }
        Ok(until.signed(truth))
    }

    pub(super) fn within(&mut self, until: Until, window: Window, start: usize) -> Decided {
        // The best witness so far, and how well `left` has held up to here.
        let (mut found, mut held) = (Truth::False, Truth::True);
        let mut walk = self.walk(until, start, Some(window));
        while let Some(position) = self.step(until, &mut walk)? {
            let instant = walk.order.turned(position);
            if position >= walk.opens {
                found = found.max(held.min(self.operand(until, Some(until.right), instant)?));
            }
            if found < held {
                held = held.min(self.operand(until, until.left, instant)?);
            }
            if found >= held {
                break;
            }
        }
        Ok(until.signed(found))
    }

    fn operand(&mut self, until: Until, operand: Option<FormulaId>, instant: usize) -> Decided {
        operand.map_or(Ok(Truth::True), |id| Ok(until.signed(self.look_up(id, instant)?)))
    }

    fn walk(&self, until: Until, start: usize, window: Option<Window>) -> Walk {
        let order = Order { looks_back: until.looks_back, len: self.run.len };
        let first = order.turned(start);
        let (opens, end) = window.map_or((first, order.len), |Window { from, to }| {
            (first + from as usize, order.len.min(first + to as usize + 1))
        });
        Walk { order, ahead: first..end, opens, steps: 0 }
    }

    /// The next position that may matter.
    fn step(&mut self, until: Until, walk: &mut Walk) -> Result<Option<usize>, Interrupt> {
        self.budget.spend(1)?;
        walk.steps += 1;
        if walk.steps > NEAR
            && let Some(sieves) = self.sieves(until, walk.order)?
        {
            let Range { start, mut end } = walk.ahead;
            if let Some(lapses) = &sieves.lapses {
                end = lapses.seek(self, start..end)?;
            }
            walk.ahead.start = sieves.witnesses.seek(self, start.max(walk.opens)..end)?;
        }
        Ok(walk.ahead.next())
    }

    /// Counts a step, and makes the operator's sieves once the steps have paid for them.
    fn sieves(&mut self, until: Until, order: Order) -> Result<Option<Arc<Sieves>>, Interrupt> {
        let scans = self.scans.entry(until.id).or_default();
        scans.steps += 1;
        if scans.sieves.is_some() || scans.steps <= 2 * order.len {
            return Ok(scans.sieves.clone());
        }
        let lapses = until.left.map(|left| Sieve::new(self, left, until.is_dual, order));
        let lapses = lapses.transpose()?;
        let witnesses = Sieve::new(self, until.right, !until.is_dual, order)?;
        let sieves = Some(Arc::new(Sieves { lapses, witnesses }));
        self.scans.entry(until.id).or_default().sieves.clone_from(&sieves);
        Ok(sieves)
    }
}
