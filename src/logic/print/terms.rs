//! Terms.

use std::fmt::{self, Formatter};

use super::number::decimal;
use super::{Printer, Shown, Tightness, name, number, symbol};
use crate::logic::spec::{Node, SymbolId, Term, TermId};

impl Printer<'_> {
    pub(super) fn write_call(
        &self,
        f: &mut Formatter<'_>,
        id: SymbolId,
        arguments: &[TermId],
    ) -> fmt::Result {
        f.write_str(&symbol(&self.spec[id].name))?;
        for (index, argument) in arguments.iter().enumerate() {
            write!(f, "{}{}", if index == 0 { "(" } else { ", " }, self.nested_term(*argument))?;
        }
        f.write_str(")")
    }

    pub(super) fn write_term(
        &self,
        f: &mut Formatter<'_>,
        id: TermId,
        least: Tightness,
    ) -> fmt::Result {
        if self.write_short(f, Node::Term(id))? {
            return Ok(());
        }
        let term = &self.spec[id];
        let own = match term {
            Term::Sum(_) => Tightness::Sum,
            Term::Product(..)
            | Term::Quotient(..)
            | Term::Div(..)
            | Term::Mod(..)
            | Term::DivBy(..)
            | Term::ModBy(..) => Tightness::Product,
            Term::Number(value) if decimal(value).is_none() => Tightness::Product,
            _ => Tightness::Sign,
        };
        let at = |id: &TermId, least| {
            let id = *id;
            Shown(move |f: &mut Formatter<'_>| self.write_term(f, id, least))
        };
        let (left, right) = (|id| at(id, Tightness::Product), |id| at(id, Tightness::Sign));
        f.write_str(if own < least { "(" } else { "" })?;
        match term {
            Term::Number(value) => f.write_str(&number(value)),
            Term::Var(variable, shift) => f.write_str(&self.variable(*variable, *shift)),
            Term::Bound(variable) => f.write_str(&self.bound[variable.index()]),
            Term::Value(sort, index) => {
                f.write_str(&name(&self.spec[*sort].values[*index as usize]))
            }
            Term::Frozen(variable) => f.write_str(&self.frozen[variable.index()]),
            Term::Shifted(shift, a) => write!(f, "{shift}({})", self.nested_term(*a)),
            Term::If(condition, a, b) => {
                write!(
                    f,
                    "(if {} then {} else {})",
                    self.nested(*condition),
                    self.nested_term(*a),
                    self.nested_term(*b)
                )
            }
            Term::DivBy(a, b) => write!(f, "{} div {}", left(a), right(b)),
            Term::ModBy(a, b) => write!(f, "{} % {}", left(a), right(b)),
            Term::Neg(a) => write!(f, "-{}", right(a)),
            Term::Sum(parts) if parts.is_empty() => f.write_str("0"),
            Term::Sum(parts) => {
                parts.iter().enumerate().try_for_each(|(index, part)| match &self.spec[*part] {
                    _ if index == 0 => self.write_term(f, *part, Tightness::Sum),
                    Term::Neg(a) if !self.is_use(Node::Term(*part)) => write!(f, " - {}", left(a)),
                    _ => write!(f, " + {}", left(part)),
                })
            }
            Term::Product(a, b) => write!(f, "{} * {}", left(a), right(b)),
            Term::Quotient(a, b) => write!(f, "{} / {}", left(a), right(b)),
            Term::Div(a, k) => write!(f, "{} div {}", left(a), number(&k.clone().into())),
            Term::Mod(a, k) => write!(f, "{} % {}", left(a), number(&k.clone().into())),
            Term::Abs(a) => write!(f, "abs({})", self.nested_term(*a)),
            Term::Min(a, b) => write!(f, "min({}, {})", self.nested_term(*a), self.nested_term(*b)),
            Term::Max(a, b) => write!(f, "max({}, {})", self.nested_term(*a), self.nested_term(*b)),
            Term::Apply(symbol, arguments) => self.write_call(f, *symbol, arguments),
        }?;
        f.write_str(if own < least { ")" } else { "" })
    }
}
