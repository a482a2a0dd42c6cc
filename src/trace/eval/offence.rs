//! Where a requirement that does not hold first goes wrong.
//!
//! The instant is the first at which the operand of the outermost `G`, or the repeated operand of
//! a like operator, fails. A promise that is simply never kept, such as `F p`, has none.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::reads::Reads;
use super::{Evaluator, Truth};
use crate::arith::Rat;
use crate::budget::Interrupt;
use crate::logic::spec::{Binary, Formula, FormulaId, Node, Unary, VarId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Offence {
    pub(crate) instant: usize,
    /// The subformula that has the wrong truth value then, and that value.
    pub(crate) part: FormulaId,
    pub(crate) truth: Truth,
}

type Found = Result<Option<Offence>, Interrupt>;

/// The parts that have been searched, each at an instant. Definitions can lead to one many times.
type Searched = FxHashSet<(FormulaId, usize)>;

impl Evaluator<'_> {
    /// Why `id` has the value `truth` at `instant`, which it does.
    pub(crate) fn offence(&mut self, id: FormulaId, instant: usize, truth: Truth) -> Found {
        self.search(Offence { instant, part: id, truth }, &mut Searched::default())
    }

    fn search(&mut self, here: Offence, searched: &mut Searched) -> Found {
        let Offence { instant, part: id, truth } = here;
        let len = self.run.len;
        let (fails, holds) = (truth != Truth::True, truth != Truth::False);
        let (part, instants) = match &self.spec[id] {
            _ if !self.tables.formula(id).looks_ahead => return self.narrow(here).map(Some),
            Formula::Not(a) => {
                return self.search(Offence { instant, part: *a, truth: !truth }, searched);
            }
            Formula::And(parts) if fails || parts.len() == 1 => {
                return self.earliest(parts, here, searched);
            }
            Formula::Or(parts) if holds => return self.earliest(parts, here, searched),
            Formula::Implies(_, b) if fails => return self.earliest(&[*b], here, searched),
            Formula::Let(variable, term, body) => {
                let Ok(value) = self.freezes(*term, instant)? else { return Ok(Some(here)) };
                let inside = Offence { part: *body, ..here };
                return self.given(&[(*variable, value)], |this| this.search(inside, searched));
            }
            Formula::Unary(Unary::Tomorrow | Unary::WeakTomorrow, a) if instant + 1 < len => {
                return self.search(Offence { instant: instant + 1, part: *a, truth }, searched);
            }
            Formula::Unary(Unary::Tomorrow | Unary::WeakTomorrow, _) => return Ok(Some(here)),
            Formula::Unary(Unary::Always, a) if fails => (*a, instant..len),
            Formula::Unary(Unary::Eventually, a) if holds => (*a, instant..len),
            Formula::Window(operator, window, a, b) => {
                let last = instant.saturating_add(window.to as usize);
                let has_witness = if operator.is_existential() { holds } else { fails };
                match has_witness {
                    true => (
                        *b,
                        instant.saturating_add(window.from as usize)
                            ..len.min(last.saturating_add(1)),
                    ),
                    false => (*a, instant..len.min(last)),
                }
            }
            Formula::Binary(Binary::Until | Binary::WeakUntil, a, b) if fails != holds => {
                (if fails { *a } else { *b }, instant..len)
            }
            Formula::Binary(Binary::Release | Binary::StrongRelease, a, b) if fails != holds => {
                (if fails { *b } else { *a }, instant..len)
            }
            _ => return Ok(None),
        };
        let first = self.first(part, instants, truth)?;
        first.map(|instant| self.narrow(Offence { instant, part, truth })).transpose()
    }

    /// The first of `instants` at which `part` has the value `truth`.
    fn first(
        &mut self,
        part: FormulaId,
        instants: Range<usize>,
        truth: Truth,
    ) -> Result<Option<usize>, Interrupt> {
        if !self.tables.formula(part).is_lazy() {
            let truths = self.column(part, instants.clone())?;
            return Ok(instants.zip(truths).find(|(_, found)| *found == truth).map(|(at, _)| at));
        }
        for instant in instants {
            if self.look_up(part, instant)? == truth {
                return Ok(Some(instant));
            }
        }
        Ok(None)
    }

    fn earliest(&mut self, parts: &[FormulaId], whole: Offence, searched: &mut Searched) -> Found {
        let mut offences = Vec::new();
        for &part in parts {
            if searched.insert((part, whole.instant))
                && self.at(part, whole.instant)? == whole.truth
            {
                offences.extend(self.search(Offence { part, ..whole }, searched)?);
            }
        }
        Ok(offences.into_iter().min_by_key(|offence| offence.instant))
    }

    /// From a conjunction that fails to its first conjunct that does. A definition keeps its name.
    fn narrow(&mut self, offence: Offence) -> Result<Offence, Interrupt> {
        if let Formula::And(parts) = &self.spec[offence.part]
            && offence.truth != Truth::True
            && !self.spec.uses.contains_key(&Node::Formula(offence.part))
        {
            for &part in parts {
                if self.at(part, offence.instant)? == offence.truth {
                    return self.narrow(Offence { part, ..offence });
                }
            }
        }
        Ok(offence)
    }

    /// The values that the offending part reads, by variable and then by instant.
    pub(crate) fn values(&self, offence: Offence) -> Vec<(VarId, usize, Rat)> {
        let reads = Reads::of(self.spec, offence.part).variables.into_iter();
        let mut values: Vec<_> = reads
            .flat_map(|(variable, distance)| [(variable, 0), (variable, distance)])
            .filter_map(|(variable, distance)| {
                let at = self.away(offence.instant, distance)?;
                Some((variable, at, self.read(variable, at).ok()?))
            })
            .collect();
        values.sort_unstable();
        values.dedup();
        values
    }

    /// The instant at `distance` from `instant`, if it exists.
    pub(super) fn away(&self, instant: usize, distance: isize) -> Option<usize> {
        instant.checked_add_signed(distance).filter(|at| *at < self.run.len)
    }
}
