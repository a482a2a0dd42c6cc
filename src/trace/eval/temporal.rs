//! Connectives and temporal operators, a column of truths at a time.
//!
//! Each subformula is evaluated only at the instants that its parent reads, in one sweep, and its
//! column is dropped once the parent has used it.

use std::ops::Range;

use super::{Evaluator, Truth, quantified};
use crate::budget::Interrupt;
use crate::logic::spec::{Binary, Formula, FormulaId, Unary, Window};

type Truths = Result<Vec<Truth>, Interrupt>;

#[derive(Clone, Copy, PartialEq)]
enum Towards {
    Future,
    Past,
}

impl Evaluator<'_> {
    /// The truths at `instants`, which all exist.
    pub(super) fn column(&mut self, formula: FormulaId, instants: Range<usize>) -> Truths {
        if instants.is_empty() {
            return Ok(Vec::new());
        }
        let facts = self.tables.formula(formula);
        if facts.is_lazy() {
            return instants.map(|instant| self.look_up(formula, instant)).collect();
        } else if let Some(whole) = self.kept.get(&formula) {
            return Ok(whole[instants].to_vec());
        } else if facts.parents < 2 || self.spec[formula].children().next().is_none() {
            return self.compute(formula, instants);
        }
        let (whole, waiting) = match self.shared.remove(&formula) {
            Some(kept) => kept,
            None => (self.compute(formula, 0..self.run.len)?, facts.parents),
        };
        let part = whole[instants].to_vec();
        if waiting > 1 {
            self.shared.insert(formula, (whole, waiting - 1));
        }
        Ok(part)
    }

    pub(super) fn compute(&mut self, id: FormulaId, instants: Range<usize>) -> Truths {
        self.budget.spend(4 + instants.len() / 4)?;
        match &self.spec[id] {
            Formula::Not(a) => Ok(negated(self.column(*a, instants)?)),
            Formula::And(parts) => self.fold(parts, instants, Truth::True, Truth::min),
            Formula::Or(parts) => self.fold(parts, instants, Truth::False, Truth::max),
            Formula::Implies(a, b) => self.pair(*a, *b, instants, |a, b| b.max(!a)),
            Formula::Iff(a, b) => self.pair(*a, *b, instants, Truth::iff),
            Formula::Unary(operator, a) => self.unary(*operator, *a, instants),
            Formula::Binary(operator, a, b) => self.binary(*operator, *a, *b, instants),
            Formula::Window(operator, window, a, b) => {
                self.window(*operator, *window, [*a, *b], instants)
            }
            Formula::Quantified(..) => quantified::column(self, id, instants),
            _ => self.atoms(id, instants),
        }
    }

    fn fold(
        &mut self,
        parts: &[FormulaId],
        instants: Range<usize>,
        unit: Truth,
        join: impl Fn(Truth, Truth) -> Truth + Copy,
    ) -> Truths {
        let Some((first, rest)) = parts.split_first() else {
            return Ok(vec![unit; instants.len()]);
        };
        rest.iter().try_fold(self.column(*first, instants.clone())?, |so_far, part| {
            Ok(zipped(so_far, &self.column(*part, instants.clone())?, join))
        })
    }

    fn pair(
        &mut self,
        a: FormulaId,
        b: FormulaId,
        instants: Range<usize>,
        join: impl Fn(Truth, Truth) -> Truth,
    ) -> Truths {
        let left = self.column(a, instants.clone())?;
        Ok(zipped(left, &self.column(b, instants)?, join))
    }

    fn unary(&mut self, operator: Unary, a: FormulaId, instants: Range<usize>) -> Truths {
        use Towards::{Future, Past};
        let (start, end, len) = (instants.start, instants.end, self.run.len);
        match operator {
            Unary::Tomorrow | Unary::WeakTomorrow => {
                let mut truths = self.column(a, start + 1..len.min(end + 1))?;
                truths.resize(instants.len(), Truth::from(operator == Unary::WeakTomorrow));
                Ok(truths)
            }
            Unary::Yesterday | Unary::WeakYesterday => {
                let mut truths = self.column(a, start.saturating_sub(1)..end - 1)?;
                if start == 0 {
                    truths.insert(0, Truth::from(operator == Unary::WeakYesterday));
                }
                Ok(truths)
            }
            Unary::Eventually | Unary::Always | Unary::Once | Unary::Historically => {
                let ahead = matches!(operator, Unary::Eventually | Unary::Always);
                let towards = if ahead { Future } else { Past };
                let every = matches!(operator, Unary::Always | Unary::Historically);
                let truths = self.column(a, self.reach(towards, &instants))?;
                let step = |_, here: Truth, on| if every { here.min(on) } else { here.max(on) };
                Ok(sweep(truths, towards, &instants, every.into(), step))
            }
        }
    }

    fn binary(&mut self, operator: Binary, a: FormulaId, b: FormulaId, at: Range<usize>) -> Truths {
        use Binary::{Release, Since, StrongRelease, Triggered, Until, WeakUntil};
        let back = matches!(operator, Since | Triggered);
        let towards = if back { Towards::Past } else { Towards::Future };
        let left = self.column(a, self.reach(towards, &at))?;
        let right = self.column(b, self.reach(towards, &at))?;
        let beyond = Truth::from(matches!(operator, WeakUntil | Release | Triggered));
        Ok(sweep(right, towards, &at, beyond, |i, right, on| match operator {
            Until | WeakUntil | Since => right.max(left[i].min(on)),
            Release | StrongRelease | Triggered => right.min(left[i].max(on)),
        }))
    }

    /// A past window is a future one on the mirrored columns, and `R` is `U` on the negated ones.
    fn window(
        &mut self,
        operator: Binary,
        window: Window,
        operands: [FormulaId; 2],
        at: Range<usize>,
    ) -> Truths {
        let width = window.to as usize;
        let reach = match operator.looks_back() {
            true => at.start.saturating_sub(width)..at.end,
            false => at.start..self.run.len.min(at.end.saturating_add(width)),
        };
        let turned = |mut truths: Vec<Truth>| {
            if operator.looks_back() {
                truths.reverse();
            }
            if operator.is_existential() { truths } else { negated(truths) }
        };
        let left = turned(self.column(operands[0], reach.clone())?);
        let right = turned(self.column(operands[1], reach)?);
        Ok(turned(until_within(&left, &right, window, at.len())))
    }

    /// The instants that an unbounded operator reads from `instants`.
    fn reach(&self, towards: Towards, instants: &Range<usize>) -> Range<usize> {
        match towards {
            Towards::Future => instants.start..self.run.len,
            Towards::Past => 0..instants.end,
        }
    }
}

/// Solves `result[i] = step(i, truths[i], the result one instant further on)` over the reach of an
/// operator, with `beyond` past the end of the run, and keeps the part for `instants`.
fn sweep(
    mut truths: Vec<Truth>,
    towards: Towards,
    instants: &Range<usize>,
    beyond: Truth,
    step: impl Fn(usize, Truth, Truth) -> Truth,
) -> Vec<Truth> {
    let visit = |on, (i, here): (usize, &mut Truth)| {
        *here = step(i, *here, on);
        *here
    };
    if towards == Towards::Future {
        truths.iter_mut().enumerate().rfold(beyond, visit);
        truths.truncate(instants.len());
    } else {
        truths.iter_mut().enumerate().fold(beyond, visit);
        truths.drain(..instants.start);
    }
    truths.shrink_to_fit();
    truths
}

/// `left U[window] right` at the first `count` instants. Only the first witness in a window matters,
/// so two positions that never move back make this linear, once for each degree of truth.
fn until_within(left: &[Truth], right: &[Truth], window: Window, count: usize) -> Vec<Truth> {
    let mut truths = vec![Truth::False; count];
    for degree in [Truth::Undefined, Truth::True] {
        let (mut witness, mut lapse) = (0, 0);
        for (i, truth) in truths.iter_mut().enumerate() {
            witness = witness.max(i.saturating_add(window.from as usize));
            while right.get(witness).is_some_and(|right| *right < degree) {
                witness += 1;
            }
            lapse = lapse.max(i);
            while left.get(lapse).is_some_and(|left| *left >= degree) {
                lapse += 1;
            }
            if witness < right.len() && witness <= lapse && witness - i <= window.to as usize {
                *truth = degree;
            }
        }
    }
    truths
}

fn negated(truths: Vec<Truth>) -> Vec<Truth> {
    truths.into_iter().map(|truth| !truth).collect()
}

fn zipped(left: Vec<Truth>, right: &[Truth], join: impl Fn(Truth, Truth) -> Truth) -> Vec<Truth> {
    left.into_iter().zip(right).map(|(a, &b)| join(a, b)).collect()
}
