//! Formulas.

use std::fmt::{self, Display, Formatter};

use super::{Printer, Tightness};
use crate::logic::spec::{Binary, BoundId, Formula, FormulaId, Node, Shift, Unary};

impl Printer<'_> {
    pub(super) fn write_formula(&self, f: &mut Formatter<'_>, id: FormulaId) -> fmt::Result {
        if self.write_short(f, Node::Formula(id))? {
            return Ok(());
        }
        if let Some(parts) = self.conditional(id) {
            let [condition, yes, no] = parts.map(|part| self.nested(part));
            return write!(f, "(if {condition} then {yes} else {no})");
        }
        match &self.spec[id] {
            Formula::Const(value) => f.write_str(if *value { "True" } else { "False" }),
            Formula::Proposition(variable) => f.write_str(&self.variable(*variable, Shift::Now)),
            Formula::BoundProposition(variable) => f.write_str(&self.bound[variable.index()]),
            Formula::Compare(comparison, a, b) => {
                write!(f, "{} {comparison} {}", self.nested_term(*a), self.nested_term(*b))
            }
            Formula::Predicate(symbol, arguments) => self.write_call(f, *symbol, arguments),
            Formula::Not(a) => match self.equivalence(*a) {
                Some((a, b)) => self.write_infix(f, a, &"xor", b),
                None => self.write_prefix(f, &"!", "", *a),
            },
            Formula::And(parts) => self.write_junction(f, parts, Tightness::And),
            Formula::Or(parts) => self.write_junction(f, parts, Tightness::Or),
            Formula::Implies(a, b) => self.write_infix(f, *a, &"->", *b),
            Formula::Iff(a, b) => self.write_infix(f, *a, &"<->", *b),
            Formula::Unary(operator, a) => self.write_prefix(f, operator, " ", *a),
            Formula::Binary(operator, a, b) => self.write_infix(f, *a, operator, *b),
            Formula::Window(operator, window, a, b) => match self.abbreviation(*operator, *a) {
                Some(unary) => self.write_prefix(f, &format_args!("{unary}{window}"), " ", *b),
                None => self.write_infix(f, *a, &format_args!("{operator}{window}"), *b),
            },
            Formula::Let(variable, value, body) => {
                let variable = &self.frozen[variable.index()];
                write!(
                    f,
                    "(let {variable} = {} in {})",
                    self.nested_term(*value),
                    self.nested(*body)
                )
            }
            Formula::Quantified(quantifier, variables, body) => {
                self.write_binders(f, quantifier, variables)?;
                // The sort check has put a guard before the body of a quantifier over an enum.
                let is_guarded = variables.iter().any(|id| self.spec[*id].enumeration.is_some());
                let body =
                    self.spec[*body].children().last().filter(|_| is_guarded).unwrap_or(*body);
                self.write_operand(f, body, self.tightness(body) < Tightness::Quantifier)
            }
        }
    }

    /// The condition and the branches of a formula that was written with `if`.
    fn conditional(&self, id: FormulaId) -> Option<[FormulaId; 3]> {
        let Formula::And(parts) = &self.spec[id] else { return None };
        let &[first, second] = &parts[..] else { return None };
        let (Formula::Implies(condition, yes), Formula::Implies(denial, no)) =
            (&self.spec[first], &self.spec[second])
        else {
            return None;
        };
        (self.spec[*denial] == Formula::Not(*condition)).then_some([*condition, *yes, *no])
    }

    fn equivalence(&self, id: FormulaId) -> Option<(FormulaId, FormulaId)> {
        match self.spec[id] {
            Formula::Iff(a, b) if !self.is_use(Node::Formula(id)) => Some((a, b)),
            _ => None,
        }
    }

    /// The unary operator that says the same as `operator` with this left operand.
    fn abbreviation(&self, operator: Binary, left: FormulaId) -> Option<Unary> {
        let (&Formula::Const(left), false) = (&self.spec[left], self.is_use(Node::Formula(left)))
        else {
            return None;
        };
        let all = [Unary::Eventually, Unary::Always, Unary::Once, Unary::Historically];
        all.into_iter().find(|unary| unary.as_binary() == Some((operator, left)))
    }

    fn tightness(&self, id: FormulaId) -> Tightness {
        match &self.spec[id] {
            _ if self.is_use(Node::Formula(id)) || self.conditional(id).is_some() => {
                Tightness::Prefix
            }
            Formula::Or(_) => Tightness::Or,
            Formula::And(_) => Tightness::And,
            Formula::Implies(..) | Formula::Iff(..) => Tightness::Arrow,
            Formula::Not(a) if self.equivalence(*a).is_some() => Tightness::Arrow,
            Formula::Binary(..) => Tightness::Temporal,
            Formula::Window(operator, _, a, _) if self.abbreviation(*operator, *a).is_none() => {
                Tightness::Temporal
            }
            Formula::Quantified(..) => Tightness::Quantifier,
            Formula::Compare(..) => Tightness::Relation,
            _ => Tightness::Prefix,
        }
    }

    fn write_operand(
        &self,
        f: &mut Formatter<'_>,
        id: FormulaId,
        parenthesise: bool,
    ) -> fmt::Result {
        f.write_str(if parenthesise { "(" } else { "" })?;
        self.write_formula(f, id)?;
        f.write_str(if parenthesise { ")" } else { "" })
    }

    fn write_prefix(
        &self,
        f: &mut Formatter<'_>,
        operator: &dyn Display,
        gap: &str,
        a: FormulaId,
    ) -> fmt::Result {
        let parenthesise = self.tightness(a) < Tightness::Prefix;
        write!(f, "{operator}{}", if parenthesise { "" } else { gap })?;
        self.write_operand(f, a, parenthesise)
    }

    fn write_infix(
        &self,
        f: &mut Formatter<'_>,
        a: FormulaId,
        operator: &dyn Display,
        b: FormulaId,
    ) -> fmt::Result {
        self.write_operand(f, a, self.tightness(a) < Tightness::Relation)?;
        write!(f, " {operator} ")?;
        self.write_operand(f, b, self.tightness(b) < Tightness::Relation)
    }

    fn write_junction(
        &self,
        f: &mut Formatter<'_>,
        parts: &[FormulaId],
        own: Tightness,
    ) -> fmt::Result {
        let (sign, unit) = if own == Tightness::And { (" & ", "True") } else { (" | ", "False") };
        for (index, part) in parts.iter().enumerate() {
            f.write_str(if index > 0 { sign } else { "" })?;
            let tightness = self.tightness(*part);
            self.write_operand(f, *part, tightness != own && tightness < Tightness::Relation)?;
        }
        f.write_str(if parts.is_empty() { unit } else { "" })
    }

    fn write_binders(
        &self,
        f: &mut Formatter<'_>,
        quantifier: &dyn Display,
        variables: &[BoundId],
    ) -> fmt::Result {
        let typed = |id: &BoundId| {
            format!("{} : {}", self.bound[id.index()], self.spec.sort_name(&self.spec[*id]))
        };
        write!(f, "{quantifier} {} . ", variables.iter().map(typed).collect::<Vec<_>>().join(", "))
    }
}
