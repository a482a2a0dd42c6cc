//! Formulas with a `let` in or around them, an instant at a time.
//!
//! The body of a `let` is another formula at each instant, so its column would take quadratic time.
//! Here a `let` is evaluated only where a connective still needs it, and its body only as far along
//! the run as it takes to decide. The parts that do not depend on it still come from columns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::atom::Lack;
use super::{Evaluator, Truth, quantified};
use crate::arith::Rat;
use crate::budget::Interrupt;
use crate::logic::spec::{Binary, Formula, FormulaId, FrozenId, TermId, Unary, Window};

type Decided = Result<Truth, Interrupt>;

/// The truths that have been found under one set of frozen values.
#[derive(Default)]
pub(super) struct Memo {
    truths: FxHashMap<(FormulaId, usize), Truth>,
    /// The unbounded operators that have been asked about. Most are asked only once.
    scanned: FxHashSet<FormulaId>,
}

/// A temporal operator as `left U right` or `left S right`, or the negation of that.
#[derive(Clone, Copy)]
struct Until {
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
    fn new(operator: Binary, left: Option<FormulaId>, right: FormulaId) -> Until {
        Until {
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

impl Evaluator<'_> {
    /// Runs `work` with some more variables frozen.
    pub(crate) fn given<T>(
        &mut self,
        values: &[(FrozenId, Rat)],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (outer, count) = (std::mem::take(&mut self.open), self.frozen.len());
        self.frozen.extend_from_slice(values);
        let result = work(self);
        self.frozen.truncate(count);
        self.open = outer;
        result
    }

    /// The value that a `let` freezes or, if its term has none, the truth that it then has.
    pub(crate) fn freezes(
        &mut self,
        term: TermId,
        instant: usize,
    ) -> Result<Result<Rat, Truth>, Interrupt> {
        Ok(self.outcome(term, instant)?.map_err(Lack::truth))
    }

    /// The truth of a formula that may be asked for at many instants, in any order.
    pub(super) fn look_up(&mut self, id: FormulaId, instant: usize) -> Decided {
        let facts = self.tables.formula(id);
        // A window is linear only as a column.
        let is_window = matches!(self.spec[id], Formula::Window(..)) && !facts.is_open();
        if !facts.is_lazy() || is_window {
            if let Some(column) = self.kept.get(&id) {
                return Ok(column[instant]);
            }
            let all = 0..self.run.len;
            let column = if is_window { self.compute(id, all)? } else { self.column(id, all)? };
            return Ok(self.kept.entry(id).or_insert(column)[instant]);
        }
        if facts.parents < 2 && !matches!(self.spec[id], Formula::Let(..)) {
            return self.decide(id, instant);
        }
        if let Some(known) = self.memo(id).truths.get(&(id, instant)) {
            return Ok(*known);
        }
        let truth = self.decide(id, instant)?;
        self.memo(id).truths.insert((id, instant), truth);
        Ok(truth)
    }

    fn memo(&mut self, id: FormulaId) -> &mut Memo {
        if self.tables.formula(id).is_open() { &mut self.open } else { &mut self.closed }
    }

    fn decide(&mut self, id: FormulaId, instant: usize) -> Decided {
        self.budget.spend(2)?;
        Ok(match &self.spec[id] {
            Formula::Not(a) => !self.look_up(*a, instant)?,
            Formula::And(parts) => !self.any(parts.iter().map(|part| (*part, false)), instant)?,
            Formula::Or(parts) => self.any(parts.iter().map(|part| (*part, true)), instant)?,
            Formula::Implies(a, b) => self.any([(*a, false), (*b, true)].into_iter(), instant)?,
            Formula::Iff(a, b) => self.look_up(*a, instant)?.iff(self.look_up(*b, instant)?),
            Formula::Unary(operator, a) => match operator.as_binary() {
                Some((operator, _)) => {
                    self.unbounded(id, Until::new(operator, None, *a), instant)?
                }
                None => self.neighbour(*operator, *a, instant)?,
            },
            Formula::Binary(operator, a, b) => {
                self.unbounded(id, Until::new(*operator, Some(*a), *b), instant)?
            }
            Formula::Window(operator, window, a, b) => {
                self.within(Until::new(*operator, Some(*a), *b), *window, instant)?
            }
            Formula::Let(variable, term, body) => match self.freezes(*term, instant)? {
                Ok(value) => {
                    self.given(&[(*variable, value)], |this| this.look_up(*body, instant))?
                }
                Err(truth) => truth,
            },
            Formula::Quantified(..) => quantified::decide(self, id, instant)?,
            _ => self.atom(id, instant)?,
        })
    }

    /// Whether some part has the truth value that stands beside it. The cheap parts go first.
    fn any(
        &mut self,
        parts: impl Iterator<Item = (FormulaId, bool)> + Clone,
        instant: usize,
    ) -> Decided {
        let mut found = Truth::False;
        for lazy in [false, true] {
            for (part, wanted) in parts.clone() {
                if self.tables.formula(part).is_lazy() == lazy {
                    found = found.max(self.look_up(part, instant)?.iff(wanted.into()));
                }
                if found == Truth::True {
                    return Ok(found);
                }
            }
        }
        Ok(found)
    }

    fn neighbour(&mut self, operator: Unary, a: FormulaId, instant: usize) -> Decided {
        let looks_back = matches!(operator, Unary::Yesterday | Unary::WeakYesterday);
        match self.path(looks_back, instant).nth(1) {
            Some(other) => self.look_up(a, other),
            None => Ok(matches!(operator, Unary::WeakTomorrow | Unary::WeakYesterday).into()),
        }
    }

    /// The instants from `start` to one end of the run.
    fn path(&self, looks_back: bool, start: usize) -> impl Iterator<Item = usize> + use<> {
        let count = if looks_back { start + 1 } else { self.run.len - start };
        (0..count).map(move |distance| if looks_back { start - distance } else { start + distance })
    }

    fn operand(&mut self, until: Until, operand: Option<FormulaId>, instant: usize) -> Decided {
        operand.map_or(Ok(Truth::True), |id| Ok(until.signed(self.look_up(id, instant)?)))
    }

    /// From its second scan on, an operator remembers every instant, so all its scans are linear.
    fn unbounded(&mut self, id: FormulaId, until: Until, start: usize) -> Decided {
        let remembers = !self.memo(id).scanned.insert(id);
        let (mut steps, mut truth) = (Vec::new(), Truth::from(until.is_weak));
        for instant in self.path(until.looks_back, start) {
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
            steps.push((instant, left, right));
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

    fn within(&mut self, until: Until, window: Window, start: usize) -> Decided {
        // The best witness so far, and how well `left` has held up to here.
        let (mut found, mut held) = (Truth::False, Truth::True);
        for (distance, instant) in (0..=window.to).zip(self.path(until.looks_back, start)) {
            self.budget.spend(1)?;
            if distance >= window.from {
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
}
