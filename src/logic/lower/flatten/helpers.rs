//! Helpers for what one step of a system cannot read, and the formulas that define them.

use super::{Flattener, HERE, Method, Place, direction};
use crate::budget::Interrupt;
use crate::logic::lower::Helper;
use crate::logic::spec::{
    Comparison, Formula, FormulaId, Shift, Sort, TermId, Unary, VarId, Variable,
};

impl Flattener<'_, '_> {
    /// The variable at the place's offset. Beside conditionals that stay, no shift may be left.
    pub(super) fn read(
        &mut self,
        var: VarId,
        place: Place,
        method: Method,
    ) -> Result<TermId, Interrupt> {
        let shift = match (place.offset.signum(), place.weak) {
            _ if method == Method::KeepConditionals => Shift::Now,
            (1, false) => Shift::Next,
            (1, true) => Shift::WeakNext,
            (-1, false) => Shift::Prev,
            (-1, true) => Shift::WeakPrev,
            _ => Shift::Now,
        };
        let copies = (place.offset - direction(shift)).abs();
        self.arena.budget.spend(5 * copies as usize)?;
        let helper = (0..copies).fold(var, |var, _| self.copy(var, place.offset > 0));
        Ok(self.arena.read(helper, shift))
    }

    /// The helper that holds the value of `var` one instant later, or earlier.
    fn copy(&mut self, var: VarId, later: bool) -> VarId {
        let meaning = if later { Helper::Later(var) } else { Helper::Earlier(var) };
        if let Some(helper) = self.helpers.get(&meaning) {
            return *helper;
        }
        let shift = if later { Shift::Next } else { Shift::Prev };
        let name = format!("{shift}({})", self.arena.name(var));
        let helper = self.arena.helper(meaning, Variable { name, ..self.arena.spec[var].clone() });
        let (ahead, now) = if later { (var, helper) } else { (helper, var) };
        let (ahead, now) =
            (self.arena.read(ahead, Shift::WeakNext), self.arena.read(now, Shift::Now));
        let equal = self.arena.compare(ahead, Comparison::Eq, now);
        self.copies.push(self.arena.unary(Unary::Always, equal));
        self.helpers.insert(meaning, helper);
        helper
    }

    /// The helper that holds the value of an application at each instant where that has one.
    pub(super) fn value_of(&mut self, id: TermId, sort: Sort) -> Result<VarId, Interrupt> {
        if let Some(helper) = self.helpers.get(&Helper::Value(id)) {
            return Ok(*helper);
        }
        let name = self.arena.text(self.arena.spec.term_span(id));
        let helper = self.arena.named_helper(Helper::Value(id), name, sort);
        let value = self.arena.read(helper, Shift::Now);
        // Where the application misses, `=` and `!=` are both true or both false.
        let [equal, differs] =
            [Comparison::Eq, Comparison::Ne].map(|sign| self.arena.compare(value, sign, id));
        let implied = self.arena.formula(Formula::Implies(differs, equal));
        let always = self.arena.unary(Unary::Always, implied);
        let definition = self.formula(always, HERE)?;
        self.definitions.push(definition);
        self.helpers.insert(Helper::Value(id), helper);
        Ok(helper)
    }

    /// The formula with a helper for each outermost temporal part. `None` if such a part reads a
    /// variable of an enclosing `let`.
    pub(super) fn hoist(&mut self, id: FormulaId) -> Result<Option<FormulaId>, Interrupt> {
        let facts = self.arena.of(id);
        if !facts.temporal && !facts.has_let {
            return Ok(Some(id));
        } else if let Some(done) = self.hoisted.get(&id) {
            return Ok(*done);
        }
        self.arena.budget.spend(20)?;
        let result = match self.arena.spec[id] {
            Formula::Unary(..) | Formula::Binary(..) | Formula::Window(..) | Formula::Let(..) => {
                facts.frozen.is_empty().then(|| self.truth_of(id))
            }
            _ => {
                let parts = self.arena.children(id).into_iter().map(|part| self.hoist(part));
                let parts = parts.collect::<Result<Option<Vec<_>>, _>>()?;
                parts.map(|parts| self.arena.like(id, &[], &parts))
            }
        };
        self.hoisted.insert(id, result);
        Ok(result)
    }

    fn truth_of(&mut self, id: FormulaId) -> FormulaId {
        self.arena.span = self.arena.spec.formula_span(id);
        let name = self.arena.formula_text(id);
        let helper = self.arena.named_helper(Helper::Truth(id), name, Sort::Bool);
        let truth = self.arena.formula(Formula::Proposition(helper));
        let same = self.arena.formula(Formula::Iff(truth, id));
        self.definitions.push(self.arena.unary(Unary::Always, same));
        truth
    }
}
