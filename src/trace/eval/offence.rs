//! Where a requirement that does not hold first goes wrong.
//!
//! The instant is the first at which the operand of the outermost `G`, or the repeated operand of
//! a like operator, fails. A promise that is simply never kept, such as `F p`, has none.

use super::Truth;
use super::quantified::Reads;
use super::temporal::Evaluator;
use crate::arith::Rat;
use crate::budget::Interrupt;
use crate::logic::spec::{Binary, Formula, FormulaId, Shift, Spec, Unary, VarId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Offence {
    pub(crate) instant: usize,
    /// The subformula that has the wrong truth value then, and that value.
    pub(crate) part: FormulaId,
    pub(crate) truth: Truth,
}

type Found = Result<Option<Offence>, Interrupt>;

impl Evaluator<'_> {
    /// Why `id` has the value `truth` at `instant`, which it does.
    pub(crate) fn offence(&mut self, id: FormulaId, instant: usize, truth: Truth) -> Found {
        let (spec, len) = (self.atoms.spec, self.atoms.run.len);
        let here = Offence { instant, part: id, truth };
        let (fails, holds) = (truth != Truth::True, truth != Truth::False);
        let (part, instants) = match &spec[id] {
            _ if !looks_ahead(spec, id) => return self.narrow(here).map(Some),
            Formula::Not(a) => return self.offence(*a, instant, !truth),
            Formula::And(parts) if fails => return self.earliest(parts, instant, truth),
            Formula::Or(parts) if holds => return self.earliest(parts, instant, truth),
            Formula::Implies(_, b) if fails => return self.earliest(&[*b], instant, truth),
            Formula::Unary(Unary::Tomorrow | Unary::WeakTomorrow, a) if instant + 1 < len => {
                return self.offence(*a, instant + 1, truth);
            }
            Formula::Unary(Unary::Tomorrow | Unary::WeakTomorrow, _) => return Ok(Some(here)),
            Formula::Unary(Unary::Always, a) if fails => (*a, instant..len),
            Formula::Unary(Unary::Eventually, a) if holds => (*a, instant..len),
            Formula::Window(operator, window, _, a)
                if if operator.is_existential() { holds } else { fails } =>
            {
                (*a, instant + window.from as usize..len.min(instant + window.to as usize + 1))
            }
            Formula::Binary(Binary::Until | Binary::WeakUntil, a, b) if fails != holds => {
                (if fails { *a } else { *b }, instant..len)
            }
            Formula::Binary(Binary::Release | Binary::StrongRelease, a, b) if fails != holds => {
                (if fails { *b } else { *a }, instant..len)
            }
            _ => return Ok(None),
        };
        let truths = self.column(part, instants.clone())?;
        let first = instants.zip(truths).find(|(_, found)| *found == truth);
        first.map(|(instant, _)| self.narrow(Offence { instant, part, truth })).transpose()
    }

    fn earliest(&mut self, parts: &[FormulaId], instant: usize, truth: Truth) -> Found {
        let mut offences = Vec::new();
        for &part in parts {
            if self.at(part, instant)? == truth {
                offences.extend(self.offence(part, instant, truth)?);
            }
        }
        Ok(offences.into_iter().min_by_key(|offence| offence.instant))
    }

    /// From a conjunction that fails to its first conjunct that does.
    fn narrow(&mut self, offence: Offence) -> Result<Offence, Interrupt> {
        if let (Formula::And(parts), false) =
            (&self.atoms.spec[offence.part], offence.truth == Truth::True)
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
        let reads = Reads::of(self.atoms.spec, offence.part).variables.into_iter();
        let mut values: Vec<_> = reads
            .flat_map(|(var, shift)| [(var, Shift::Now), (var, shift)])
            .filter_map(|(var, shift)| Some((var, self.atoms.shifted(offence.instant, shift)?)))
            .map(|(var, at)| (var, at, self.atoms.run.columns[var.index()].at(at)))
            .collect();
        values.sort_unstable();
        values.dedup();
        values
    }
}

fn looks_ahead(spec: &Spec, id: FormulaId) -> bool {
    use Unary::{Historically, Once, WeakYesterday, Yesterday};
    match &spec[id] {
        Formula::Unary(Yesterday | WeakYesterday | Once | Historically, _)
        | Formula::Binary(Binary::Since | Binary::Triggered, ..) => false,
        Formula::Window(operator, ..) => !operator.looks_back(),
        Formula::Unary(..) | Formula::Binary(..) => true,
        formula => formula.children().any(|child| looks_ahead(spec, child)),
    }
}
