//! Messages for an expression of one kind in the place of another.

use super::Checker;
use super::names::Kind;
use crate::logic::spec::EnumId;
use crate::syntax::text::{excerpt, nearest};
use crate::syntax::tree::{Expr, ExprId, NameId};
use crate::syntax::{Fault, Span, habits, name};

impl Checker<'_> {
    fn describe(&self, kind: Kind) -> String {
        match kind {
            Kind::Formula => "a formula".into(),
            Kind::Number => "a number".into(),
            Kind::Enum(id) => format!("a value of `{}`", excerpt(&self.spec[id].name)),
            Kind::Value(_) => "a value of an enum".into(),
        }
    }

    #[cold]
    pub(super) fn misplaced(&mut self, id: ExprId, wanted: Kind) -> Fault {
        let (node, head) = (self.tree[id], self.tree[self.names.head(id)]);
        match (wanted, head.expr) {
            (Kind::Enum(sort), Expr::Value(name)) => {
                return self.no_such_value(name, sort, head.span);
            }
            (Kind::Enum(sort), Expr::Name(name)) if !self.names.is_declared(name) => {
                return self.no_such_value(name, sort, head.span);
            }
            _ => {}
        }
        let (text, found) = (self.sources.excerpt(node.span), self.names.kind(id));
        let (is, needed) = (self.describe(found), self.describe(wanted));
        let fault = Fault::new(node.span, format!("`{text}` is {is}, but {needed} is needed here"));
        match (found, wanted, node.expr) {
            (Kind::Enum(_) | Kind::Value(_), ..) | (_, Kind::Enum(_), _) => {
                fault.help("the values of an enum are only compared, by `=` and `!=`, with those of the same enum")
            }
            (.., Expr::If(..)) if !node.parenthesised => {
                fault.help("`else` reaches as far right as it can: put the conditional in parentheses")
            }
            (Kind::Number, _, Expr::Number(_)) => fault.help("the constant formulas are `True` and `False`"),
            (Kind::Number, ..) => fault.help(format!("compare it, as in `{text} != 0`")),
            (.., Expr::Temporal(..)) => fault.help("the value of `x` at the next instant is `next(x)` or `wnext(x)`"),
            (.., Expr::Let(..)) => fault.help("a `let` holds a formula: put it around the whole comparison"),
            _ => match self.names.why_bool(id).map(|why| self.sources.place(why)) {
                Some(place) => fault.help(format!(
                    "line {}, column {} makes it a Bool; a name is a number or a Bool, never both",
                    place.line, place.column
                )),
                None => fault,
            },
        }
    }

    fn no_such_value(&self, found: NameId, sort: EnumId, span: Span) -> Fault {
        let (found, sort) = (self.tree.name(found), &self.spec[sort]);
        let meant = nearest(found, sort.values.iter().map(String::as_str)).unwrap_or_default();
        let [found, meant, sort] =
            [found, meant, &sort.name].map(|text| excerpt(&name::quote(text)));
        Fault::new(span, format!("`{found}` is not a value of `{sort}`")).help(format!(
            "the nearest is `{meant}`; a variable is declared, as in `{found} : {sort};`"
        ))
    }

    #[cold]
    pub(super) fn without_sort(&self, name: NameId, span: Span) -> Fault {
        let name = excerpt(&name::quote(self.tree.name(name)));
        Fault::new(span, format!("the numeric variable `{name}` has no sort")).help(format!(
            "declare it, as in `{name} : Int;` or `{name} : Real;`, or pass `-d Int` or `-d Real`; \
             the verdict can depend on which"
        ))
    }

    #[cold]
    pub(super) fn formula_as_argument(&mut self, symbol: NameId, argument: ExprId) -> Fault {
        let name = self.tree.name(symbol);
        self.misplaced(argument, Kind::Number).help(habits::symbol_word(name).unwrap_or_else(|| {
            format!("`{}` is not defined, so it is an uninterpreted symbol, whose arguments are numbers", excerpt(name))
        }))
    }
}
