//! Turns long windows that look back into windows that look ahead, where a requirement allows it.
//!
//! A counter for the past has to run whether or not a later instant will ask for it, and one for the
//! future only runs once it is asked for. At the first instant, the two directions are adjoint:
//!
//! ```text
//! G(H[a,b] x | y)  =  G(x | G[a,b] y)          F(O[a,b] x & y)  =  F(x & F[a,b] y)
//! ```
//!
//! If `a = b`, the past windows of `y` then move ahead too. So the deadline that FRET states from its
//! end, `H(O[n,n] ask -> O[0,n] reply)` at the last instant, becomes one that opens at `ask`.

use rustc_hash::FxHashMap;

use super::arena::{Arena, STEP};
use super::normal::dual;
use crate::budget::Interrupt;
use crate::logic::spec::{Binary, Formula, FormulaId, Unary, Window};

struct Foresight<'a, 'b> {
    arena: &'a mut Arena<'b>,
    long: u32,
    done: FxHashMap<FormulaId, FormulaId>,
}

/// The roots are in negation normal form, with each operator of one step as a window.
pub(super) fn foresee(
    arena: &mut Arena,
    roots: &mut [FormulaId],
    long: u32,
) -> Result<(), Interrupt> {
    let mut this = Foresight { arena, long, done: FxHashMap::default() };
    for root in roots {
        *root = this.at_first(*root)?;
    }
    Ok(())
}

impl Foresight<'_, '_> {
    /// A formula that is the same as `id` at the first instant.
    fn at_first(&mut self, id: FormulaId) -> Result<FormulaId, Interrupt> {
        if !self.arena.of(id).temporal {
            return Ok(id);
        } else if let Some(done) = self.done.get(&id) {
            return Ok(*done);
        }
        self.arena.budget.spend(20)?;
        let result = match self.arena.spec[id] {
            Formula::And(_) | Formula::Or(_) => {
                let mut parts = self.arena.children(id);
                for part in &mut parts {
                    *part = self.at_first(*part)?;
                }
                self.arena.like(id, &[], &parts)
            }
            Formula::Unary(Unary::Always, body) => self.unbounded(id, Binary::Release, body)?,
            Formula::Unary(Unary::Eventually, body) => self.unbounded(id, Binary::Until, body)?,
            _ => id,
        };
        self.done.insert(id, result);
        Ok(result)
    }

    /// `id` is `F body` if `ahead` is `U`, and `G body` if it is `R`. The comments speak of `F`.
    fn unbounded(
        &mut self,
        id: FormulaId,
        ahead: Binary,
        body: FormulaId,
    ) -> Result<FormulaId, Interrupt> {
        let some = ahead.is_existential();
        let mut parts = self.arena.operands(some, &[body])?;
        // `F(wX False & H a & b)` is `G a & F(wX False & b)`.
        let (whole, back) = match some {
            true => (Unary::Always, Unary::Historically),
            false => (Unary::Eventually, Unary::Once),
        };
        let is_end = |part: &FormulaId| match self.arena.as_within(*part) {
            Some((operator, STEP, operand)) => {
                operator == dual(ahead) && self.arena.is(operand, !some)
            }
            _ => false,
        };
        let mut all = Vec::new();
        if parts.iter().any(is_end) {
            for part in std::mem::take(&mut parts) {
                match self.arena.spec[part] {
                    Formula::Unary(operator, operand) if operator == back => {
                        self.arena.span = self.arena.spec.formula_span(part);
                        let throughout = self.arena.unary(whole, operand);
                        all.push(self.at_first(throughout)?);
                    }
                    _ => parts.push(part),
                }
            }
        }
        if all.is_empty() {
            let written = self.arena.operands(!some, &[body])?;
            let mut ways = written.clone();
            for way in &mut ways {
                *way = self.turned(ahead, *way)?;
            }
            let body = if ways == written { body } else { self.arena.junction(!some, ways) };
            return Ok(self.arena.like(id, &[], &[body]));
        } else if parts.len() > 1 {
            let rest = self.arena.junction(some, parts);
            all.push(self.arena.like(id, &[], &[rest]));
        }
        self.arena.span = self.arena.spec.formula_span(id);
        Ok(self.arena.junction(some, all))
    }

    /// `O[a,b] x & y` as `x & F[a,b] y`, or the dual, for the window that opens furthest back.
    fn turned(&mut self, ahead: Binary, id: FormulaId) -> Result<FormulaId, Interrupt> {
        let some = ahead.is_existential();
        let mut parts = self.arena.operands(some, &[id])?;
        let windows = parts.iter().enumerate().filter_map(|(at, part)| {
            let (operator, window, operand) = self.arena.as_within(*part)?;
            let is_adjoint = operator.looks_back() && operator.is_existential() == some;
            (is_adjoint && window.to >= self.long).then_some((at, window, operand))
        });
        let furthest = windows.max_by_key(|(_, window, _)| window.from);
        let Some((at, window, operand)) = furthest.filter(|_| parts.len() > 1) else {
            return Ok(id);
        };
        self.arena.span = self.arena.spec.formula_span(parts.swap_remove(at));
        let later = if window.from == window.to {
            // One step comes first, so that a window that ends now opens there, at once.
            let rest = self.moved(ahead, parts, window.to - 1);
            self.arena.within(ahead, STEP, rest)
        } else {
            let rest = self.arena.junction(some, parts);
            self.arena.within(ahead, window, rest)
        };
        Ok(self.arena.junction(some, [operand, later]))
    }

    /// `F[by,by]` of the conjunction of `parts`, or the dual. A part that looks back as far as the
    /// present instant is split there.
    fn moved(&mut self, ahead: Binary, parts: Vec<FormulaId>, by: u32) -> FormulaId {
        let some = ahead.is_existential();
        let (mut split, mut others) = (Vec::new(), Vec::new());
        for part in parts {
            match self.split(part, by) {
                Some(halves) => split.push(halves),
                None => others.push(part),
            }
        }
        let others = self.arena.junction(some, others);
        split.push(self.arena.within(ahead, Window { from: by, to: by }, others));
        self.arena.junction(some, split)
    }

    /// What `O` or `H` says at the instant `by` ahead, if that exists, as seen from the present.
    fn split(&mut self, id: FormulaId, by: u32) -> Option<FormulaId> {
        let (some, earlier, from, operand) = match self.arena.spec[id] {
            Formula::Unary(Unary::Once, operand) => (true, Some(id), 0, operand),
            Formula::Unary(Unary::Historically, operand) => (false, Some(id), 0, operand),
            _ => {
                let (operator, Window { from, to }, operand) = self.arena.as_within(id)?;
                if !operator.looks_back() || !(from..=to).contains(&by) {
                    return None;
                }
                let rest = Window { from: 1, to: to - by };
                let earlier = (to > by).then(|| self.arena.within(operator, rest, operand));
                (operator.is_existential(), earlier, from, operand)
            }
        };
        let ahead = if some { Binary::Until } else { Binary::Release };
        let later = self.arena.within(ahead, Window { from: 0, to: by - from }, operand);
        Some(self.arena.junction(!some, earlier.into_iter().chain([later])))
    }
}
