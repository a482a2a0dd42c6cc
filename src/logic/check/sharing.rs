//! Definitions, arguments and frozen values: what is checked once and used in many places.
//!
//! Each use of a definition gets a node of its own, for its place and its name, over the parts that
//! all like uses share.

use super::Checker;
use super::names::{Declared, Kind};
use crate::arith::Rat;
use crate::logic::spec::{EnumId, Formula, FormulaId, FrozenId, Node, Sort, Term, TermId, Use};
use crate::syntax::tree::{ArgumentsId, BinderId, DefinitionId, Expr, ExprId};
use crate::syntax::{Fault, Span};

/// A use repeats the top of its body only if that has at most so many parts.
const NARROW: usize = 4;

impl Checker<'_> {
    pub(super) fn shared_formula(&mut self, id: ExprId) -> Result<FormulaId, Fault> {
        if let Some(known) = self.formulas.get(&id) {
            return Ok(*known);
        }
        let formula = self.formula(id)?;
        self.formulas.insert(id, formula);
        Ok(formula)
    }

    pub(super) fn shared_term(
        &mut self,
        id: ExprId,
        sort: Option<EnumId>,
    ) -> Result<TermId, Fault> {
        if let Some((_, known)) = self.terms.get(&id).filter(|(known, _)| *known == sort) {
            return Ok(*known);
        }
        let term = self.term(id, sort)?;
        self.terms.insert(id, (sort, term));
        Ok(term)
    }

    /// An expression in a place that takes any kind.
    pub(super) fn any(&mut self, id: ExprId) -> Result<Node, Fault> {
        let id = if let Expr::Argument(inner) = self.tree[id].expr { inner } else { id };
        if self.names.is_formula(id) {
            return self.shared_formula(id).map(Node::Formula);
        }
        let known = self.terms.get(&id).map(|(sort, _)| *sort);
        let sort = known.unwrap_or_else(|| self.enum_among([id]));
        self.shared_term(id, sort).map(Node::Term)
    }

    pub(super) fn used_formula(
        &mut self,
        definition: DefinitionId,
        arguments: ArgumentsId,
        body: ExprId,
        span: Span,
    ) -> Result<FormulaId, Fault> {
        if self.tree.definitions[definition.index()].is_constant {
            self.constant(body, "a `const`")?;
        }
        let body = self.shared_formula(body)?;
        let top = match &self.spec[body] {
            Formula::Let(..) | Formula::Quantified(..) => Formula::And(vec![body]),
            Formula::And(parts) | Formula::Or(parts) if parts.len() > NARROW => {
                Formula::And(vec![body])
            }
            top => top.clone(),
        };
        let id = self.spec.add_formula(top, span);
        self.record(Node::Formula(id), definition, arguments).map(|()| id)
    }

    pub(super) fn used_term(
        &mut self,
        (definition, arguments, body): (DefinitionId, ArgumentsId, ExprId),
        sort: Option<EnumId>,
        span: Span,
    ) -> Result<TermId, Fault> {
        let top = if self.tree.definitions[definition.index()].is_constant {
            Term::Number(self.named_constant(body)?)
        } else {
            let body = self.shared_term(body, sort)?;
            match &self.spec[body] {
                Term::Sum(parts) if parts.len() > NARROW => Term::Sum(vec![body]),
                top => top.clone(),
            }
        };
        let id = self.spec.add_term(top, span);
        self.record(Node::Term(id), definition, arguments).map(|()| id)
    }

    fn named_constant(&mut self, body: ExprId) -> Result<Rat, Fault> {
        if let Some(known) = self.values.get(&body) {
            return Ok(known.clone());
        }
        let value = self.constant(body, "a `const`")?;
        self.values.insert(body, value.clone());
        Ok(value)
    }

    fn record(
        &mut self,
        node: Node,
        definition: DefinitionId,
        arguments: ArgumentsId,
    ) -> Result<(), Fault> {
        let arguments = self.tree.arguments(arguments).iter().map(|argument| self.any(*argument));
        let arguments = arguments.collect::<Result<_, _>>()?;
        let name = self.definitions[definition.index()].clone();
        self.spec.uses.insert(node, Use { name, arguments });
        Ok(())
    }

    /// Makes the variable of a `let`. A formula is frozen as 1 or 0.
    pub(super) fn freeze(
        &mut self,
        binder: BinderId,
        value: ExprId,
    ) -> Result<(FrozenId, TermId), Fault> {
        let enumeration = self.enum_among([value]);
        let span = self.tree[value].span;
        let term = if self.names.kind(value) == Kind::Formula {
            let condition = self.formula(value)?;
            let [yes, no] =
                [Rat::ONE, Rat::ZERO].map(|n| self.spec.add_term(Term::Number(n), span));
            self.spec.add_term(Term::If(condition, yes, no), span)
        } else {
            self.term(value, enumeration)?
        };
        let id = FrozenId::new(self.spec.frozen.len());
        let (word, _) = self.tree.binders[binder.index()];
        // The sort waits for those of the variables.
        self.spec
            .frozen
            .push(Declared { sort: Sort::Real, enumeration }.variable(self.tree.name(word.name)));
        self.frozen.push(term);
        self.binders[binder.index()] = id.index();
        Ok((id, term))
    }
}
