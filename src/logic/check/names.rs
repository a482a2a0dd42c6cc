//! What each name stands for, and its sort.
//!
//! A name is a `Bool` if it is declared so, stands where a formula must, or is equated with a
//! formula. Every other name is numeric, and shares its sort with the rest of each atom it is in.

use super::classes::Classes;
use crate::logic::spec::{Comparison, Shift, Sort, Spec, Symbol, SymbolId, VarId, Variable};
use crate::syntax::text::excerpt;
use crate::syntax::tree::{BinderId, Expr, ExprId, Infix, Level, NameId, Statement, Tree};
use crate::syntax::{Fault, Span, habits};

/// Something that has a sort. A symbol has one numeric sort, for its arguments and its value.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Variable(NameId),
    Symbol(NameId),
    Bound(BinderId),
}

pub(super) struct Names {
    /// By `NameId`, like the next two.
    variables: Vec<Option<VarId>>,
    symbols: Vec<Option<SymbolId>>,
    declared: Vec<Option<(Sort, Span)>>,
    /// For each class of `Bool` names, a place that makes it so.
    bools: Classes<Span>,
    sorts: Classes<Sort>,
    /// Whether an undeclared numeric variable is an error.
    needs_domain: bool,
}

impl Names {
    /// Fills in the variables and symbols of `spec`. Their numeric sorts wait for `settle`.
    pub(super) fn new(
        tree: &Tree<'_>,
        spec: &mut Spec,
        domain: Option<Sort>,
    ) -> Result<Names, Fault> {
        let count = tree.names.len();
        let declared = declarations(tree, spec)?;
        let domain = domain.filter(|sort| *sort != Sort::Bool);
        let of_variables = declared.iter().map(|found| found.map(|(sort, _)| sort).or(domain));
        let of_binders = tree.binders.iter().map(|binder| Some(binder.sort));
        let sorts = of_variables.chain(vec![domain; count]).chain(of_binders).collect();
        let mut names = Names {
            variables: vec![None; count],
            symbols: vec![None; count],
            declared,
            bools: Classes::new(vec![None; 2 * count]),
            sorts: Classes::new(sorts),
            needs_domain: domain.is_none()
                && tree.nodes.iter().any(|node| is_arithmetic(node.expr)),
        };
        names.find_bools(tree);
        names.list_variables(tree, spec);
        names.list_symbols(tree, spec)?;
        names.refuse_misspelt_declarations(tree, spec)?;
        let bound =
            |name, sort| Variable { name: tree.name(name).to_owned(), sort, enumeration: None };
        spec.bound = tree.binders.iter().map(|binder| bound(binder.name, binder.sort)).collect();
        Ok(names)
    }

    fn index(&self, slot: Slot) -> usize {
        match slot {
            Slot::Variable(name) => name.index(),
            Slot::Symbol(name) => self.declared.len() + name.index(),
            Slot::Bound(binder) => 2 * self.declared.len() + binder.index(),
        }
    }

    /// The class of an expression that only its uses can make a formula or a term.
    fn open_class(&self, expr: Expr) -> Option<usize> {
        match expr {
            Expr::Variable(name, _) if self.declared[name.index()].is_none() => {
                Some(self.index(Slot::Variable(name)))
            }
            Expr::Call(name, _) => Some(self.index(Slot::Symbol(name))),
            _ => None,
        }
    }

    fn find_bools(&mut self, tree: &Tree<'_>) {
        for statement in tree.files.iter().flatten() {
            self.use_as_formula(tree, statement.formula);
        }
        for node in &tree.nodes {
            match node.expr {
                Expr::Not(a)
                | Expr::Temporal(_, a)
                | Expr::Within(_, _, a)
                | Expr::Quantified(_, _, a) => {
                    self.use_as_formula(tree, a);
                }
                Expr::Infix(operator, a, b) if operator.level() < Level::Relation => {
                    self.use_as_formula(tree, a);
                    self.use_as_formula(tree, b);
                }
                Expr::Infix(Infix::Compare(Comparison::Eq | Comparison::Ne), a, b) => {
                    self.equate(tree, neighbour(tree, a), b);
                }
                _ => {}
            }
        }
    }

    fn use_as_formula(&mut self, tree: &Tree<'_>, id: ExprId) {
        if let Some(class) = self.open_class(tree[id].expr) {
            self.bools.learn(class, tree[id].span);
        }
    }

    fn equate(&mut self, tree: &Tree<'_>, a: ExprId, b: ExprId) {
        match (self.open_class(tree[a].expr), self.open_class(tree[b].expr)) {
            (Some(a), Some(b)) => self.bools.join(a, b),
            _ if self.is_formula(tree, a) || self.is_formula(tree, b) => {
                self.use_as_formula(tree, a);
                self.use_as_formula(tree, b);
            }
            _ => {}
        }
    }

    /// The declaration or the use that makes this variable or symbol a `Bool`.
    pub(super) fn why_bool(&mut self, expr: Expr) -> Option<Span> {
        match (self.open_class(expr), expr) {
            (Some(class), _) => self.bools.fact(class),
            (None, Expr::Variable(name, _)) => self.declared[name.index()]
                .filter(|(sort, _)| *sort == Sort::Bool)
                .map(|(_, span)| span),
            _ => None,
        }
    }

    pub(super) fn is_formula(&mut self, tree: &Tree<'_>, id: ExprId) -> bool {
        match tree[id].expr {
            expr @ (Expr::Variable(..) | Expr::Call(..)) => self.why_bool(expr).is_some(),
            Expr::Bound(binder) => tree.binders[binder.index()].sort == Sort::Bool,
            Expr::Infix(operator, ..) => operator.level() <= Level::Relation,
            Expr::Number(_) | Expr::Builtin(..) | Expr::Negative(_) => false,
            Expr::Constant(_)
            | Expr::Not(_)
            | Expr::Temporal(..)
            | Expr::Within(..)
            | Expr::Quantified(..) => true,
        }
    }

    fn list_variables(&mut self, tree: &Tree<'_>, spec: &mut Spec) {
        let mut first: Vec<_> =
            self.declared.iter().map(|d| d.map(|(_, span)| span.start)).collect();
        for node in &tree.nodes {
            if let Expr::Variable(name, _) = node.expr {
                let start = first[name.index()].get_or_insert(node.span.start);
                *start = node.span.start.min(*start);
            }
        }
        let mut order: Vec<_> =
            first.iter().zip(0..).filter_map(|(at, name)| Some(((*at)?, name))).collect();
        order.sort_unstable();
        for name in order.into_iter().map(|(_, name)| NameId::new(name)) {
            let is_bool = self.why_bool(Expr::Variable(name, Shift::Now)).is_some();
            self.variables[name.index()] = Some(VarId::new(spec.variables.len()));
            spec.variables.push(Variable {
                name: tree.name(name).to_owned(),
                sort: rough(is_bool),
                enumeration: None,
            });
        }
    }

    fn list_symbols(&mut self, tree: &Tree<'_>, spec: &mut Spec) -> Result<(), Fault> {
        for node in &tree.nodes {
            let Expr::Call(name, arguments) = node.expr else { continue };
            let arity = tree.arguments(arguments).len();
            let refuse = |what: String| {
                let name = excerpt(tree.name(name));
                Fault::new(node.span, format!("`{name}` {what}"))
            };
            if self.declared[name.index()].is_some() {
                return Err(refuse("is declared as a variable, so it takes no arguments".into())
                    .help("functions and predicates are not declared; a product needs `*`"));
            }
            let result = rough(self.why_bool(node.expr).is_some());
            let symbol = *self.symbols[name.index()].get_or_insert_with(|| {
                let (name, arguments) = (tree.name(name).to_owned(), vec![Sort::Int; arity]);
                spec.symbols.push(Symbol { name, arguments, result });
                SymbolId::new(spec.symbols.len() - 1)
            });
            let earlier = spec[symbol].arguments.len();
            if earlier != arity {
                return Err(refuse(format!(
                    "has {arity} argument(s) here and {earlier} elsewhere"
                ))
                .help("a symbol takes the same number of arguments everywhere"));
            }
        }
        Ok(())
    }

    /// `x : real` would be a requirement named `x`, and would leave the variable `x` to `-d`.
    fn refuse_misspelt_declarations(&self, tree: &Tree<'_>, spec: &Spec) -> Result<(), Fault> {
        for Statement { label, formula } in tree.files.iter().flatten() {
            let span = tree[*formula].span;
            let word = spec.sources.slice(span);
            if label.is_some_and(|(name, _)| self.variables[name.index()].is_some())
                && habits::is_sort_word(word)
            {
                return Err(Fault::new(span, format!("`{word}` is not a sort")).help(format!(
                    "the sorts are `Int`, `Real` and `Bool`; for a proposition, write `{{{word}}}`"
                )));
            }
        }
        Ok(())
    }

    /// Every name that the tree uses as a variable has an id.
    pub(super) fn variable(&self, name: NameId) -> VarId {
        self.variables[name.index()].unwrap_or(VarId::new(0))
    }

    /// Every name that the tree applies has an id.
    pub(super) fn symbol(&self, name: NameId) -> SymbolId {
        self.symbols[name.index()].unwrap_or(SymbolId::new(0))
    }

    pub(super) fn lacks_sort(&self, name: NameId) -> bool {
        self.needs_domain && self.declared[name.index()].is_none()
    }

    /// Gives two numeric slots one sort. Fails with their sorts if they differ.
    pub(super) fn tie(&mut self, a: Slot, b: Slot) -> Result<(), (Sort, Sort)> {
        let (a, b) = (self.index(a), self.index(b));
        match (self.sorts.fact(a), self.sorts.fact(b)) {
            (Some(a), Some(b)) if a != b => Err((a, b)),
            _ => {
                self.sorts.join(a, b);
                Ok(())
            }
        }
    }

    /// Writes the numeric sorts into `spec`. What nothing has decided is `Int`.
    pub(super) fn settle(&mut self, spec: &mut Spec) {
        for name in (0..self.declared.len()).map(NameId::new) {
            let [of_variable, of_symbol] = [Slot::Variable(name), Slot::Symbol(name)]
                .map(|slot| self.sorts.fact(self.index(slot)).unwrap_or(Sort::Int));
            if let Some(id) = self.variables[name.index()] {
                refine(&mut spec.variables[id.index()].sort, of_variable);
            }
            if let Some(id) = self.symbols[name.index()] {
                let symbol = &mut spec.symbols[id.index()];
                symbol.arguments.fill(of_symbol);
                refine(&mut symbol.result, of_symbol);
            }
        }
    }
}

/// A sort that is right about `Bool`, for `refine` to finish.
fn rough(is_bool: bool) -> Sort {
    if is_bool { Sort::Bool } else { Sort::Int }
}

fn refine(sort: &mut Sort, numeric: Sort) {
    if *sort != Sort::Bool {
        *sort = numeric;
    }
}

/// The operand that a comparison after `left` compares: in `a < b = c`, that is `b`.
fn neighbour(tree: &Tree<'_>, left: ExprId) -> ExprId {
    match tree[left].expr {
        Expr::Infix(operator, _, last)
            if operator.level() == Level::Relation && !tree[left].parenthesised =>
        {
            last
        }
        _ => left,
    }
}

/// Whether this could tell `Int` from `Real`.
fn is_arithmetic(expr: Expr) -> bool {
    match expr {
        Expr::Number(_) | Expr::Builtin(..) | Expr::Negative(_) => true,
        Expr::Infix(Infix::Compare(Comparison::Eq | Comparison::Ne), ..) => false,
        Expr::Infix(operator, ..) => operator.level() >= Level::Relation,
        _ => false,
    }
}

fn declarations(tree: &Tree<'_>, spec: &Spec) -> Result<Vec<Option<(Sort, Span)>>, Fault> {
    let mut declared = vec![None; tree.names.len()];
    for new in &tree.declarations {
        let (sort, span) = *declared[new.name.index()].get_or_insert((new.sort, new.span));
        if sort != new.sort {
            let (name, line) = (spec.sources.excerpt(new.span), spec.sources.place(span).line);
            let file = spec.sources.file(span).map_or("", |file| &file.name);
            let message =
                format!("`{name}` is declared {} here and {sort} at {file}:{line}", new.sort);
            return Err(
                Fault::new(new.span, message).help("keep one declaration, or rename one variable")
            );
        }
    }
    Ok(declared)
}
