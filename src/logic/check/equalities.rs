//! `=` and `!=` between formulas.
//!
//! Like any atom, such an equality is false where a `next` or `prev` in it has no instant to read,
//! and true where only a `wnext` or `wprev` has none. It becomes an equivalence under guards.

use super::Checker;
use crate::logic::spec::{Comparison, Formula, FormulaId, Shift, Unary};
use crate::syntax::tree::{Expr, ExprId, Infix, Level};
use crate::syntax::{Fault, Span};

/// The instants at which some shift of one kind steps off the trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Miss {
    Never,
    /// At the end that the shift looks towards, and nowhere else.
    AtEnd,
    Where(FormulaId),
}

/// One for each of [`SHIFTS`].
pub(super) type Misses = [Miss; 4];

/// In rising priority.
const SHIFTS: [Shift; 4] = [Shift::WeakNext, Shift::Next, Shift::WeakPrev, Shift::Prev];
const NONE: Misses = [Miss::Never; 4];

impl Checker<'_> {
    pub(super) fn bool_equality(
        &mut self,
        operator: Infix,
        sides: [(ExprId, FormulaId); 2],
        span: Span,
    ) -> Result<FormulaId, Fault> {
        let mut atom = self.spec.add_formula(Formula::Iff(sides[0].1, sides[1].1), span);
        if operator == Infix::Compare(Comparison::Ne) {
            atom = self.spec.add_formula(Formula::Not(atom), span);
        }
        let misses = self.misses_of_all(&sides.map(|(id, _)| id), span)?;
        for (index, shift) in SHIFTS.into_iter().enumerate() {
            let is_strong = matches!(shift, Shift::Next | Shift::Prev);
            let guarded = match misses[index] {
                Miss::Never => continue,
                Miss::AtEnd if !is_strong && misses[index + 1] == Miss::AtEnd => continue,
                Miss::AtEnd if is_strong => {
                    let truth = self.spec.add_formula(Formula::Const(true), span);
                    let exists =
                        self.spec.add_formula(Formula::Unary(operator_of(shift), truth), span);
                    Formula::And(vec![exists, atom])
                }
                Miss::Where(misses) if is_strong => {
                    Formula::And(vec![self.spec.add_formula(Formula::Not(misses), span), atom])
                }
                miss => Formula::Or(vec![self.where_it_is(miss, shift, span), atom]),
            };
            atom = self.spec.add_formula(guarded, span);
        }
        Ok(atom)
    }

    /// Those of the shifts that no comparison or temporal operator inside `id` has to itself.
    fn misses(&mut self, id: ExprId, span: Span) -> Result<Misses, Fault> {
        if let Some(known) = self.misses.get(&id) {
            return Ok(*known);
        }
        let misses = match self.tree[id].expr {
            Expr::Not(a) | Expr::Use(_, _, a) | Expr::Argument(a) => self.misses(a, span)?,
            Expr::Infix(operator @ (Infix::And | Infix::Or), ..) => {
                self.misses_of_all(&self.tree.operands(id, operator), span)?
            }
            Expr::Infix(operator, a, b) if operator.level() == Level::Arrow => {
                self.misses_of_all(&[a, b], span)?
            }
            Expr::Shifted(shift, a) => {
                let inner = self.misses(a, span)?;
                std::array::from_fn(|index| {
                    self.shifted_miss(shift, inner[index], SHIFTS[index], span)
                })
            }
            Expr::If(condition, yes, no) => {
                let branches = [self.misses(yes, span)?, self.misses(no, span)?];
                let condition = self.shared_formula(condition)?;
                std::array::from_fn(|index| match branches.map(|misses| misses[index]) {
                    [yes, no] if yes == no => yes,
                    both => {
                        let both = both.map(|miss| self.where_it_is(miss, SHIFTS[index], span));
                        let chosen = self.conditional(condition, both, span);
                        Miss::Where(self.spec.add_formula(chosen, span))
                    }
                })
            }
            _ => return Ok(NONE),
        };
        self.misses.insert(id, misses);
        Ok(misses)
    }

    fn misses_of_all(&mut self, ids: &[ExprId], span: Span) -> Result<Misses, Fault> {
        let each = ids.iter().map(|id| self.misses(*id, span)).collect::<Result<Vec<_>, _>>()?;
        Ok(std::array::from_fn(|index| {
            self.any_miss(each.iter().map(|misses| misses[index]).collect(), SHIFTS[index], span)
        }))
    }

    /// Where `shift` or what it holds misses by `kind`, if what it holds does so at `inner`.
    fn shifted_miss(&mut self, shift: Shift, inner: Miss, kind: Shift, span: Span) -> Miss {
        let own = if shift == kind { Miss::AtEnd } else { Miss::Never };
        if inner == Miss::Never {
            return own;
        }
        let step = if shift.looks_back() { Unary::Yesterday } else { Unary::Tomorrow };
        let inner = Formula::Unary(step, self.where_it_is(inner, kind, span));
        let inner = Miss::Where(self.spec.add_formula(inner, span));
        self.any_miss(vec![own, inner], kind, span)
    }

    fn any_miss(&mut self, mut misses: Vec<Miss>, kind: Shift, span: Span) -> Miss {
        misses.retain(|miss| *miss != Miss::Never);
        misses.dedup();
        if misses.len() < 2 {
            return misses.pop().unwrap_or(Miss::Never);
        }
        let parts = misses.into_iter().map(|miss| self.where_it_is(miss, kind, span)).collect();
        Miss::Where(self.spec.add_formula(Formula::Or(parts), span))
    }

    fn where_it_is(&mut self, miss: Miss, kind: Shift, span: Span) -> FormulaId {
        if let Miss::Where(formula) = miss {
            return formula;
        }
        let never = self.spec.add_formula(Formula::Const(false), span);
        let step = if kind.looks_back() { Unary::WeakYesterday } else { Unary::WeakTomorrow };
        if miss == Miss::Never {
            never
        } else {
            self.spec.add_formula(Formula::Unary(step, never), span)
        }
    }
}

/// A formula at another instant is that formula under this operator.
pub(super) fn operator_of(shift: Shift) -> Unary {
    match shift {
        Shift::Now | Shift::Next => Unary::Tomorrow,
        Shift::WeakNext => Unary::WeakTomorrow,
        Shift::Prev => Unary::Yesterday,
        Shift::WeakPrev => Unary::WeakYesterday,
    }
}
