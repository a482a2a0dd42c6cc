//! Expressions in the place of a number.

use super::Checker;
use super::names::Slot;
use crate::arith::Int;
use crate::logic::print;
use crate::logic::spec::{BoundId, Term, TermId};
use crate::syntax::text::excerpt;
use crate::syntax::tree::{ArgumentsId, Builtin, Expr, ExprId, Infix, NameId};
use crate::syntax::{Fault, Span, habits};

impl Checker<'_> {
    pub(super) fn term(&mut self, id: ExprId) -> Result<TermId, Fault> {
        if self.names.is_formula(self.tree, id) {
            return Err(self.misplaced(id));
        }
        let span = self.tree[id].span;
        let term = match self.tree[id].expr {
            Expr::Number(number) => Term::Number(self.tree.numbers[number.index()].clone()),
            Expr::Variable(name, _) if self.names.lacks_sort(name) => {
                return Err(self.without_sort(name, span));
            }
            Expr::Variable(name, shift) => {
                self.join_atom(Slot::Variable(name), span)?;
                Term::Var(self.names.variable(name), shift)
            }
            Expr::Bound(binder) => {
                self.join_atom(Slot::Bound(binder), span)?;
                Term::Bound(BoundId::new(binder.index()))
            }
            Expr::Builtin(builtin, arguments) => {
                let arguments = self.tree.arguments(arguments);
                let first = self.term(arguments[0])?;
                match builtin {
                    Builtin::Abs => Term::Abs(first),
                    Builtin::Min => Term::Min(first, self.term(arguments[1])?),
                    Builtin::Max => Term::Max(first, self.term(arguments[1])?),
                }
            }
            Expr::Call(name, arguments) => {
                Term::Apply(self.names.symbol(name), self.arguments(name, arguments, span)?)
            }
            Expr::Negative(a) => Term::Neg(self.term(a)?),
            Expr::Infix(Infix::Multiply, a, b) => Term::Product(self.term(a)?, self.term(b)?),
            Expr::Infix(Infix::Divide, a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                self.constants.divisor(&self.spec, b)?;
                Term::Quotient(a, b)
            }
            Expr::Infix(Infix::Div, a, b) => Term::Div(self.term(a)?, self.modulus(b)?),
            Expr::Infix(Infix::Mod, a, b) => Term::Mod(self.term(a)?, self.modulus(b)?),
            _ => Term::Sum(self.summands(id)?),
        };
        Ok(self.spec.add_term(term, span))
    }

    fn summands(&mut self, id: ExprId) -> Result<Vec<TermId>, Fault> {
        let (first, links) = self.tree.chain(id);
        let mut summands = Vec::with_capacity(links.len() + 1);
        summands.push(self.term(first)?);
        for (operator, operand) in links {
            let term = self.term(operand)?;
            summands.push(match operator {
                Infix::Subtract => self.spec.add_term(Term::Neg(term), self.tree[operand].span),
                _ => term,
            });
        }
        Ok(summands)
    }

    /// The value of the right operand of `div` or `%`. Its terms do not stay in the table.
    fn modulus(&mut self, id: ExprId) -> Result<Int, Fault> {
        let kept = self.spec.terms.len();
        let term = self.term(id)?;
        let Some(value) = self.constants.divisor(&self.spec, term)?.filter(|v| v.is_integer())
        else {
            let span = self.tree[id].span;
            let found = self.sources.excerpt(span);
            let message = format!("`div` and `%` divide by an integer constant, not by `{found}`");
            return Err(Fault::new(span, message).help("`/` is exact division, by any term"));
        };
        self.constants.check_integers_from(&self.spec, kept)?;
        self.constants.forget_from(kept, self.spec.terms.len());
        self.spec.terms.truncate(kept);
        Ok(value.numer())
    }

    pub(super) fn arguments(
        &mut self,
        symbol: NameId,
        arguments: ArgumentsId,
        span: Span,
    ) -> Result<Vec<TermId>, Fault> {
        self.join_atom(Slot::Symbol(symbol), span)?;
        let mut terms = Vec::new();
        for &argument in self.tree.arguments(arguments) {
            if self.names.is_formula(self.tree, argument) {
                return Err(self.formula_as_argument(symbol, argument));
            }
            terms.push(self.term(argument)?);
        }
        Ok(terms)
    }

    /// Gives `slot` the sort of the atom being read.
    pub(super) fn join_atom(&mut self, slot: Slot, span: Span) -> Result<(), Fault> {
        let (anchor, place) = *self.atom.get_or_insert((slot, span));
        self.names.tie(anchor, slot).map_err(|(first, second)| {
            let mut both = [(place, first), (span, second)];
            both.sort_by_key(|(span, _)| span.start);
            let (span, _) = both[1];
            let [(a, first), (b, second)] =
                both.map(|(span, sort)| (self.sources.excerpt(span), sort));
            let message =
                format!("one atom mixes Int and Real: `{a}` is {first} and `{b}` is {second}");
            let has_symbol = [anchor, slot].iter().any(|slot| matches!(slot, Slot::Symbol(_)));
            Fault::new(span, message).help(if has_symbol {
                "a symbol has one sort: the one given with `-d`, or else that of its other uses"
            } else {
                "give both the same sort, or keep them in separate atoms"
            })
        })
    }

    #[cold]
    fn without_sort(&self, name: NameId, span: Span) -> Fault {
        let name = excerpt(&print::name(self.tree.name(name)));
        Fault::new(span, format!("the numeric variable `{name}` has no sort")).help(format!(
            "declare it, as in `{name} : Int;` or `{name} : Real;`, or pass `-d Int` or `-d Real`; \
             the verdict can depend on which"
        ))
    }

    #[cold]
    fn formula_as_argument(&mut self, symbol: NameId, argument: ExprId) -> Fault {
        let name = self.tree.name(symbol);
        self.misplaced(argument).help(habits::prefix_word(name).unwrap_or_else(|| {
            format!(
                "`{}` is read as an uninterpreted symbol, whose arguments are numbers",
                excerpt(name)
            )
        }))
    }
}
