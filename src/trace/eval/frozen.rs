//! Formulas with a `let` in or around them, an instant at a time.
//!
//! The body of a `let` is another formula at each instant, so its column would take quadratic time.
//! Here a `let` is evaluated only where a connective still needs it, and its body only as far along
//! the run as a [scan](super::scan) takes to decide. The parts that do not depend on it still come from columns.

use rustc_hash::{FxHashMap, FxHashSet};

use super::atom::Lack;
use super::scan::Until;
use super::{Evaluator, Truth, quantified};
use crate::arith::Rat;
use crate::budget::Interrupt;
use crate::logic::spec::{Formula, FormulaId, FrozenId, TermId, Unary};

pub(super) type Decided = Result<Truth, Interrupt>;

/// The truths that have been found under one set of frozen values.
#[derive(Default)]
pub(super) struct Memo {
    pub(super) truths: FxHashMap<(FormulaId, usize), Truth>,
    /// The unbounded operators that have been asked about. Most are asked only once.
    pub(super) scanned: FxHashSet<FormulaId>,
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
            return Ok(self.kept_column(id)?[instant]);
        }
        if facts.parents < 2 && !facts.is_condition && !matches!(self.spec[id], Formula::Let(..)) {
            return self.decide(id, instant);
        }
        if let Some(known) = self.memo(id).truths.get(&(id, instant)) {
            return Ok(*known);
        }
        let truth = self.decide(id, instant)?;
        self.memo(id).truths.insert((id, instant), truth);
        Ok(truth)
    }

    /// The whole column of a formula with no free frozen variable.
    pub(super) fn kept_column(&mut self, id: FormulaId) -> Result<&[Truth], Interrupt> {
        if !self.kept.contains_key(&id) {
            let (all, is_lazy) = (0..self.run.len, self.tables.formula(id).is_lazy());
            let column = if is_lazy { self.compute(id, all)? } else { self.column(id, all)? };
            self.kept.insert(id, column);
        }
        Ok(&self.kept[&id])
    }

    pub(super) fn memo(&mut self, id: FormulaId) -> &mut Memo {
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
                    self.unbounded(Until::new(id, operator, None, *a), instant)?
                }
                None => self.neighbour(*operator, *a, instant)?,
            },
            Formula::Binary(operator, a, b) => {
                self.unbounded(Until::new(id, *operator, Some(*a), *b), instant)?
            }
            Formula::Window(operator, window, a, b) => {
                self.within(Until::new(id, *operator, Some(*a), *b), *window, instant)?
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
        match self.away(instant, if looks_back { -1 } else { 1 }) {
            Some(other) => self.look_up(a, other),
            None => Ok(matches!(operator, Unary::WeakTomorrow | Unary::WeakYesterday).into()),
        }
    }
}
