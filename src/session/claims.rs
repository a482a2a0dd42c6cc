//! The formulas that questions are made of, and which of them read the same signals.

use rustc_hash::{FxHashMap, FxHashSet};

use super::slice::{Signal, Slice};
use crate::budget::{Budget, Interrupt};
use crate::ids::id;
use crate::logic::spec::{FormulaId, Spec};

id!(
    /// A formula that a question may switch on. It is read at the first instant.
    Claim
);

#[derive(Default)]
pub(super) struct Claims {
    formulas: Vec<FormulaId>,
    /// By claim, as far as [`Claims::index`] has come.
    slices: Vec<Slice>,
    readers: FxHashMap<Signal, Vec<Claim>>,
}

impl Claims {
    pub(super) fn add(&mut self, formula: FormulaId) -> Claim {
        self.formulas.push(formula);
        Claim::new(self.formulas.len() - 1)
    }

    pub(super) fn formula(&self, claim: Claim) -> FormulaId {
        self.formulas[claim.index()]
    }

    /// Slices the claims that are new. The methods below need that to have been done.
    pub(super) fn index(&mut self, spec: &Spec, budget: &Budget) -> Result<(), Interrupt> {
        while let Some(formula) = self.formulas.get(self.slices.len()) {
            let (claim, slice) = (Claim::new(self.slices.len()), Slice::new(spec, [*formula]));
            budget.spend(20 * slice.size())?;
            slice.signals().for_each(|signal| self.readers.entry(signal).or_default().push(claim));
            self.slices.push(slice);
        }
        Ok(())
    }

    pub(super) fn slice(&self, claim: Claim) -> &Slice {
        &self.slices[claim.index()]
    }

    pub(super) fn readers(&self, signal: Signal) -> &[Claim] {
        self.readers.get(&signal).map_or(&[], Vec::as_slice)
    }

    /// Adds to `group` those of `among` that shared signals link to it, nearest first, until it has
    /// `most` claims. `among` is sorted.
    pub(super) fn link(&self, group: &mut Vec<Claim>, among: &[Claim], most: usize) {
        let mut members: FxHashSet<Claim> = group.iter().copied().collect();
        let mut followed = FxHashSet::default();
        let mut at = 0;
        while at < group.len() && group.len() < most {
            for signal in self.slice(group[at]).signals().filter(|each| followed.insert(*each)) {
                let readers = self.readers(signal).iter().copied();
                let readers = readers.filter(|claim| among.binary_search(claim).is_ok());
                let room = most - group.len();
                group.extend(readers.filter(|claim| members.insert(*claim)).take(room));
            }
            at += 1;
        }
    }
}
