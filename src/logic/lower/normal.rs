//! Negation normal form within the tables, in which the later passes need not think of signs.
//!
//! Formulas that are written alike become one node. Before counters are made, windows that are
//! written out are also rolled up: `a | Y(a | Y a)` is `O[0,2] a`, and `X X a` is `F[2,2] a`.

use rustc_hash::FxHashMap;

use super::arena::{Arena, STEP, expanded_by};
use crate::budget::Interrupt;
use crate::logic::spec::{Binary, Formula, FormulaId, Node, TermId, Unary, Window};

struct Normaliser<'a, 'b> {
    arena: &'a mut Arena<'b>,
    long: Option<u32>,
    done: FxHashMap<(FormulaId, bool), FormulaId>,
    literals: FxHashMap<FormulaId, FormulaId>,
    terms: FxHashMap<TermId, TermId>,
}

/// With `long`, every operator of one step becomes a window, and no window that ends so late
/// keeps a left operand.
pub(super) fn normalise(
    arena: &mut Arena,
    roots: &mut [FormulaId],
    long: Option<u32>,
) -> Result<(), Interrupt> {
    let (done, literals, terms) = Default::default();
    let mut this = Normaliser { arena, long, done, literals, terms };
    for root in roots {
        *root = this.formula(*root, true)?;
    }
    Ok(())
}

impl Normaliser<'_, '_> {
    fn formula(&mut self, id: FormulaId, positive: bool) -> Result<FormulaId, Interrupt> {
        if let Some(done) = self.done.get(&(id, positive)) {
            return Ok(*done);
        }
        self.arena.budget.spend(20)?;
        let result = match self.arena.spec[id] {
            Formula::Const(truth) => self.arena.constant(truth == positive),
            Formula::Not(a) => self.formula(a, !positive)?,
            Formula::Implies(a, b) => {
                let parts = vec![self.formula(a, !positive)?, self.formula(b, positive)?];
                self.junction(!positive, parts)
            }
            Formula::Iff(a, b) => {
                let mut cases = Vec::new();
                for left in [true, false] {
                    let parts = vec![self.formula(a, !left)?, self.formula(b, left == positive)?];
                    cases.push(self.junction(false, parts));
                }
                self.junction(true, cases)
            }
            Formula::Proposition(_)
            | Formula::BoundProposition(_)
            | Formula::Compare(..)
            | Formula::Predicate(..)
            | Formula::Quantified(..) => {
                let literal = self.literal(id)?;
                if positive { literal } else { self.arena.not(literal) }
            }
            _ => {
                let mut parts = self.arena.children(id);
                for part in &mut parts {
                    *part = self.formula(*part, positive)?;
                }
                self.operator(id, parts, positive)?
            }
        };
        if let Some(name) = self.arena.spec.uses.get(&Node::Formula(id)).filter(|_| positive) {
            let name = name.clone();
            self.arena.spec.uses.entry(Node::Formula(result)).or_insert(name);
        }
        self.done.insert((id, positive), result);
        Ok(result)
    }

    /// The operator of `id`, or its dual, on operands that already have the right sign.
    fn operator(
        &mut self,
        id: FormulaId,
        parts: Vec<FormulaId>,
        positive: bool,
    ) -> Result<FormulaId, Interrupt> {
        self.arena.span = self.arena.spec.formula_span(id);
        let signed = |operator| if positive { operator } else { dual(operator) };
        Ok(match self.arena.spec[id] {
            Formula::Unary(operator, _) => {
                let operator = if positive { operator } else { unary_dual(operator) };
                match expanded_by(operator).filter(|_| self.long.is_some()) {
                    Some(operator) => self.within(operator, STEP, parts[0]),
                    None => self.arena.unary(operator, parts[0]),
                }
            }
            Formula::Binary(operator, ..) => {
                self.arena.binary(parts[0], signed(operator), parts[1])
            }
            Formula::Window(operator, window, ..) => {
                self.window(signed(operator), window, parts[0], parts[1])
            }
            // Its term has a value, so a `let` is its own dual.
            Formula::Let(_, value, _) => {
                let value = self.term(value)?;
                self.arena.like(id, &[value], &parts)
            }
            ref junction => self.junction(matches!(junction, Formula::And(_)) == positive, parts),
        })
    }

    /// `a U[0,t] b` is `F[0,t] b & a U b`. With a later start `f`, the second part is
    /// `G[0,f-1](a & X(a U b))`. The other three operators are its dual and their mirror images.
    fn window(
        &mut self,
        operator: Binary,
        window: Window,
        a: FormulaId,
        b: FormulaId,
    ) -> FormulaId {
        let some = operator.is_existential();
        if self.long.is_some() && self.arena.is(a, some) {
            return self.within(operator, window, b);
        } else if self.long.is_none_or(|long| window.to < long) {
            return self.arena.formula(Formula::Window(operator, window, a, b));
        }
        let mut unbounded = self.arena.binary(a, operator, b);
        if let Some(to) = window.from.checked_sub(1) {
            let onward = self.within(operator, STEP, unbounded);
            let each = self.arena.junction(some, [a, onward]);
            unbounded = self.within(dual(operator), Window { from: 0, to }, each);
        }
        let in_time = self.within(operator, window, b);
        self.arena.junction(some, [in_time, unbounded])
    }

    /// The ends of a window directly inside one of its own kind add up.
    fn within(&mut self, operator: Binary, window: Window, operand: FormulaId) -> FormulaId {
        if let Some((own, inner, operand)) = self.arena.as_within(operand)
            && own == operator
            && let Some(to) = window.to.checked_add(inner.to)
        {
            return self.arena.within(
                operator,
                Window { from: window.from + inner.from, to },
                operand,
            );
        }
        self.arena.within(operator, window, operand)
    }

    /// Joins the windows on one operand that touch, and that operand itself as the window `[0,0]`.
    fn junction(&mut self, all: bool, mut parts: Vec<FormulaId>) -> FormulaId {
        let mut windows = Vec::new();
        parts.retain(|part| match self.arena.as_within(*part) {
            Some(within) if self.long.is_some() && within.0.is_existential() != all => {
                windows.push(within);
                false
            }
            _ => true,
        });
        parts.sort_unstable();
        windows.sort_by_key(|(operator, window, b)| (operator.looks_back(), *b, window.from));
        windows.dedup_by(|later, earlier| {
            let is_alike = later.0 == earlier.0 && later.2 == earlier.2;
            let touches = is_alike && later.1.from <= earlier.1.to.saturating_add(1);
            if touches {
                earlier.1.to = earlier.1.to.max(later.1.to);
            }
            touches
        });
        let mut absorbed = Vec::new();
        for (_, window, operand) in windows.iter_mut().filter(|each| each.1.from == 1) {
            let is_there = |id: &FormulaId| parts.binary_search(id).is_ok();
            let present = match (&self.arena.spec[*operand], all) {
                (Formula::And(own), true) | (Formula::Or(own), false) if !is_there(operand) => own,
                _ => std::slice::from_ref(&*operand),
            };
            if present.iter().all(is_there) {
                absorbed.extend_from_slice(present);
                window.from = 0;
            }
        }
        absorbed.sort_unstable();
        parts.retain(|part| absorbed.binary_search(part).is_err());
        for (operator, window, operand) in windows {
            parts.push(self.arena.within(operator, window, operand));
        }
        self.arena.junction(all, parts)
    }

    /// The first of the first-order formulas that are written as `id` is.
    fn literal(&mut self, id: FormulaId) -> Result<FormulaId, Interrupt> {
        if let Some(done) = self.literals.get(&id) {
            return Ok(*done);
        }
        self.arena.budget.spend(10)?;
        let mut terms: Vec<_> = self.arena.spec[id].terms().collect();
        for term in &mut terms {
            *term = self.term(*term)?;
        }
        let mut parts = self.arena.children(id);
        for part in &mut parts {
            *part = self.literal(*part)?;
        }
        let result = self.arena.like(id, &terms, &parts);
        self.literals.insert(id, result);
        Ok(result)
    }

    fn term(&mut self, id: TermId) -> Result<TermId, Interrupt> {
        if let Some(done) = self.terms.get(&id) {
            return Ok(*done);
        }
        self.arena.budget.spend(10)?;
        let mut operands: Vec<_> = self.arena.spec[id].children().collect();
        for operand in &mut operands {
            *operand = self.term(*operand)?;
        }
        let condition = self.arena.spec[id].condition().map(|id| self.literal(id)).transpose()?;
        let result = self.arena.term_like(id, condition, &operands);
        self.terms.insert(id, result);
        Ok(result)
    }
}

pub(super) fn dual(operator: Binary) -> Binary {
    match operator {
        Binary::Until => Binary::Release,
        Binary::Release => Binary::Until,
        Binary::WeakUntil => Binary::StrongRelease,
        Binary::StrongRelease => Binary::WeakUntil,
        Binary::Since => Binary::Triggered,
        Binary::Triggered => Binary::Since,
    }
}

fn unary_dual(operator: Unary) -> Unary {
    match operator {
        Unary::Tomorrow => Unary::WeakTomorrow,
        Unary::WeakTomorrow => Unary::Tomorrow,
        Unary::Eventually => Unary::Always,
        Unary::Always => Unary::Eventually,
        Unary::Yesterday => Unary::WeakYesterday,
        Unary::WeakYesterday => Unary::Yesterday,
        Unary::Once => Unary::Historically,
        Unary::Historically => Unary::Once,
    }
}
