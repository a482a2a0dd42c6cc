//! What each name stands for, and whether an expression is a formula, a number or of an enum.
//!
//! A name is a `Bool` if it is declared so, stands where a formula must, or is equated with a
//! formula. Any other that is not declared is numeric, and [`sorts`](super::sorts) finds its sort.

use super::classes::Classes;
use super::enums::{Enums, no_such_sort};
use crate::logic::spec::{EnumId, Sort, Spec, Symbol, SymbolId, VarId, Variable};
use crate::syntax::text::excerpt;
use crate::syntax::tree::{Binding, Expr, ExprId, Level, NameId, SortName, Statement, Tree, Word};
use crate::syntax::{Fault, Span, Warnings, habits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Formula,
    Number,
    Enum(EnumId),
    /// A value that several enums have. What it is compared with chooses one.
    Value(NameId),
}

/// The sort that a declaration or a quantifier gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Declared {
    pub(super) sort: Sort,
    pub(super) enumeration: Option<EnumId>,
}

impl Declared {
    fn kind(self) -> Kind {
        match self.enumeration {
            Some(id) => Kind::Enum(id),
            None if self.sort == Sort::Bool => Kind::Formula,
            None => Kind::Number,
        }
    }

    pub(super) fn variable(self, name: &str) -> Variable {
        Variable { name: name.to_owned(), sort: self.sort, enumeration: self.enumeration }
    }
}

pub(super) struct Names<'a> {
    tree: &'a Tree<'a>,
    pub(super) enums: Enums,
    /// By `NameId`, like the next two.
    variables: Vec<Option<VarId>>,
    symbols: Vec<Option<SymbolId>>,
    declared: Vec<Option<(Declared, Span)>>,
    /// By `BinderId`, for those of quantifiers.
    pub(super) quantified: Vec<Option<Declared>>,
    /// By `ExprId`: the part that gives it its kind, under shifts, definitions and conditionals.
    heads: Vec<ExprId>,
    /// For each class of `Bool` names, a place that makes it so.
    bools: Classes<Span>,
    /// Whether an undeclared numeric variable is an error.
    needs_domain: bool,
}

impl<'a> Names<'a> {
    /// Fills in the variables and symbols of `spec`. An undeclared number is an `Int` for now.
    pub(super) fn new(
        tree: &'a Tree<'a>,
        enums: Enums,
        spec: &mut Spec,
        has_domain: bool,
    ) -> Result<Names<'a>, Fault> {
        let count = tree.names.len();
        let mut names = Names {
            tree,
            enums,
            variables: vec![None; count],
            symbols: vec![None; count],
            declared: vec![None; count],
            quantified: Vec::new(),
            heads: Vec::with_capacity(tree.nodes.len()),
            bools: Classes::new(vec![None; 2 * count]),
            needs_domain: !has_domain && has_arithmetic(tree),
        };
        names.read_declarations(spec)?;
        names.find_heads();
        names.find_bools();
        names.list_variables(spec);
        names.list_symbols(spec)?;
        names.refuse_misspelt_declarations(spec)?;
        Ok(names)
    }

    fn resolve(&self, spec: &Spec, sort: SortName) -> Result<Declared, Fault> {
        Ok(match sort {
            SortName::Basic(sort) => Declared { sort, enumeration: None },
            SortName::Enum(word) => Declared {
                sort: Sort::Int,
                enumeration: Some(self.enums.named(self.tree, spec, word)?),
            },
        })
    }

    fn read_declarations(&mut self, spec: &Spec) -> Result<(), Fault> {
        for (word, sort) in &self.tree.declarations {
            let new = self.resolve(spec, *sort)?;
            let (old, span) = *self.declared[word.name.index()].get_or_insert((new, word.span));
            if old != new {
                let (name, line) = (spec.sources.excerpt(word.span), spec.sources.place(span).line);
                let file = spec.sources.file(span).map_or("", |file| &file.name);
                let [new, old] =
                    [new, old].map(|each| excerpt(&spec.sort_name(&each.variable(""))));
                let message = format!("`{name}` is declared {new} here and {old} at {file}:{line}");
                return Err(Fault::new(word.span, message)
                    .help("keep one declaration, or rename one variable"));
            }
        }
        for (_, binding) in &self.tree.binders {
            self.quantified.push(match binding {
                Binding::Quantified(sort) => Some(self.resolve(spec, *sort)?),
                _ => None,
            });
        }
        Ok(())
    }

    fn find_heads(&mut self) {
        for (index, node) in self.tree.nodes.iter().enumerate() {
            let own = ExprId::new(index);
            let head = match node.expr {
                Expr::Shifted(_, a) | Expr::Use(_, _, a) | Expr::Argument(a) => self.head(a),
                Expr::Bound(binder) => match self.tree.binders[binder.index()].1 {
                    Binding::Frozen(value) => self.head(value),
                    _ => own,
                },
                Expr::If(_, yes, no) if self.certainty(yes) < self.certainty(no) => self.head(no),
                Expr::If(_, yes, _) => self.head(yes),
                _ => own,
            };
            self.heads.push(head);
        }
    }

    pub(super) fn head(&self, id: ExprId) -> ExprId {
        self.heads[id.index()]
    }

    /// How much an expression says about its own kind.
    fn certainty(&self, id: ExprId) -> u8 {
        match self.tree[self.head(id)].expr {
            _ if self.open_class(id).is_some() => 0,
            Expr::Value(name) if self.enums.owners(name).len() > 1 => 1,
            _ => 2,
        }
    }

    /// The class of an expression that only its uses can make a formula or a term.
    fn open_class(&self, id: ExprId) -> Option<usize> {
        match self.tree[self.head(id)].expr {
            Expr::Name(name) if !self.is_declared(name) => Some(name.index()),
            Expr::Call(name, _) => Some(self.declared.len() + name.index()),
            _ => None,
        }
    }

    fn find_bools(&mut self) {
        let tree = self.tree;
        for statement in tree.files.iter().flatten() {
            self.use_as_formula(statement.formula);
        }
        for node in &tree.nodes {
            match node.expr {
                Expr::Not(a)
                | Expr::Temporal(_, a)
                | Expr::Quantified(_, _, a)
                | Expr::Let(_, _, a) => self.use_as_formula(a),
                Expr::Infix(operator, a, b) if operator.level() < Level::Relation => {
                    self.use_as_formula(a);
                    self.use_as_formula(b);
                }
                Expr::Infix(operator, a, b) if operator.is_equality() => {
                    self.equate(tree.neighbour(a), b)
                }
                Expr::If(condition, yes, no) => {
                    self.use_as_formula(condition);
                    self.equate(yes, no);
                }
                _ => {}
            }
        }
    }

    fn use_as_formula(&mut self, id: ExprId) {
        if let Some(class) = self.open_class(id) {
            self.bools.learn(class, self.tree[id].span);
        }
    }

    fn equate(&mut self, a: ExprId, b: ExprId) {
        match (self.open_class(a), self.open_class(b)) {
            (Some(a), Some(b)) => self.bools.join(a, b),
            _ if self.is_formula(a) || self.is_formula(b) => {
                self.use_as_formula(a);
                self.use_as_formula(b);
            }
            _ => {}
        }
    }

    /// The declaration or the use that makes this variable or symbol a `Bool`.
    pub(super) fn why_bool(&mut self, id: ExprId) -> Option<Span> {
        match (self.open_class(id), self.tree[self.head(id)].expr) {
            (Some(class), _) => self.bools.fact(class),
            (None, Expr::Name(name)) => self.declared[name.index()]
                .filter(|(declared, _)| declared.sort == Sort::Bool)
                .map(|(_, span)| span),
            _ => None,
        }
    }

    pub(super) fn kind(&mut self, id: ExprId) -> Kind {
        if let Some(class) = self.open_class(id) {
            return if self.bools.fact(class).is_some() { Kind::Formula } else { Kind::Number };
        }
        match self.tree[self.head(id)].expr {
            Expr::Name(name) => {
                self.declared[name.index()].map_or(Kind::Number, |(sort, _)| sort.kind())
            }
            Expr::Bound(binder) => {
                self.quantified[binder.index()].map_or(Kind::Number, Declared::kind)
            }
            Expr::Value(name) => match self.enums.owners(name) {
                [only] => Kind::Enum(*only),
                _ => Kind::Value(name),
            },
            Expr::Infix(operator, ..) if operator.level() > Level::Relation => Kind::Number,
            Expr::Number(_) | Expr::Builtin(..) | Expr::Negative(_) => Kind::Number,
            _ => Kind::Formula,
        }
    }

    pub(super) fn is_formula(&mut self, id: ExprId) -> bool {
        self.kind(id) == Kind::Formula
    }

    fn list_variables(&mut self, spec: &mut Spec) {
        let mut first: Vec<_> =
            self.declared.iter().map(|d| d.map(|(_, span)| span.start)).collect();
        for node in &self.tree.nodes {
            if let Expr::Name(name) = node.expr {
                let start = first[name.index()].get_or_insert(node.span.start);
                *start = node.span.start.min(*start);
            }
        }
        let mut order: Vec<_> =
            first.iter().zip(0..).filter_map(|(at, name)| Some(((*at)?, name))).collect();
        order.sort_unstable();
        for (_, index) in order {
            let guess =
                Declared { sort: rough(self.bools.fact(index).is_some()), enumeration: None };
            let sort = self.declared[index].map_or(guess, |(declared, _)| declared);
            self.variables[index] = Some(VarId::new(spec.variables.len()));
            spec.variables.push(sort.variable(self.tree.name(NameId::new(index))));
        }
    }

    fn list_symbols(&mut self, spec: &mut Spec) -> Result<(), Fault> {
        let tree = self.tree;
        for (index, node) in tree.nodes.iter().enumerate() {
            let Expr::Call(name, arguments) = node.expr else { continue };
            let arity = tree.arguments(arguments).len();
            let refuse = |what: String| {
                let name = excerpt(tree.name(name));
                Fault::new(node.span, format!("`{name}` {what}"))
            };
            if self.is_declared(name) {
                return Err(refuse("is declared as a variable, so it takes no arguments".into())
                    .help("functions and predicates are not declared; a product needs `*`"));
            }
            let result = rough(self.is_formula(ExprId::new(index)));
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

    /// Warns once of each symbol whose name, without braces, means something in other languages.
    pub(super) fn warn_of_symbols(&self, spec: &Spec, warnings: &mut Warnings) {
        let mut seen = vec![false; self.symbols.len()];
        for node in &self.tree.nodes {
            let Expr::Call(name, _) = node.expr else { continue };
            let word = self.tree.name(name);
            if spec.sources.slice(node.span).starts_with(word)
                && !std::mem::replace(&mut seen[name.index()], true)
                && let Some(remedy) = habits::symbol_word(word)
            {
                let span = Span { end: node.span.start + word.len() as u32, ..node.span };
                let message = format!("`{word}` is read as an uninterpreted symbol");
                warnings.add(|| Fault::new(span, message).help(remedy));
            }
        }
    }

    /// `x : real` would be a requirement named `x`, and would leave the variable `x` to `-d`. So
    /// would `x : Mdoe`, where `x` is not a `Bool` and there are enums to have been meant.
    fn refuse_misspelt_declarations(&self, spec: &Spec) -> Result<(), Fault> {
        for Statement { label, formula, .. } in self.tree.files.iter().flatten() {
            let node = self.tree[*formula];
            let (Some(label), Expr::Name(name)) = (label, node.expr) else { continue };
            let Some(variable) = self.variables[label.name.index()] else { continue };
            let word = spec.sources.slice(node.span);
            if habits::is_sort_word(word) {
                return Err(Fault::new(node.span, format!("`{word}` is not a sort")).help(format!(
                    "the sorts are `Int`, `Real` and `Bool`; for a proposition, write `{{{word}}}`"
                )));
            }
            let is_declared = self.is_declared(label.name) || self.is_declared(name);
            if !spec.enums.is_empty() && !is_declared && spec[variable].sort != Sort::Bool {
                return Err(no_such_sort(self.tree, spec, Word { name, span: node.span }));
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

    pub(super) fn is_declared(&self, name: NameId) -> bool {
        self.declared[name.index()].is_some()
    }

    pub(super) fn undeclared(&self) -> impl Iterator<Item = VarId> {
        let variables = self.variables.iter().zip(&self.declared);
        variables.filter_map(|(variable, declared)| variable.filter(|_| declared.is_none()))
    }

    pub(super) fn lacks_sort(&self, name: NameId) -> bool {
        self.needs_domain && !self.is_declared(name)
    }
}

/// A sort that is right about `Bool`.
fn rough(is_bool: bool) -> Sort {
    if is_bool { Sort::Bool } else { Sort::Int }
}

/// Whether anything could tell `Int` from `Real`. A number that is the end of a window could not.
fn has_arithmetic(tree: &Tree<'_>) -> bool {
    let is_arithmetic = |expr| match expr {
        Expr::Number(_) | Expr::Builtin(..) | Expr::Negative(_) => true,
        Expr::Infix(operator, ..) => operator.level() >= Level::Relation && !operator.is_equality(),
        _ => false,
    };
    let ends = tree.nodes.iter().filter_map(|node| match node.expr {
        Expr::Window(from, to, _) => Some([from, to]),
        _ => None,
    });
    let literal_ends = ends.flatten().filter(|end| matches!(tree[*end].expr, Expr::Number(_)));
    tree.nodes.iter().filter(|node| is_arithmetic(node.expr)).count() > literal_ends.count()
}
