//! The grammar's actions. They build the [`Tree`], hold it to the limits, and resolve the names
//! that a quantifier, a `let` or a definition binds.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::operators::{Binary, Quantifier, Shift, Unary};
use super::tree::{
    BinderId, Binders, Binding, Builtin, Definition, Expr, ExprId, Infix, NameId, NumberId, Range,
    Role, SortName, Statement, Tree, Word,
};
use super::{Fault, Sources, Span, limits, name, number};
use crate::arith::Rat;

type Built = Result<ExprId, Fault>;

pub(crate) struct Declaration {
    pub(super) words: Vec<Word>,
    pub(super) sort: SortName,
}

/// The ends of a window or a range.
#[derive(Clone, Copy)]
pub(crate) struct Ends {
    pub(super) low: ExprId,
    pub(super) high: ExprId,
    /// With the brackets, and with a window's operator.
    pub(super) span: Span,
}

/// What a name means at the point that the parser has reached.
#[derive(Clone, Copy, Default)]
struct Scope {
    binder: Option<BinderId>,
    /// The last quantifier over this name that has ended.
    ended: Option<ExprId>,
}

pub(crate) struct Builder<'a> {
    pub(super) sources: &'a Sources,
    pub(super) tree: Tree<'a>,
    /// The formulas of the file being read.
    pub(super) statements: Vec<Statement>,
    names: FxHashMap<Cow<'a, str>, NameId>,
    numbers: FxHashMap<&'a str, NumberId>,
    exponents: usize,
    /// By `NameId`.
    scopes: Vec<Scope>,
    /// By `BinderId`: the binder that it hides.
    hidden: Vec<Option<BinderId>>,
    /// The first node of the statement being read.
    statement_start: usize,
}

impl<'a> Builder<'a> {
    pub(super) fn new(sources: &'a Sources) -> Builder<'a> {
        Builder {
            sources,
            tree: Tree::default(),
            statements: Vec::new(),
            names: FxHashMap::default(),
            numbers: FxHashMap::default(),
            exponents: 0,
            scopes: Vec::new(),
            hidden: Vec::new(),
            statement_start: 0,
        }
    }

    pub(super) fn word(&mut self, span: Span) -> Result<Word, Fault> {
        let name =
            name::unquote(self.sources.slice(span)).map_err(|cause| Fault::new(span, cause))?;
        Ok(self.named(name, span))
    }

    pub(super) fn named(&mut self, name: Cow<'a, str>, span: Span) -> Word {
        let name = *self.names.entry(name).or_insert_with_key(|name| {
            self.tree.names.push(name.clone());
            self.scopes.push(Scope::default());
            NameId::new(self.scopes.len() - 1)
        });
        Word { name, span }
    }

    pub(super) fn declare(&mut self, Declaration { words, sort }: Declaration) {
        self.tree.declarations.extend(words.into_iter().map(|word| (word, sort)));
    }

    pub(super) fn declare_in(&mut self, declaration: Declaration, ends: Ends, span: Span) {
        let text = self.sources.slice(ends.span);
        let ends = [(ends.low, text.starts_with('[')), (ends.high, text.ends_with(']'))];
        self.tree.ranges.push(Range { variables: declaration.words.clone(), ends, span });
        self.declare(declaration);
        self.statement_start = self.tree.nodes.len();
    }

    pub(super) fn enumerate(&mut self, name: Word, values: Vec<Word>) {
        if let [only] = values[..] {
            self.warn_of_listed_values(only.span, None);
        }
        self.tree.enums.push((name, values));
    }

    pub(super) fn state(&mut self, role: Role, label: Option<Word>, formula: ExprId) {
        self.statements.push(Statement { role, label, formula });
        self.statement_start = self.tree.nodes.len();
    }

    /// Opens the scope of a definition's parameters. [`Builder::define`] closes it.
    pub(super) fn bind_parameters(
        &mut self,
        name: Word,
        words: Vec<Word>,
    ) -> Result<Binders, Fault> {
        let refuse = |word: Word, what| {
            Fault::new(word.span, format!("`{}` {what}", self.sources.excerpt(word.span)))
        };
        if !words.is_empty() && builtin(self.tree.name(name.name)).is_some() {
            return Err(refuse(name, "is built in, and cannot be defined"));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        if let Some(repeated) = words.iter().find(|word| !seen.insert(word.name)) {
            return Err(refuse(*repeated, "names two parameters"));
        }
        Ok(self.open_scope(words.into_iter().map(|word| (word, Binding::Parameter))))
    }

    pub(super) fn define(&mut self, (word, parameters): (Word, Binders), body: ExprId, span: Span) {
        self.close_scope(parameters, None);
        let nodes = self.statement_start..body.index() + 1;
        let binders =
            Binders { first: parameters.end, end: BinderId::new(self.tree.binders.len()) };
        let definition = Definition { word, is_constant: false, parameters, nodes, binders, span };
        self.tree.definitions.push(definition);
        self.statement_start = self.tree.nodes.len();
    }

    pub(super) fn define_constant(
        &mut self,
        (word, parameters): (Word, Binders),
        body: ExprId,
        span: Span,
    ) -> Result<(), Fault> {
        if parameters.first != parameters.end {
            return Err(Fault::new(word.span, "a constant has no parameters").help("use `define`"));
        }
        self.define((word, parameters), body, span);
        self.tree.definitions.last_mut().into_iter().for_each(|last| last.is_constant = true);
        Ok(())
    }

    fn add(&mut self, expr: Expr, span: Span) -> Built {
        let added = self.tree.add(expr, span, false);
        added.ok_or_else(|| too_deep(self.sources, span, limits::nesting().into()))
    }

    pub(super) fn constant(&mut self, value: bool, span: Span) -> Built {
        self.add(Expr::Constant(value), span)
    }

    fn literal(&mut self, span: Span) -> Result<NumberId, Fault> {
        let text = self.sources.slice(span);
        if let Some(known) = self.numbers.get(text) {
            return Ok(*known);
        }
        let id = NumberId::new(self.tree.numbers.len());
        self.tree.numbers.push(number::value(text, span, &mut self.exponents)?);
        self.numbers.insert(text, id);
        Ok(id)
    }

    pub(super) fn number(&mut self, span: Span) -> Built {
        let number = self.literal(span)?;
        self.add(Expr::Number(number), span)
    }

    /// A number that has no literal to be read from.
    pub(super) fn value(&mut self, value: Rat, span: Span) -> Built {
        self.tree.numbers.push(value);
        self.add(Expr::Number(NumberId::new(self.tree.numbers.len() - 1)), span)
    }

    pub(super) fn congruent(&mut self, span: Span) -> Result<Infix, Fault> {
        let modulus = self.literal(Span { start: span.start + "≡_".len() as u32, ..span })?;
        if self.tree.numbers[modulus.index()].is_zero() {
            return Err(Fault::new(span, "division by zero: the modulus of `≡_0`"));
        }
        Ok(Infix::Congruent(modulus))
    }

    pub(super) fn name(&mut self, Word { name, span }: Word) -> Built {
        let scope = &mut self.scopes[name.index()];
        if let Some(binder) = scope.binder {
            return self.add(Expr::Bound(binder), span);
        }
        if let Some(ended) = scope.ended.take().filter(|id| id.index() >= self.statement_start) {
            self.warn_of_ended_scope(ended, span);
        }
        self.add(Expr::Name(name), span)
    }

    pub(super) fn shifted(&mut self, shift: Shift, operand: ExprId, span: Span) -> Built {
        self.add(Expr::Shifted(shift, operand), span)
    }

    pub(super) fn call(&mut self, symbol: Word, arguments: Vec<ExprId>, span: Span) -> Built {
        let found = arguments.len();
        let list = self.tree.add_arguments(arguments);
        let name = self.tree.name(symbol.name);
        let binding =
            self.scopes[symbol.name.index()].binder.map(|id| self.tree.binders[id.index()].1);
        let refusal = match (builtin(name), binding) {
            (Some((builtin, wanted)), _) if found == wanted => {
                return self.add(Expr::Builtin(builtin, list), span);
            }
            (Some((_, 1)), _) => format!("takes one argument, not {found}"),
            (Some(_), _) => format!("takes two arguments, not {found}"),
            (None, Some(Binding::Parameter)) => "is a parameter, so it takes no arguments".into(),
            (None, _) => return self.add(Expr::Call(symbol.name, list), span),
        };
        Err(Fault::new(span, format!("`{}` {refusal}", super::text::excerpt(name))))
    }

    pub(super) fn parenthesised(&mut self, id: ExprId) -> ExprId {
        self.tree.nodes[id.index()].parenthesised = true;
        id
    }

    pub(super) fn negative(&mut self, operand: ExprId, span: Span) -> Built {
        self.add(Expr::Negative(operand), span)
    }

    pub(super) fn not(&mut self, operand: ExprId, span: Span) -> Built {
        self.add(Expr::Not(operand), span)
    }

    pub(super) fn temporal(&mut self, operator: Unary, operand: ExprId, span: Span) -> Built {
        self.warn_of_shifted_term(operator, operand, span);
        self.add(Expr::Temporal(operator, operand), span)
    }

    pub(super) fn infix(
        &mut self,
        operator: Infix,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Built {
        self.warn_of_grouping(operator.level(), [left, right], span);
        self.add(Expr::Infix(operator, left, right), span)
    }

    /// Gives a window to the temporal operator at the top of `inner`.
    pub(super) fn window(&mut self, ends: Ends, inner: ExprId) -> Built {
        let takes_window = match self.tree[inner].expr {
            Expr::Temporal(operator, _) => operator.as_binary().is_some(),
            Expr::Infix(operator, ..) => {
                !matches!(operator, Infix::Temporal(Binary::WeakUntil | Binary::StrongRelease))
            }
            _ => false,
        };
        if !takes_window {
            let message = format!("`{}` is not an operator", self.sources.excerpt(ends.span));
            return Err(Fault::new(ends.span, message)
                .help("those that take a window are `F`, `G`, `O`, `H`, `U`, `R`, `S` and `T`"));
        }
        let whole = std::mem::replace(&mut self.tree.nodes[inner.index()].span, ends.span);
        self.add(Expr::Window(ends.low, ends.high, inner), whole)
    }

    pub(super) fn conditional(
        &mut self,
        condition: ExprId,
        yes: ExprId,
        no: ExprId,
        span: Span,
    ) -> Built {
        self.add(Expr::If(condition, yes, no), span)
    }

    /// Opens the scope of a `let`. [`Builder::frozen`] closes it.
    pub(super) fn freeze(&mut self, word: Word, value: ExprId) -> Binders {
        self.open_scope([(word, Binding::Frozen(value))])
    }

    pub(super) fn frozen(
        &mut self,
        (binder, value): (Binders, ExprId),
        body: ExprId,
        span: Span,
    ) -> Built {
        self.close_scope(binder, None);
        self.add(Expr::Let(binder.first, value, body), span)
    }

    /// Opens the scope of a quantifier. [`Builder::quantified`] closes it.
    pub(super) fn bind(&mut self, groups: Vec<Declaration>) -> Binders {
        self.open_scope(groups.into_iter().flat_map(|Declaration { words, sort }| {
            words.into_iter().map(move |word| (word, Binding::Quantified(sort)))
        }))
    }

    pub(super) fn quantified(
        &mut self,
        (quantifier, binders): (Quantifier, Binders),
        body: ExprId,
        span: Span,
    ) -> Built {
        let id = self.add(Expr::Quantified(quantifier, binders, body), span)?;
        self.close_scope(binders, Some(id));
        Ok(id)
    }

    fn open_scope(&mut self, binders: impl IntoIterator<Item = (Word, Binding)>) -> Binders {
        let first = BinderId::new(self.tree.binders.len());
        for (word, binding) in binders {
            let id = BinderId::new(self.tree.binders.len());
            self.hidden.push(self.scopes[word.name.index()].binder.replace(id));
            self.tree.binders.push((word, binding));
        }
        Binders { first, end: BinderId::new(self.tree.binders.len()) }
    }

    fn close_scope(&mut self, binders: Binders, ended: Option<ExprId>) {
        for binder in binders.iter().rev() {
            let (word, _) = self.tree.binders[binder.index()];
            self.scopes[word.name.index()] = Scope { binder: self.hidden[binder.index()], ended };
        }
    }
}

/// The function of this name, and how many arguments it takes.
fn builtin(name: &str) -> Option<(Builtin, usize)> {
    match name {
        "abs" => Some((Builtin::Abs, 1)),
        "min" => Some((Builtin::Min, 2)),
        "max" => Some((Builtin::Max, 2)),
        _ => None,
    }
}

pub(crate) fn too_deep(sources: &Sources, span: Span, limit: usize) -> Fault {
    let found = sources.excerpt(span);
    Fault::new(span, format!("`{found}` is nested deeper than the limit of {limit} levels"))
}
