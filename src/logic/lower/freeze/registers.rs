//! Temporal operators that carry the value of a `let` from one instant to another.

use super::{Freezer, Held, Scope};
use crate::budget::Interrupt;
use crate::logic::lower::arena::{expanded_by, step_of};
use crate::logic::lower::tuning::SHORT_WINDOW;
use crate::logic::lower::{Helper, Side};
use crate::logic::spec::{
    Binary, Comparison, Formula, FormulaId, Shift, Term, TermId, Unary, VarId, Window,
};

impl Freezer<'_, '_> {
    pub(super) fn temporal(
        &mut self,
        id: FormulaId,
        scope: &Scope,
    ) -> Result<FormulaId, Interrupt> {
        if scope.moving().next().is_none() {
            return self.parts(id, scope);
        }
        self.arena.span = self.arena.spec.formula_span(id);
        let (operator, window, a, b) = match self.arena.spec[id] {
            Formula::Window(operator, window, a, b) if window.to <= SHORT_WINDOW => {
                let expansion = self.expansion(operator, Some(window), [a, b], [a, b]);
                return self.formula(expansion, scope);
            }
            Formula::Window(operator, window, a, b) => (operator, Some(window), a, b),
            Formula::Binary(operator, a, b) => (operator, None, a, b),
            Formula::Unary(operator, b) => match operator.as_binary() {
                Some((operator, a)) => (operator, None, self.arena.constant(a), b),
                None => return self.step(id, operator, b, scope),
            },
            _ => return self.parts(id, scope),
        };
        let inner = self.load(id, scope, None, window.is_none());
        let (a, b) = (self.formula(a, &inner)?, self.formula(b, &inner)?);
        self.arena.span = self.arena.spec.formula_span(id);
        let entry = self.link((&inner, Shift::Now), (scope, Shift::Now));
        let pending = if operator.looks_back() {
            let kept = self.link((&inner, Shift::Now), (&inner, Shift::WeakNext));
            let earlier_a = if operator.is_existential() { self.arena.and([a, kept]) } else { a };
            let earlier_b = self.arena.and([b, kept]);
            match window {
                // Before the window opens `T` asks nothing of its right operand, so the value is
                // handed on by a conjunct of its own.
                Some(window) if !operator.is_existential() => {
                    let holds = self.arena.formula(Formula::Window(operator, window, a, b));
                    let throughout =
                        self.arena.within(operator, Window { from: 1, ..window }, kept);
                    self.arena.and([holds, throughout])
                }
                _ => self.expansion(operator, window, [a, b], [earlier_a, earlier_b]),
            }
        } else {
            let kept = self.link((&inner, Shift::WeakNext), (&inner, Shift::Now));
            match (operator, window) {
                (Binary::Release, Some(window)) => {
                    let holds = self.arena.formula(Formula::Window(operator, window, a, b));
                    let before_end = Window { from: 0, to: window.to - 1 };
                    let throughout = self.arena.within(operator, before_end, kept);
                    self.arena.and([holds, throughout])
                }
                (Binary::Until | Binary::WeakUntil, _) => {
                    let a = self.arena.and([a, kept]);
                    self.operator(operator, window, a, b)
                }
                _ => {
                    let released_or_kept = self.arena.or([a, kept]);
                    let b = self.arena.and([b, released_or_kept]);
                    self.arena.binary(a, operator, b)
                }
            }
        };
        Ok(self.arena.and([entry, pending]))
    }

    /// `id` is `X`, `wX`, `Y` or `Z` of `operand`.
    fn step(
        &mut self,
        id: FormulaId,
        operator: Unary,
        operand: FormulaId,
        scope: &Scope,
    ) -> Result<FormulaId, Interrupt> {
        let looks_back = expanded_by(operator).is_some_and(Binary::looks_back);
        let (shift, by) = if looks_back { (Shift::WeakPrev, -1) } else { (Shift::WeakNext, 1) };
        let inner = self.load(id, scope, Some(by), true);
        let operand = self.formula(operand, &inner)?;
        self.arena.span = self.arena.spec.formula_span(id);
        let parts =
            [self.link((&inner, shift), (scope, Shift::Now)), self.arena.unary(operator, operand)];
        Ok(self.arena.and(parts))
    }

    fn operator(
        &mut self,
        operator: Binary,
        window: Option<Window>,
        a: FormulaId,
        b: FormulaId,
    ) -> FormulaId {
        match window {
            Some(window) => self.arena.formula(Formula::Window(operator, window, a, b)),
            None => self.arena.binary(a, operator, b),
        }
    }

    /// One application of the expansion rule of `U`, `R`, `S` or `T`, with operands for the present
    /// instant and for the rest.
    fn expansion(
        &mut self,
        operator: Binary,
        window: Option<Window>,
        [a, b]: [FormulaId; 2],
        [rest_a, rest_b]: [FormulaId; 2],
    ) -> FormulaId {
        if window.is_some_and(|window| window.to == 0) {
            return b;
        }
        let closer =
            |window: Window| Window { from: window.from.saturating_sub(1), to: window.to - 1 };
        let rest = self.operator(operator, window.map(closer), rest_a, rest_b);
        let rest = self.arena.unary(step_of(operator), rest);
        let onward = self.arena.junction(operator.is_existential(), [a, rest]);
        let now = window.is_none_or(|window| window.from == 0).then_some(b);
        self.arena.junction(!operator.is_existential(), now.into_iter().chain([onward]))
    }

    /// The scope of the operands of the temporal formula `id`, in which its registers hold the moving
    /// values. It looks `step` instants away, if that is fixed. `is_ordered` says that of two values
    /// that are pending in it, the stricter always serves for both.
    fn load(&mut self, id: FormulaId, scope: &Scope, step: Option<i32>, is_ordered: bool) -> Scope {
        let is_timed = step.is_some() && scope.moving().all(|(.., distance)| distance.is_some());
        let is_monotone = |instance: &usize| self.instances[*instance].link != Comparison::Eq;
        let survivor = scope.moving().map(|each| each.0).find(is_monotone).filter(|_| is_ordered);
        let survivor =
            survivor.filter(|_| self.side == Side::Weaker || scope.moving().count() == 1);
        let mut key = scope.clone();
        let blank = self.arena.number(0);
        for (_, held) in &mut key.held {
            if let Held::Moving { instance, distance, .. } = *held {
                let distance = distance.zip(step).map(|(a, b)| a + b).filter(|_| is_timed);
                *held = Held::Moving { instance, value: blank, distance };
                if !is_timed && survivor != Some(instance) {
                    self.instances[instance].is_exact = false;
                    if self.side == Side::Weaker {
                        *held = Held::Forgotten;
                    }
                }
            }
        }
        let registers = self.registers.entry((id, key)).or_insert_with_key(|(_, key)| {
            let mut inner = key.clone();
            for (var, held) in &mut inner.held {
                if let Held::Moving { value, .. } = held {
                    let register = self.arena.frozen_helper(Helper::Register, *var);
                    *value = self.arena.read(register, Shift::Now);
                }
            }
            inner
        });
        registers.clone()
    }

    /// That each register of the first scope, read with its shift, serves the value in the second.
    fn link(&mut self, registers: (&Scope, Shift), values: (&Scope, Shift)) -> FormulaId {
        let mut parts = Vec::new();
        for ((_, register), (_, value)) in registers.0.held.iter().zip(&values.0.held) {
            if let (Held::Moving { instance, value: register, .. }, Held::Moving { value, .. }) =
                (*register, *value)
            {
                let (register, value) =
                    (self.shift(register, registers.1), self.shift(value, values.1));
                parts.push(self.arena.compare(register, self.instances[instance].link, value));
            }
        }
        self.arena.and(parts)
    }

    /// Only a register is ever shifted.
    fn shift(&mut self, term: TermId, shift: Shift) -> TermId {
        let register: Option<VarId> = match self.arena.spec[term] {
            Term::Var(var, _) if shift != Shift::Now => Some(var),
            _ => None,
        };
        register.map_or(term, |register| self.arena.read(register, shift))
    }
}
