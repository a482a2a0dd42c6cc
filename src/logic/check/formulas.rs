//! Expressions in the place of a formula.

use super::Checker;
use super::equalities::operator_of;
use super::names::Kind;
use crate::arith::Rat;
use crate::logic::spec::{
    Binary, BoundId, Comparison, Formula, FormulaId, Node, Quantifier, Spec, Term, TermId,
};
use crate::syntax::tree::{self, BinderId, Binders, Expr, ExprId, Infix, Level};
use crate::syntax::{Fault, Span};

impl Checker<'_> {
    pub(super) fn formula(&mut self, id: ExprId) -> Result<FormulaId, Fault> {
        if !self.names.is_formula(id) {
            return Err(self.misplaced(id, Kind::Formula));
        }
        let span = self.tree[id].span;
        let formula = match self.tree[id].expr {
            Expr::Argument(a) => return self.shared_formula(a),
            Expr::Use(definition, arguments, body) => {
                return self.used_formula(definition, arguments, body, span);
            }
            Expr::Constant(value) => Formula::Const(value),
            Expr::Name(name) => Formula::Proposition(self.names.variable(name)),
            Expr::Bound(binder) => self.bound_proposition(binder, span),
            Expr::Call(name, arguments) => {
                Formula::Predicate(self.names.symbol(name), self.arguments(name, arguments)?)
            }
            Expr::Not(a) => Formula::Not(self.formula(a)?),
            Expr::Shifted(shift, a) => Formula::Unary(operator_of(shift), self.formula(a)?),
            Expr::Temporal(operator, a) => Formula::Unary(operator, self.formula(a)?),
            Expr::Window(from, to, inner) => self.windowed([from, to], inner)?,
            Expr::Quantified(quantifier, binders, body) => {
                self.quantified(quantifier, binders, body, span)?
            }
            Expr::If(condition, yes, no) => {
                let condition = self.shared_formula(condition)?;
                let branches = [self.formula(yes)?, self.formula(no)?];
                self.conditional(condition, branches, span)
            }
            Expr::Let(binder, value, body) => {
                let (variable, value) = self.freeze(binder, value)?;
                Formula::Let(variable, value, self.formula(body)?)
            }
            Expr::Infix(operator, a, b) if operator.level() < Level::Relation => {
                self.connective(id, operator, [a, b])?
            }
            _ => match self.comparisons(id)? {
                links if links.len() == 1 => return Ok(links[0]),
                links => Formula::And(links),
            },
        };
        Ok(self.spec.add_formula(formula, span))
    }

    fn connective(
        &mut self,
        id: ExprId,
        operator: Infix,
        [a, b]: [ExprId; 2],
    ) -> Result<Formula, Fault> {
        match operator {
            Infix::And => return self.junction(id, operator).map(Formula::And),
            Infix::Or => return self.junction(id, operator).map(Formula::Or),
            _ => {}
        }
        let (a, b) = (self.formula(a)?, self.formula(b)?);
        Ok(match operator {
            Infix::Temporal(operator) => Formula::Binary(operator, a, b),
            Infix::Implies => Formula::Implies(a, b),
            Infix::Xor => {
                Formula::Not(self.spec.add_formula(Formula::Iff(a, b), self.tree[id].span))
            }
            _ => Formula::Iff(a, b),
        })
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

    fn bound_proposition(&mut self, binder: BinderId, span: Span) -> Formula {
        match self.bound_term(binder) {
            Term::Bound(variable) => Formula::BoundProposition(variable),
            frozen => {
                let [value, one] =
                    [frozen, Term::Number(Rat::ONE)].map(|term| self.spec.add_term(term, span));
                Formula::Compare(Comparison::Eq, value, one)
            }
        }
    }

    /// `(c -> a) & (!c -> b)`, with one node for both `c`, which is how the printer knows it.
    pub(super) fn conditional(
        &mut self,
        condition: FormulaId,
        [yes, no]: [FormulaId; 2],
        span: Span,
    ) -> Formula {
        let denial = self.spec.add_formula(Formula::Not(condition), span);
        let cases = [Formula::Implies(condition, yes), Formula::Implies(denial, no)];
        Formula::And(cases.map(|case| self.spec.add_formula(case, span)).into())
    }

    fn windowed(&mut self, [from, to]: [ExprId; 2], inner: ExprId) -> Result<Formula, Fault> {
        let span = self.tree[inner].span;
        let window = self.window(from, to, span)?;
        let (operator, a, b) = match self.tree[inner].expr {
            Expr::Infix(Infix::Temporal(operator), a, b) => (operator, self.formula(a)?, b),
            Expr::Temporal(operator, b) => {
                let (operator, left) = operator.as_binary().unwrap_or((Binary::Until, true));
                (operator, self.spec.add_formula(Formula::Const(left), span), b)
            }
            _ => return Err(Fault::new(span, "only a temporal operator takes a window")),
        };
        Ok(Formula::Window(operator, window, a, self.formula(b)?))
    }

    /// If some variables are of enums, the body is `guard & body` or `guard -> body`.
    fn quantified(
        &mut self,
        quantifier: Quantifier,
        binders: Binders,
        body: ExprId,
        span: Span,
    ) -> Result<Formula, Fault> {
        let mut variables = Vec::new();
        for binder in binders.iter() {
            let name = self.tree.name(self.tree.binders[binder.index()].0.name);
            self.binders[binder.index()] = self.spec.bound.len();
            variables.push(BoundId::new(self.spec.bound.len()));
            self.spec
                .bound
                .extend(self.names.quantified[binder.index()].map(|sort| sort.variable(name)));
        }
        let mut body = self.formula(body)?;
        let guards: Vec<_> = variables
            .iter()
            .filter_map(|variable| is_a_value(&mut self.spec, *variable, span))
            .collect();
        if !guards.is_empty() {
            let guard = self.spec.add_formula(Formula::And(guards), span);
            let guarded = match quantifier {
                Quantifier::Exists => Formula::And(vec![guard, body]),
                Quantifier::Forall => Formula::Implies(guard, body),
            };
            body = self.spec.add_formula(guarded, span);
        }
        Ok(Formula::Quantified(quantifier, variables, body))
    }

    /// An atom for each link of `a < b <= c`. Neighbouring atoms share an operand.
    fn comparisons(&mut self, id: ExprId) -> Result<Vec<FormulaId>, Fault> {
        let (first, links) = self.tree.chain(id);
        let spans = self.link_spans(first, &links, self.tree[id].span);
        let are_equalities = links.iter().all(|(operator, _)| operator.is_equality());
        let operands = || [first].into_iter().chain(links.iter().map(|(_, operand)| *operand));
        let mut atoms = Vec::with_capacity(links.len());
        if are_equalities && operands().all(|operand| self.names.is_formula(operand)) {
            let mut left = (first, self.formula(first)?);
            for (&(operator, operand), span) in links.iter().zip(spans) {
                let right = (operand, self.formula(operand)?);
                atoms.push(self.bool_equality(operator, [left, right], span)?);
                left = right;
            }
        } else {
            let sort = if are_equalities { self.enum_among(operands()) } else { None };
            let mut left = self.term(first, sort)?;
            for (&(operator, operand), span) in links.iter().zip(spans) {
                let right = self.term(operand, sort)?;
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
            // A parameter's span is that of its argument, which stands elsewhere.
            let cuts_badly =
                |node: tree::Node| node.parenthesised || matches!(node.expr, Expr::Argument(_));
            if cuts_badly(left) || cuts_badly(right) { whole } else { left.span.to(right.span) }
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
}

/// That a quantified variable of an enum has one of its values.
fn is_a_value(spec: &mut Spec, variable: BoundId, span: Span) -> Option<FormulaId> {
    let sort = spec[variable].enumeration?;
    let term = spec.add_term(Term::Bound(variable), span);
    let cases = (0..spec[sort].values.len() as u32).map(|index| {
        let value = spec.add_term(Term::Value(sort, index), span);
        spec.add_formula(Formula::Compare(Comparison::Eq, term, value), span)
    });
    let cases = cases.collect();
    Some(spec.add_formula(Formula::Or(cases), span))
}

/// Fails on the outermost temporal operator or `let` under a quantifier.
pub(super) fn check_quantifiers(spec: &Spec) -> Result<(), Fault> {
    if spec.bound.is_empty() {
        return Ok(());
    }
    let mut outermost: rustc_hash::FxHashMap<Node, FormulaId> = Default::default();
    for node in spec.nodes() {
        let inside = spec.parts(node).find_map(|part| outermost.get(&part).copied());
        let found = match (node, inside) {
            (Node::Formula(id), _) if spec[id].is_temporal() => id,
            (Node::Formula(id), Some(inside)) if matches!(spec[id], Formula::Quantified(..)) => {
                let what = if matches!(spec[inside], Formula::Let(..)) {
                    "a `let`"
                } else {
                    "a temporal operator"
                };
                let span = spec.formula_span(inside);
                let found = spec.sources.excerpt(span);
                return Err(Fault::new(span, format!("{what} cannot stand under a quantifier: `{found}`"))
                    .help("move it outside; to carry a value through time, write `let v = x in …` around the formula"));
            }
            (_, Some(inside)) => inside,
            (_, None) => continue,
        };
        outermost.insert(node, found);
    }
    Ok(())
}
