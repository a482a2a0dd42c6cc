//! The values for which the weaker formula keeps an inexact `let`.
//!
//! A sample is a variable that never changes. Whatever its value, the `let` implies that its body
//! holds of the sample wherever the two are equal. Tying the sample to some instant loses no trace,
//! since it is otherwise free, and makes that implication bite.

use super::Freezer;
use crate::logic::lower::arena::Arena;
use crate::logic::lower::demand::Demand;
use crate::logic::lower::tuning::EXACT_EVENTUALITIES;
use crate::logic::spec::{Binary, Comparison, Formula, FormulaId, FrozenId, TermId, Unary};

/// Eventualities that are needed once. A question is usually the last root, and the negation of a
/// requirement freezes the value that matters.
pub(super) fn witnesses(arena: &Arena, demand: &Demand) -> Vec<FormulaId> {
    let mut all: Vec<_> = (0..arena.spec.formulas.len()).rev().map(FormulaId::new).collect();
    all.retain(|id| {
        let awaits = matches!(
            arena.spec[*id],
            Formula::Unary(Unary::Eventually, _) | Formula::Binary(Binary::Until, ..)
        );
        awaits && demand.instants(*id) == Some(1) && arena.of(*id).frozen.is_empty()
    });
    all.sort_by_key(|id| !arena.of(*id).has_let);
    all.truncate(EXACT_EVENTUALITIES);
    all
}

impl Freezer<'_, '_> {
    /// The samples of a `let`, numbered: all of them, or the one that an enclosing `let` is in. The
    /// first is taken at the first instant that is not idle, and the others at the witnesses.
    pub(super) fn samples(
        &mut self,
        id: FormulaId,
        var: FrozenId,
        only: Option<usize>,
    ) -> Vec<(usize, TermId)> {
        let Formula::Let(_, term, _) = self.arena.spec[id] else { return Vec::new() };
        let facts = self.arena.of_term(term);
        if !facts.frozen.is_empty() || facts.reads_another_instant() {
            return Vec::new();
        }
        if self.sampled.iter().all(|(_, known)| *known != term) {
            self.sampled.push((var, term));
        }
        let mut samples = Vec::new();
        if only.is_none_or(|only| only == 0) {
            self.arena.span = self.arena.spec.formula_span(id);
            let sample = self.constant(var);
            let idle = self.arena.or(self.idle);
            let parts = [self.arena.not(idle), self.arena.compare(sample, Comparison::Eq, term)];
            let taken = self.arena.and(parts);
            self.result.roots.push(self.arena.binary(idle, Binary::WeakUntil, taken));
            samples.push((0, sample));
        }
        for (at, (_, taken)) in (1..).zip(&self.witnesses) {
            let own = taken.iter().find(|each| each.0 == term);
            samples
                .extend(own.filter(|_| only.is_none_or(|only| only == at)).map(|own| (at, own.1)));
        }
        samples
    }
}
