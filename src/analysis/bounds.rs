//! What a trigger plainly says of single variables, such as `mode = run` or `level > 90`.
//!
//! Most triggers that cannot occur together disagree on one variable. Comparing constants shows
//! that for a pair in nanoseconds, where a search would take a thousand times as long.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::arith::Rat;
use crate::logic::spec::{Comparison, Formula, FormulaId, Shift, Spec, Term, TermId, VarId};

/// Invariant: wherever the formula holds, each variable is in its range. Truth is 1 and falsity 0.
#[derive(Clone, Default)]
pub(super) struct Bounds(BTreeMap<VarId, Range>);

#[derive(Clone, Default)]
struct Range {
    low: Option<End>,
    high: Option<End>,
    holes: Vec<Rat>,
}

/// A number, or just below or above it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct End(Rat, Side);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Below,
    At,
    Above,
}

impl Bounds {
    pub(super) fn new(spec: &Spec, formula: FormulaId) -> Bounds {
        let mut bounds = Bounds::default();
        let (mut conjuncts, mut seen) = (vec![(formula, true)], FxHashSet::default());
        while let Some((id, positive)) = conjuncts.pop() {
            match (&spec[id], positive) {
                _ if !seen.insert((id, positive)) => {}
                (Formula::Not(a), _) => conjuncts.push((*a, !positive)),
                (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                    conjuncts.extend(parts.iter().map(|part| (*part, positive)));
                }
                (Formula::Proposition(var), _) => {
                    bounds.add(*var, &Range::new(Comparison::Eq, i64::from(positive).into()));
                }
                (Formula::Compare(op, a, b), _) => {
                    let op = if positive { *op } else { negated(*op) };
                    for (op, a, b) in [(op, *a, *b), (mirrored(op), *b, *a)] {
                        if let (Term::Var(var, Shift::Now), Some(value)) =
                            (&spec[a], constant(spec, b))
                        {
                            bounds.add(*var, &Range::new(op, value));
                        }
                    }
                }
                _ => {}
            }
        }
        bounds
    }

    /// Whether no instant lies within both. It takes time in proportion to `self`.
    pub(super) fn excludes(&self, other: &Bounds) -> bool {
        self.0.iter().any(|(var, own)| other.0.get(var).is_some_and(|their| own.misses(their)))
    }

    pub(super) fn narrow(&mut self, other: &Bounds) {
        other.0.iter().for_each(|(var, range)| self.add(*var, range));
    }

    fn add(&mut self, var: VarId, range: &Range) {
        let own = self.0.entry(var).or_default();
        own.low = own.low.take().max(range.low.clone());
        own.high = own.high.take().into_iter().chain(range.high.clone()).min();
        own.holes.extend(range.holes.iter().cloned());
    }
}

impl Range {
    fn new(op: Comparison, value: Rat) -> Range {
        let (low, high) = match op {
            Comparison::Ne => return Range { holes: vec![value], ..Range::default() },
            Comparison::Eq => (Some(Side::At), Some(Side::At)),
            Comparison::Lt => (None, Some(Side::Below)),
            Comparison::Le => (None, Some(Side::At)),
            Comparison::Gt => (Some(Side::Above), None),
            Comparison::Ge => (Some(Side::At), None),
        };
        let end = |side| End(value.clone(), side);
        Range { low: low.map(end), high: high.map(end), holes: Vec::new() }
    }

    fn misses(&self, other: &Range) -> bool {
        let low = self.low.iter().chain(&other.low).max();
        let high = self.high.iter().chain(&other.high).min();
        let (Some(low), Some(high)) = (low, high) else { return false };
        low > high || low == high && self.holes.iter().chain(&other.holes).any(|x| *x == low.0)
    }
}

fn constant(spec: &Spec, term: TermId) -> Option<Rat> {
    match &spec[term] {
        Term::Number(number) => Some(number.clone()),
        Term::Value(_, index) => Some(i64::from(*index).into()),
        Term::Neg(inner) => constant(spec, *inner).map(|number| -&number),
        _ => None,
    }
}

fn negated(op: Comparison) -> Comparison {
    match op {
        Comparison::Eq => Comparison::Ne,
        Comparison::Ne => Comparison::Eq,
        Comparison::Lt => Comparison::Ge,
        Comparison::Le => Comparison::Gt,
        Comparison::Gt => Comparison::Le,
        Comparison::Ge => Comparison::Lt,
    }
}

/// The same comparison, read from right to left.
fn mirrored(op: Comparison) -> Comparison {
    match op {
        Comparison::Eq | Comparison::Ne => op,
        Comparison::Lt => Comparison::Gt,
        Comparison::Le => Comparison::Ge,
        Comparison::Gt => Comparison::Lt,
        Comparison::Ge => Comparison::Le,
    }
}
