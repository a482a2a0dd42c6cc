//! Indexes of a run, with which a scan under a `let` passes over instants that cannot matter.
//!
//! `G(ask -> let v = id in F(reply & id = v))` scans once for each `ask`, which is quadratic. A
//! sieve for `reply & id = v` lists the instants of `reply`, sorted by `id`, and so finds the next
//! candidate for any `v` in logarithmic time. Other comparisons go by [bounds](super::bounds).
//!
//! Invariant: a sieve never passes over an instant at which its formula has the wanted truth value
//! or is undefined. It may stop at others, since the scan evaluates each instant that it is given.

use std::ops::Range;

use super::bounds::Blocks;
use super::{Evaluator, Truth};
use crate::arith::Rat;
use crate::budget::Interrupt;
use crate::logic::spec::{Comparison, Formula, FormulaId, TermId};

/// The most subformulas that one sieve looks into. Each can take memory linear in the run.
const PARTS: usize = 32;

/// The instants in the order of a scan. A *position* counts from the end at which the scan starts.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub(super) looks_back: bool,
    pub(super) len: usize,
}

impl Order {
    /// The instant at a position, or the position of an instant.
    pub(super) fn turned(self, at: usize) -> usize {
        if self.looks_back { self.len - 1 - at } else { at }
    }
}

pub(super) enum Sieve {
    /// These positions, which rise.
    Listed(Vec<usize>),
    All(Vec<Sieve>),
    Any(Vec<Sieve>),
    /// The positions, in sorted pairs, whose value is that of a term of frozen variables.
    Equal(Vec<(Rat, usize)>, TermId),
    Bounded(Blocks),
}

impl Sieve {
    /// For the instants at which `id` may be `wanted`, whatever values are frozen.
    pub(super) fn new(
        evaluator: &mut Evaluator,
        id: FormulaId,
        wanted: bool,
        order: Order,
    ) -> Result<Sieve, Interrupt> {
        Plan { evaluator, order, parts: PARTS }.sieve(id, wanted, (0..order.len).collect())
    }

    /// A position in `within` that no candidate comes before, or else the end of `within`.
    pub(super) fn seek(
        &self,
        evaluator: &mut Evaluator,
        within: Range<usize>,
    ) -> Result<usize, Interrupt> {
        let Range { start, end } = within;
        if start >= end {
            return Ok(end);
        }
        evaluator.budget.spend(4)?;
        let found = match self {
            Sieve::Listed(positions) => {
                positions.get(positions.partition_point(|at| *at < start)).copied()
            }
            Sieve::All(parts) => {
                return parts.iter().try_fold(start, |from, part| part.seek(evaluator, from..end));
            }
            Sieve::Any(parts) => {
                return parts.iter().try_fold(end, |to, part| part.seek(evaluator, start..to));
            }
            Sieve::Equal(pairs, term) => match evaluator.outcome(*term, 0)? {
                Ok(value) => {
                    let key = (value, start);
                    let next = pairs.get(pairs.partition_point(|pair| *pair < key));
                    next.filter(|(own, _)| *own == key.0).map(|(_, at)| *at)
                }
                Err(_) => Some(start),
            },
            Sieve::Bounded(blocks) => blocks.seek(evaluator, within)?,
        };
        Ok(found.map_or(end, |found| found.min(end)))
    }
}

struct Plan<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    order: Order,
    /// How many more subformulas may be looked into.
    parts: usize,
}

impl Plan<'_, '_> {
    /// `among` holds the positions that the formulas around `id` leave.
    fn sieve(
        &mut self,
        id: FormulaId,
        wanted: bool,
        among: Vec<usize>,
    ) -> Result<Sieve, Interrupt> {
        if self.parts == 0 {
            return Ok(Sieve::Listed(among));
        }
        self.parts -= 1;
        let signed = |parts: &[FormulaId]| parts.iter().map(|part| (*part, wanted)).collect();
        let (parts, needs_all): (Vec<_>, _) = match &self.evaluator.spec[id] {
            _ if !self.evaluator.tables.formula(id).is_lazy() => (vec![(id, wanted)], true),
            Formula::Not(a) => return self.sieve(*a, !wanted, among),
            Formula::And(parts) => (signed(parts), wanted),
            Formula::Or(parts) => (signed(parts), !wanted),
            Formula::Implies(a, b) => (vec![(*a, !wanted), (*b, wanted)], !wanted),
            Formula::Compare(comparison, a, b) => {
                let comparison = if wanted { *comparison } else { opposite(*comparison) };
                return self.comparison(comparison, [*a, *b], among);
            }
            _ => return Ok(Sieve::Listed(among)),
        };
        self.junction(parts, needs_all, among)
    }

    /// The parts with no `let` in or around them have columns, which leave the others fewer positions.
    fn junction(
        &mut self,
        parts: Vec<(FormulaId, bool)>,
        needs_all: bool,
        mut among: Vec<usize>,
    ) -> Result<Sieve, Interrupt> {
        let (lazy, plain): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|(part, _)| self.evaluator.tables.formula(*part).is_lazy());
        let mut certain = Vec::new();
        for (part, wanted) in plain {
            let column = self.evaluator.kept_column(part)?;
            let may = |at: &usize| column[self.order.turned(*at)] != Truth::from(!wanted);
            if !needs_all {
                certain.extend(among.iter().copied().filter(may));
            }
            among.retain(|at| may(at) == needs_all);
        }
        certain.sort_unstable();
        if lazy.len() > self.parts || needs_all && lazy.is_empty() {
            return Ok(Sieve::Any(vec![Sieve::Listed(certain), Sieve::Listed(among)]));
        }
        let sieves = lazy.into_iter().map(|(part, wanted)| self.sieve(part, wanted, among.clone()));
        let mut sieves = sieves.collect::<Result<Vec<_>, _>>()?;
        if needs_all {
            return Ok(Sieve::All(sieves));
        }
        sieves.insert(0, Sieve::Listed(certain));
        Ok(Sieve::Any(sieves))
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        sides: [TermId; 2],
        among: Vec<usize>,
    ) -> Result<Sieve, Interrupt> {
        let tables = &self.evaluator.tables;
        let are_apart = |[own, frozen]: &[TermId; 2]| {
            !tables.term(*own).is_open() && !tables.term(*frozen).varies
        };
        let apart = [sides, [sides[1], sides[0]]].into_iter().find(are_apart);
        let (Comparison::Eq, Some([own, frozen])) = (comparison, apart) else {
            let Some(mut blocks) = Blocks::new(self.evaluator, comparison, sides) else {
                return Ok(Sieve::Listed(among));
            };
            let lacking = blocks.fill(self.evaluator, among, self.order)?;
            return Ok(Sieve::Any(vec![Sieve::Listed(lacking), Sieve::Bounded(blocks)]));
        };
        let (mut pairs, mut lacking) = (Vec::new(), Vec::new());
        for at in among {
            match self.evaluator.outcome(own, self.order.turned(at))? {
                Ok(value) => pairs.push((value, at)),
                Err(_) => lacking.push(at),
            }
        }
        pairs.sort_unstable();
        Ok(Sieve::Any(vec![Sieve::Listed(lacking), Sieve::Equal(pairs, frozen)]))
    }
}

fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Eq => Comparison::Ne,
        Comparison::Ne => Comparison::Eq,
        Comparison::Lt => Comparison::Ge,
        Comparison::Le => Comparison::Gt,
        Comparison::Gt => Comparison::Le,
        Comparison::Ge => Comparison::Lt,
    }
}
