//! The ends of windows and of ranges, which have to be constant.

use super::Checker;
use crate::arith::{Int, Rat};
use crate::logic::spec::{Comparison, Formula, Requirement, Shift, Sort, Term, Unary, Window};
use crate::syntax::tree::{Expr, ExprId, Range};
use crate::syntax::{Fault, Span, limits};

impl Checker<'_> {
    /// The value of `id`, which stands in a `place` that needs a constant.
    pub(super) fn constant(&mut self, id: ExprId, place: &str) -> Result<Rat, Fault> {
        let is_name = matches!(self.tree[self.names.head(id)].expr, Expr::Name(_));
        if !is_name && !self.names.is_formula(id) {
            let term = self.term(id, None)?;
            if let Some(value) = self.constants.value(&self.spec, term)? {
                return Ok(value);
            }
        }
        let span = self.tree[id].span;
        let found = self.sources.excerpt(span);
        let remedy = match found.to_lowercase().as_str() {
            "inf" | "infinity" => {
                "write a bound on one side as `assume G(x >= 0)`, and an endless window as `F[3,3] F p`"
            }
            _ => {
                "a constant is made of numbers and of names from `const`; `define` can name anything"
            }
        };
        Err(Fault::new(span, format!("{place} has to be a constant number, and `{found}` is not"))
            .help(remedy))
    }

    /// `span` is that of the operator with its window.
    pub(super) fn window(&mut self, from: ExprId, to: ExprId, span: Span) -> Result<Window, Fault> {
        let sources = self.sources;
        let refuse = |what: String| Fault::new(span, format!("`{}` {what}", sources.excerpt(span)));
        let mut steps = |end| {
            let value = self.constant(end, "the end of a window")?;
            if !value.is_integer() || value.is_negative() {
                let value = crate::syntax::text::excerpt(&crate::logic::print::number(&value));
                return Err(refuse(format!(
                    "needs whole numbers of steps, and {value} is not one"
                ))
                .help("a window counts instants, from 0"));
            }
            let steps = value.numer().to_i64().and_then(|steps| u32::try_from(steps).ok());
            let steps = steps.filter(|steps| *steps <= limits::WINDOW);
            steps.ok_or_else(|| refuse(format!("is beyond the limit of {} steps", limits::WINDOW)))
        };
        let window = Window { from: steps(from)?, to: steps(to)? };
        if window.from > window.to {
            return Err(refuse("is an empty window".into()).help("put the smaller number first"));
        }
        Ok(window)
    }

    /// An assumption for each variable of the range.
    pub(super) fn range(&mut self, range: &Range) -> Result<Vec<Requirement>, Fault> {
        let [(low, has_low), (high, has_high)] = range.ends;
        let place = "the end of a range";
        let (low, high) = (self.constant(low, place)?, self.constant(high, place)?);
        let refuse =
            |what| Fault::new(range.span, format!("`{}` {what}", self.sources.excerpt(range.span)));
        let is_inside = |value: &Rat| {
            (low < *value || has_low && low == *value)
                && (*value < high || has_high && *value == high)
        };
        let mut assumptions = Vec::new();
        for word in &range.variables {
            let variable = self.names.variable(word.name);
            // If the range has any value, it has one of these.
            let candidates: [Rat; 2] = match self.spec[variable].sort {
                Sort::Bool => return Err(refuse("gives a range to a Bool")),
                Sort::Int => [low.floor().into(), (&low.floor() + &Int::ONE).into()],
                Sort::Real => [low.clone(), (&low + &high).over(&2.into())],
            };
            if !candidates.iter().any(is_inside) {
                return Err(refuse("is an empty range").help(
                    "put the smaller end first; `[` and `]` take an end in, and `(` and `)` leave it out",
                ));
            }
            let (spec, span) = (&mut self.spec, range.span);
            let terms = [
                Term::Number(low.clone()),
                Term::Var(variable, Shift::Now),
                Term::Number(high.clone()),
            ];
            let [low, value, high] = terms.map(|term| spec.add_term(term, span));
            let bounds =
                [(has_low, low, value), (has_high, value, high)].map(|(is_closed, a, b)| {
                    let comparison = if is_closed { Comparison::Le } else { Comparison::Lt };
                    spec.add_formula(Formula::Compare(comparison, a, b), span)
                });
            let within = spec.add_formula(Formula::And(bounds.into()), span);
            let always = spec.add_formula(Formula::Unary(Unary::Always, within), span);
            assumptions.push(Requirement::new(format!("range of {}", spec[variable].name), always));
        }
        Ok(assumptions)
    }
}
