//! Expressions in the place of a formula.

use super::Checker;
use crate::logic::spec::{
    Binary, BoundId, Comparison, Formula, FormulaId, Shift, Term, TermId, Unary, VarId,
};
use crate::syntax::tree::{Expr, ExprId, Infix, Level};
use crate::syntax::{Fault, Span};

/// A set of shifts.
#[derive(Clone, Copy, Default)]
pub(super) struct Shifts(u8);

impl Shifts {
    fn has(self, shift: Shift) -> bool {
        self.0 & (1 << shift as u8) != 0
    }
}

impl Checker<'_> {
    pub(super) fn formula(&mut self, id: ExprId) -> Result<FormulaId, Fault> {
        if !self.names.is_formula(self.tree, id) {
            return Err(self.misplaced(id));
        }
        let span = self.tree[id].span;
        let formula = match self.tree[id].expr {
            Expr::Constant(value) => Formula::Const(value),
            Expr::Variable(name, shift) => {
                self.proposition(self.names.variable(name), shift, span)?
            }
            Expr::Bound(binder) => Formula::BoundProposition(BoundId::new(binder.index())),
            Expr::Call(name, arguments) => {
                self.atom = None;
                Formula::Predicate(self.names.symbol(name), self.arguments(name, arguments, span)?)
            }
            Expr::Not(a) => Formula::Not(self.formula(a)?),
            Expr::Temporal(operator, a) => Formula::Unary(operator, self.under_temporal(a, span)?),
            Expr::Within(operator, window, a) => {
                let b = self.under_temporal(a, span)?;
                let (operator, left) = operator.as_binary().unwrap_or((Binary::Until, true));
                Formula::Window(
                    operator,
                    window,
                    self.spec.add_formula(Formula::Const(left), span),
                    b,
                )
            }
            Expr::Quantified(quantifier, binders, body) => {
                self.quantifiers += 1;
                let body = self.formula(body)?;
                self.quantifiers -= 1;
                let bound = binders.iter().map(|binder| BoundId::new(binder.index()));
                Formula::Quantified(quantifier, bound.collect(), body)
            }
            Expr::Infix(Infix::And, ..) => Formula::And(self.junction(id, Infix::And)?),
            Expr::Infix(Infix::Or, ..) => Formula::Or(self.junction(id, Infix::Or)?),
            Expr::Infix(Infix::Implies, a, b) => {
                Formula::Implies(self.formula(a)?, self.formula(b)?)
            }
            Expr::Infix(Infix::Iff, a, b) => Formula::Iff(self.formula(a)?, self.formula(b)?),
            Expr::Infix(Infix::Xor, a, b) => {
                let same = Formula::Iff(self.formula(a)?, self.formula(b)?);
                Formula::Not(self.spec.add_formula(same, span))
            }
            Expr::Infix(Infix::Temporal(operator), a, b) => Formula::Binary(
                operator,
                self.under_temporal(a, span)?,
                self.under_temporal(b, span)?,
            ),
            _ => match self.comparisons(id)? {
                links if links.len() == 1 => return Ok(links[0]),
                links => Formula::And(links),
            },
        };
        Ok(self.spec.add_formula(formula, span))
    }

    fn junction(&mut self, id: ExprId, operator: Infix) -> Result<Vec<FormulaId>, Fault> {
        let operands = self.tree.operands(id, operator);
        let mut parts = Vec::with_capacity(operands.len());
        for operand in operands {
            if operator == Infix::And && self.tree[operand].level() == Some(Level::Relation) {
                parts.extend(self.comparisons(operand)?);
            } else {
                parts.push(self.formula(operand)?);
            }
        }
        Ok(parts)
    }

    /// A `Bool` at another instant is that proposition under a temporal operator.
    fn proposition(&mut self, variable: VarId, shift: Shift, span: Span) -> Result<Formula, Fault> {
        let operator = match shift {
            Shift::Now => return Ok(Formula::Proposition(variable)),
            Shift::Next => Unary::Tomorrow,
            Shift::WeakNext => Unary::WeakTomorrow,
            Shift::Prev => Unary::Yesterday,
            Shift::WeakPrev => Unary::WeakYesterday,
        };
        self.allow_temporal(span)?;
        self.shifts.0 |= 1 << shift as u8;
        Ok(Formula::Unary(operator, self.spec.add_formula(Formula::Proposition(variable), span)))
    }

    fn allow_temporal(&self, span: Span) -> Result<(), Fault> {
        if self.quantifiers == 0 {
            return Ok(());
        }
        let found = self.sources.excerpt(span);
        Err(Fault::new(
            span,
            format!("a temporal operator cannot stand under a quantifier: `{found}`"),
        )
        .help(
            "move it outside; to carry a value through time, use a variable `c` with \
             `G(wnext(c) = c)`",
        ))
    }

    fn under_temporal(&mut self, operand: ExprId, span: Span) -> Result<FormulaId, Fault> {
        self.allow_temporal(span)?;
        Ok(self.with_shifts(operand)?.0)
    }

    fn with_shifts(&mut self, id: ExprId) -> Result<(FormulaId, Shifts), Fault> {
        let outer = std::mem::take(&mut self.shifts);
        let formula = self.formula(id)?;
        Ok((formula, std::mem::replace(&mut self.shifts, outer)))
    }

    /// An atom for each link of `a < b <= c`. Neighbouring atoms share an operand.
    fn comparisons(&mut self, id: ExprId) -> Result<Vec<FormulaId>, Fault> {
        let (first, links) = self.tree.chain(id);
        let whole = self.tree[id].span;
        let spans = self.link_spans(first, &links, whole);
        let are_equalities = links.iter().all(|(operator, _)| {
            matches!(operator, Infix::Compare(Comparison::Eq | Comparison::Ne))
        });
        let mut operands = links.iter().map(|(_, operand)| *operand).chain([first]);
        let mut atoms = Vec::with_capacity(links.len());
        if are_equalities && operands.all(|operand| self.names.is_formula(self.tree, operand)) {
            let mut left = self.with_shifts(first)?;
            for ((operator, operand), span) in links.into_iter().zip(spans) {
                let right = self.with_shifts(operand)?;
                atoms.push(self.bool_equality(operator, left, right, span));
                left = right;
            }
        } else {
            self.atom = None;
            let mut left = self.term(first)?;
            let mut shared = self.atom;
            for ((operator, operand), span) in links.into_iter().zip(spans) {
                // A constant between two atoms ties nothing: `n < 1 < r` mixes no sorts.
                self.atom = None;
                let right = self.term(operand)?;
                if let Some((slot, place)) = std::mem::replace(&mut shared, self.atom) {
                    self.join_atom(slot, place)?;
                }
                atoms.push(self.comparison(operator, left, right, span));
                left = right;
            }
        }
        Ok(atoms)
    }

    fn link_spans(&self, first: ExprId, links: &[(Infix, ExprId)], whole: Span) -> Vec<Span> {
        let mut left = self.tree[first];
        let span = |(_, operand): &(Infix, ExprId)| {
            let (left, right) =
                (std::mem::replace(&mut left, self.tree[*operand]), self.tree[*operand]);
            // An operand's span leaves out its parentheses, so a link cut there would not balance.
            if left.parenthesised || right.parenthesised { whole } else { left.span.to(right.span) }
        };
        links.iter().map(span).collect()
    }

    fn comparison(
        &mut self,
        operator: Infix,
        left: TermId,
        right: TermId,
        span: Span,
    ) -> FormulaId {
        let mut sides = [left, right];
        if let Infix::Congruent(modulus) = operator {
            let modulus = self.tree.numbers[modulus.index()].numer();
            sides = sides.map(|side| {
                self.spec.add_term(Term::Mod(side, modulus.clone()), self.spec.term_span(side))
            });
        }
        let comparison =
            if let Infix::Compare(written) = operator { written } else { Comparison::Eq };
        let atom = Formula::Compare(comparison, sides[0], sides[1]);
        self.spec.add_formula(atom, span)
    }

    /// `=` or `!=` between formulas. Like any atom, it is false where a `next` or `prev` in it has
    /// no instant to read, and true where only a `wnext` or `wprev` has none.
    fn bool_equality(
        &mut self,
        operator: Infix,
        (left, left_shifts): (FormulaId, Shifts),
        (right, right_shifts): (FormulaId, Shifts),
        span: Span,
    ) -> FormulaId {
        let mut add = |formula| self.spec.add_formula(formula, span);
        let mut atom = add(Formula::Iff(left, right));
        if operator == Infix::Compare(Comparison::Ne) {
            atom = add(Formula::Not(atom));
        }
        let shifts = Shifts(left_shifts.0 | right_shifts.0);
        // The first instant's rule goes outermost, because it takes priority.
        for (strong, weak, exists, is_missing) in [
            (Shift::Next, Shift::WeakNext, Unary::Tomorrow, Unary::WeakTomorrow),
            (Shift::Prev, Shift::WeakPrev, Unary::Yesterday, Unary::WeakYesterday),
        ] {
            if shifts.has(strong) {
                let truth = add(Formula::Const(true));
                let guard = add(Formula::Unary(exists, truth));
                atom = add(Formula::And(vec![guard, atom]));
            } else if shifts.has(weak) {
                let falsity = add(Formula::Const(false));
                let guard = add(Formula::Unary(is_missing, falsity));
                atom = add(Formula::Or(vec![guard, atom]));
            }
        }
        atom
    }
}
