//! Connectives and temporal operators, a column of truths at a time.
//!
//! Each subformula is evaluated only at the instants that its parent reads, in one sweep, and its
//! column is dropped once the parent has used it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Truth;
use super::atom::Atoms;
use super::quantified;
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{Binary, Formula, FormulaId, Spec, Unary};
use crate::trace::Run;

type Truths = Result<Vec<Truth>, Interrupt>;

#[derive(Clone, Copy, PartialEq)]
enum Towards {
    Future,
    Past,
}

pub(crate) struct Evaluator<'a> {
    pub(super) atoms: Atoms<'a>,
    budget: &'a Budget,
    /// By `FormulaId`.
    parents: Vec<u32>,
    /// Whole columns of subformulas with several parents, and how many of those have yet to ask.
    shared: FxHashMap<FormulaId, (Vec<Truth>, u32)>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(spec: &'a Spec, run: &'a Run, budget: &'a Budget) -> Evaluator<'a> {
        let mut parents = vec![0; spec.formulas.len()];
        for child in spec.formulas.iter().flat_map(|(formula, _)| formula.children()) {
            parents[child.index()] += 1;
        }
        Evaluator { atoms: Atoms::new(spec, run), budget, parents, shared: FxHashMap::default() }
    }

    pub(crate) fn at(&mut self, formula: FormulaId, instant: usize) -> Result<Truth, Interrupt> {
        Ok(self.column(formula, instant..instant + 1)?[0])
    }

    /// The truths at `instants`, which all exist.
    pub(super) fn column(&mut self, formula: FormulaId, instants: Range<usize>) -> Truths {
        if instants.is_empty() {
            return Ok(Vec::new());
        }
        let parents = self.parents[formula.index()];
        if parents < 2 || self.atoms.spec[formula].children().next().is_none() {
            return self.compute(formula, instants);
        }
        let (whole, waiting) = match self.shared.remove(&formula) {
            Some(kept) => kept,
            None => (self.compute(formula, 0..self.atoms.run.len)?, parents),
        };
        let part = whole[instants].to_vec();
        if waiting > 1 {
            self.shared.insert(formula, (whole, waiting - 1));
        }
        Ok(part)
    }

    fn compute(&mut self, id: FormulaId, instants: Range<usize>) -> Truths {
        self.budget.spend(4 + instants.len() / 4)?;
        match &self.atoms.spec[id] {
            Formula::Not(a) => Ok(negated(self.column(*a, instants)?)),
            Formula::And(parts) => self.fold(parts, instants, Truth::True, Truth::min),
            Formula::Or(parts) => self.fold(parts, instants, Truth::False, Truth::max),
            Formula::Implies(a, b) => self.pair(*a, *b, instants, |a, b| b.max(!a)),
            Formula::Iff(a, b) => self.pair(*a, *b, instants, |a, b| a.min(b).max(!a.max(b))),
            Formula::Unary(operator, a) => self.unary(*operator, *a, instants),
            Formula::Binary(operator, a, b) => self.binary(*operator, *a, *b, instants),
            Formula::Window(operator, window, _, a) => {
                let (from, to) = (window.from as usize, window.to as usize);
                let truths = self
                    .column(*a, instants.start + from..self.atoms.run.len.min(instants.end + to))?;
                Ok(if operator.is_existential() {
                    somewhere_within(truths, to - from, instants.len())
                } else {
                    negated(somewhere_within(negated(truths), to - from, instants.len()))
                })
            }
            Formula::Quantified(..) => quantified::column(&self.atoms, id, instants, self.budget),
            atom => {
                let mentions = self.atoms.mentions(atom.terms());
                let mut truths = Vec::with_capacity(instants.len());
                for instant in instants {
                    self.budget.spend(1 + mentions.size as usize)?;
                    truths.push(self.atoms.truth(atom, mentions, instant));
                }
                Ok(truths)
            }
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
        let (start, end, len) = (instants.start, instants.end, self.atoms.run.len);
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

    /// The instants that an unbounded operator reads from `instants`.
    fn reach(&self, towards: Towards, instants: &Range<usize>) -> Range<usize> {
        match towards {
            Towards::Future => instants.start..self.atoms.run.len,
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

/// For each `i < count`, the greatest of `truths[i..=i + width]`, as far as they exist.
fn somewhere_within(mut truths: Vec<Truth>, width: usize, count: usize) -> Vec<Truth> {
    let (mut nearest_true, mut nearest_undefined) = (usize::MAX, usize::MAX);
    for (i, here) in truths.iter_mut().enumerate().rev() {
        match here {
            Truth::True => nearest_true = i,
            Truth::Undefined => nearest_undefined = i,
            Truth::False => {}
        }
        if nearest_true <= i + width {
            *here = Truth::True;
        } else if nearest_undefined <= i + width {
            *here = Truth::Undefined;
        }
    }
    truths.resize(count, Truth::False);
    truths
}

fn negated(truths: Vec<Truth>) -> Vec<Truth> {
    truths.into_iter().map(|truth| !truth).collect()
}

fn zipped(left: Vec<Truth>, right: &[Truth], join: impl Fn(Truth, Truth) -> Truth) -> Vec<Truth> {
    left.into_iter().zip(right).map(|(a, &b)| join(a, b)).collect()
}
