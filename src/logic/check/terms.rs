//! Expressions in the place of a number, or of a value of an enum.

use super::Checker;
use super::names::Kind;
use crate::logic::spec::{BoundId, EnumId, FrozenId, Shift, Term, TermId};
use crate::syntax::Fault;
use crate::syntax::tree::{ArgumentsId, BinderId, Builtin, Expr, ExprId, Infix, NameId};

impl Checker<'_> {
    /// A term of the enum `sort`, or else a number.
    pub(super) fn term(&mut self, id: ExprId, sort: Option<EnumId>) -> Result<TermId, Fault> {
        let wanted = sort.map_or(Kind::Number, Kind::Enum);
        let fits = match (self.names.kind(id), sort) {
            (Kind::Value(name), Some(sort)) => self.names.enums.index(sort, name).is_some(),
            (found, _) => found == wanted,
        };
        if !fits {
            return Err(self.misplaced(id, wanted));
        }
        let span = self.tree[id].span;
        let term = match self.tree[id].expr {
            Expr::Argument(a) => return self.shared_term(a, sort),
            Expr::Use(definition, arguments, body) => {
                return self.used_term((definition, arguments, body), sort, span);
            }
            Expr::Name(name) if self.names.lacks_sort(name) => {
                return Err(self.without_sort(name, span));
            }
            Expr::Name(name) => Term::Var(self.names.variable(name), Shift::Now),
            Expr::Value(name) => {
                let value = sort
                    .and_then(|sort| Some(Term::Value(sort, self.names.enums.index(sort, name)?)));
                value.ok_or_else(|| self.misplaced(id, wanted))?
            }
            Expr::Bound(binder) => {
                let term = self.bound_term(binder);
                if matches!(term, Term::Frozen(frozen) if self.spec[frozen].enumeration != sort) {
                    return Err(self.misplaced(id, wanted));
                }
                term
            }
            Expr::Shifted(shift, a) => self.shifted(shift, a, sort)?,
            Expr::If(condition, yes, no) => Term::If(
                self.shared_formula(condition)?,
                self.term(yes, sort)?,
                self.term(no, sort)?,
            ),
            _ => self.arithmetic(id)?,
        };
        Ok(self.spec.add_term(term, span))
    }

    fn number(&mut self, id: ExprId) -> Result<TermId, Fault> {
        self.term(id, None)
    }

    /// The enum that expressions which are compared with one another have, if any.
    pub(super) fn enum_among(&mut self, ids: impl IntoIterator<Item = ExprId>) -> Option<EnumId> {
        let mut values = Vec::new();
        for id in ids {
            match self.names.kind(id) {
                Kind::Enum(sort) => return Some(sort),
                Kind::Value(name) => values.push(name),
                Kind::Formula | Kind::Number => {}
            }
        }
        let enums = &self.names.enums;
        let owners = enums.owners(*values.first()?);
        let has_all =
            |sort: &&EnumId| values.iter().all(|name| enums.index(**sort, *name).is_some());
        owners.iter().find(has_all).or(owners.first()).copied()
    }

    pub(super) fn bound_term(&self, binder: BinderId) -> Term {
        let index = self.binders[binder.index()];
        match self.names.quantified[binder.index()] {
            Some(_) => Term::Bound(BoundId::new(index)),
            None => Term::Frozen(FrozenId::new(index)),
        }
    }

    fn shifted(
        &mut self,
        shift: Shift,
        operand: ExprId,
        sort: Option<EnumId>,
    ) -> Result<Term, Fault> {
        let inner = self.term(operand, sort)?;
        Ok(match self.spec[inner] {
            Term::Var(variable, Shift::Now) => Term::Var(variable, shift),
            _ => Term::Shifted(shift, inner),
        })
    }

    fn arithmetic(&mut self, id: ExprId) -> Result<Term, Fault> {
        Ok(match self.tree[id].expr {
            Expr::Number(number) => Term::Number(self.tree.numbers[number.index()].clone()),
            Expr::Builtin(builtin, arguments) => {
                let arguments = self.tree.arguments(arguments);
                let first = self.number(arguments[0])?;
                match builtin {
                    Builtin::Abs => Term::Abs(first),
                    Builtin::Min => Term::Min(first, self.number(arguments[1])?),
                    Builtin::Max => Term::Max(first, self.number(arguments[1])?),
                }
            }
            Expr::Call(name, arguments) => {
                Term::Apply(self.names.symbol(name), self.arguments(name, arguments)?)
            }
            Expr::Negative(a) => Term::Neg(self.number(a)?),
            Expr::Infix(Infix::Multiply, a, b) => Term::Product(self.number(a)?, self.number(b)?),
            Expr::Infix(operator @ (Infix::Divide | Infix::Div | Infix::Mod), a, b) => {
                let (a, b) = (self.number(a)?, self.number(b)?);
                self.division(operator, a, b)?
            }
            _ => Term::Sum(self.summands(id)?),
        })
    }

    fn division(&mut self, operator: Infix, a: TermId, b: TermId) -> Result<Term, Fault> {
        Ok(match (operator, self.constants.divisor(&self.spec, b)?) {
            (Infix::Divide, _) => Term::Quotient(a, b),
            (_, Some(divisor)) if !divisor.is_integer() => {
                let span = self.spec.term_span(b);
                let found = self.sources.excerpt(span);
                let message = format!(
                    "`div` and `%` divide by an integer constant or term, not by `{found}`"
                );
                return Err(Fault::new(span, message).help("`/` is exact division, by any term"));
            }
            (Infix::Div, Some(divisor)) => Term::Div(a, divisor.numer()),
            (Infix::Div, None) => Term::DivBy(a, b),
            (_, Some(divisor)) => Term::Mod(a, divisor.numer()),
            (_, None) => Term::ModBy(a, b),
        })
    }

    fn summands(&mut self, id: ExprId) -> Result<Vec<TermId>, Fault> {
        let (first, links) = self.tree.chain(id);
        let mut summands = Vec::with_capacity(links.len() + 1);
        summands.push(self.number(first)?);
        for (operator, operand) in links {
            let term = self.number(operand)?;
            summands.push(match operator {
                Infix::Subtract => self.spec.add_term(Term::Neg(term), self.tree[operand].span),
                _ => term,
            });
        }
        Ok(summands)
    }

    pub(super) fn arguments(
        &mut self,
        symbol: NameId,
        arguments: ArgumentsId,
    ) -> Result<Vec<TermId>, Fault> {
        let mut terms = Vec::new();
        for &argument in self.tree.arguments(arguments) {
            if self.names.is_formula(argument) {
                return Err(self.formula_as_argument(symbol, argument));
            }
            terms.push(self.number(argument)?);
        }
        Ok(terms)
    }
}
