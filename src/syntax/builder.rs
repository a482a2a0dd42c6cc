//! The grammar's actions. They build the [`Tree`], hold it to the limits, resolve quantified
//! variables, and warn where the text may not say what its author meant.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::operators::{Quantifier, Shift, Sort, Unary, Window};
use super::tree::{
    ArgumentsId, BinderId, Binders, Builtin, Expr, ExprId, Infix, Level, NameId, Node, NumberId,
    Statement, Tree, Typed,
};
use super::{Fault, Sources, Span, habits, limits, number};

/// A name at a place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    name: NameId,
    span: Span,
}

pub(crate) struct Declaration {
    pub(super) words: Vec<Word>,
    pub(super) sort: Sort,
}

/// What a name means at the point that the parser has reached.
#[derive(Clone, Copy, Default)]
struct Scope {
    binder: Option<BinderId>,
    /// The last quantifier over this name that has ended.
    ended: Option<ExprId>,
}

pub(crate) struct Builder<'a> {
    sources: &'a Sources,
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
        let text = self.sources.slice(span);
        let name = match text.strip_prefix('{').and_then(|inner| inner.strip_suffix('}')) {
            Some("") => {
                return Err(Fault::new(span, "a name cannot be empty, nor end in a backslash"));
            }
            Some(inner) if inner.contains('}') => Cow::Owned(inner.replace("\\}", "}")),
            inner => Cow::Borrowed(inner.unwrap_or(text)),
        };
        let name = *self.names.entry(name).or_insert_with_key(|name| {
            self.tree.names.push(name.clone());
            self.scopes.push(Scope::default());
            NameId::new(self.scopes.len() - 1)
        });
        Ok(Word { name, span })
    }

    pub(super) fn declare(&mut self, declaration: Declaration) {
        self.tree.declarations.extend(declaration.typed());
    }

    pub(super) fn require(&mut self, label: Option<Word>, formula: ExprId) {
        self.statements
            .push(Statement { label: label.map(|word| (word.name, word.span)), formula });
        self.statement_start = self.tree.nodes.len();
    }

    fn push(&mut self, expr: Expr, span: Span, depth: u16) -> ExprId {
        self.tree.nodes.push(Node { expr, span, parenthesised: false, depth });
        ExprId::new(self.tree.nodes.len() - 1)
    }

    fn nest(&mut self, expr: Expr, span: Span, depth: u16) -> Result<ExprId, Fault> {
        let deepest = crate::stack::room_for(limits::NESTING);
        if depth > deepest {
            return Err(too_deep(self.sources, span, deepest.into()));
        }
        Ok(self.push(expr, span, depth))
    }

    fn above(&self, child: ExprId) -> u16 {
        self.tree[child].depth + 1
    }

    pub(super) fn constant(&mut self, value: bool, span: Span) -> ExprId {
        self.push(Expr::Constant(value), span, 0)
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

    pub(super) fn number(&mut self, span: Span) -> Result<ExprId, Fault> {
        let number = self.literal(span)?;
        Ok(self.push(Expr::Number(number), span, 0))
    }

    pub(super) fn congruent(&mut self, span: Span) -> Result<Infix, Fault> {
        let modulus = self.literal(Span { start: span.start + "≡_".len() as u32, ..span })?;
        if self.tree.numbers[modulus.index()].is_zero() {
            return Err(Fault::new(span, "division by zero: the modulus of `≡_0`"));
        }
        Ok(Infix::Congruent(modulus))
    }

    pub(super) fn name(&mut self, Word { name, span }: Word) -> ExprId {
        let scope = &mut self.scopes[name.index()];
        if let Some(binder) = scope.binder {
            return self.push(Expr::Bound(binder), span, 0);
        }
        if let Some(ended) = scope.ended.take().filter(|id| id.index() >= self.statement_start) {
            let (sources, quantifier) = (self.sources, self.tree[ended].span);
            self.tree.warnings.add(|| {
                let (name, quantifier) = (sources.excerpt(span), sources.excerpt(quantifier));
                let message = format!(
                    "this `{name}` is outside its quantifier, which is read as `({quantifier})`"
                );
                Fault::new(span, message)
                    .help("put the quantifier's whole body in parentheses, or rename its variable")
            });
        }
        self.push(Expr::Variable(name, Shift::Now), span, 0)
    }

    pub(super) fn shifted(
        &mut self,
        shift: Shift,
        operand: ExprId,
        span: Span,
    ) -> Result<ExprId, Fault> {
        let Node { expr, span: inner, .. } = self.tree[operand];
        let remedy = match expr {
            Expr::Variable(name, Shift::Now) => {
                let expr = Expr::Variable(name, shift);
                self.tree.nodes[operand.index()] =
                    Node { expr, span, parenthesised: false, depth: 0 };
                return Ok(operand);
            }
            Expr::Bound(_) => {
                "a quantified variable has one value, not one for each instant".into()
            }
            Expr::Variable(..) => "to reach further, carry the value in a second variable".into(),
            _ => format!(
                "in a term, apply it to each variable, as in `{shift}(x) + 1`; \
                 for a formula, write `X`, `wX`, `Y` or `Z`"
            ),
        };
        let found = self.sources.excerpt(inner);
        Err(Fault::new(inner, format!("`{shift}` takes a state variable, not `{found}`"))
            .help(remedy))
    }

    pub(super) fn call(
        &mut self,
        symbol: Word,
        arguments: Vec<ExprId>,
        span: Span,
    ) -> Result<ExprId, Fault> {
        let id = ArgumentsId::new(self.tree.arguments.len());
        let (name, found) = (self.tree.name(symbol.name), arguments.len());
        let (expr, wanted) = match name {
            "abs" => (Expr::Builtin(Builtin::Abs, id), 1),
            "min" => (Expr::Builtin(Builtin::Min, id), 2),
            "max" => (Expr::Builtin(Builtin::Max, id), 2),
            _ => (Expr::Call(symbol.name, id), found),
        };
        if found != wanted {
            let wanted = if wanted == 1 { "one argument" } else { "two arguments" };
            return Err(Fault::new(span, format!("`{name}` takes {wanted}, not {found}")));
        }
        let written = self.sources.slice(symbol.span);
        if let Some(remedy) = habits::prefix_word(written) {
            let message = || format!("`{written}` is read as an uninterpreted symbol");
            self.tree.warnings.add(|| Fault::new(symbol.span, message()).help(remedy));
        }
        let depth = arguments.iter().map(|argument| self.above(*argument)).max().unwrap_or(0);
        self.tree.arguments.push(arguments);
        self.nest(expr, span, depth)
    }

    pub(super) fn parenthesised(&mut self, id: ExprId) -> ExprId {
        self.tree.nodes[id.index()].parenthesised = true;
        id
    }

    pub(super) fn negative(&mut self, operand: ExprId, span: Span) -> Result<ExprId, Fault> {
        self.nest(Expr::Negative(operand), span, self.above(operand))
    }

    pub(super) fn not(&mut self, operand: ExprId, span: Span) -> Result<ExprId, Fault> {
        self.nest(Expr::Not(operand), span, self.above(operand))
    }

    pub(super) fn temporal(
        &mut self,
        (operator, window): (Unary, Option<Window>),
        operand: ExprId,
        span: Span,
    ) -> Result<ExprId, Fault> {
        if let Some(window) = window {
            return self.nest(Expr::Within(operator, window, operand), span, self.above(operand));
        }
        self.warn_of_shifted_term(operator, operand, span);
        self.nest(Expr::Temporal(operator, operand), span, self.above(operand))
    }

    /// `X(x) > x` looks as if it compared two instants, and means `X(x > x)`.
    fn warn_of_shifted_term(&mut self, operator: Unary, operand: ExprId, span: Span) {
        let shift = match operator {
            Unary::Tomorrow => Shift::Next,
            Unary::WeakTomorrow => Shift::WeakNext,
            Unary::Yesterday => Shift::Prev,
            Unary::WeakYesterday => Shift::WeakPrev,
            _ => return,
        };
        let (sources, whole) = (self.sources, self.tree[operand]);
        let mut first = whole;
        while let (Expr::Infix(_, left, _), false) = (first.expr, first.parenthesised) {
            first = self.tree[left];
        }
        let is_lone = first.parenthesised && matches!(first.expr, Expr::Variable(_, Shift::Now));
        if is_lone && whole.level() == Some(Level::Relation) {
            self.tree.warnings.add(|| {
                let (body, name) = (sources.excerpt(whole.span), sources.excerpt(first.span));
                Fault::new(span, format!("this is read as `{operator}({body})`"))
                    .help(format!("for the value at another instant, write `{shift}({name})`"))
            });
        }
    }

    pub(super) fn window(
        &self,
        operator: Unary,
        from: Span,
        to: Span,
        span: Span,
    ) -> Result<Window, Fault> {
        let refuse =
            |what: &str| Fault::new(span, format!("`{}` {what}", self.sources.excerpt(span)));
        let steps = |end| {
            let text = self.sources.slice(end);
            if !text.bytes().all(|byte| byte.is_ascii_digit()) {
                return Err(refuse("needs whole numbers of steps, in plain digits"));
            }
            let steps = text.parse::<u32>().ok().filter(|steps| *steps <= limits::WINDOW);
            steps.ok_or_else(|| refuse(&format!("is beyond the limit of {} steps", limits::WINDOW)))
        };
        match (operator, steps(from)?, steps(to)?) {
            (_, from, to) if from > to => {
                Err(refuse("is an empty window").help("put the smaller number first"))
            }
            (Unary::Eventually | Unary::Always, from, to) => Ok(Window { from, to }),
            _ => Err(refuse("is not an operator").help("only `F` and `G` take a window")),
        }
    }

    /// Opens the scope of a quantifier. [`Builder::quantified`] closes it.
    pub(super) fn bind(&mut self, groups: Vec<Declaration>) -> Binders {
        let first = BinderId::new(self.tree.binders.len());
        for binder in groups.into_iter().flat_map(Declaration::typed) {
            let id = BinderId::new(self.tree.binders.len());
            self.hidden.push(self.scopes[binder.name.index()].binder.replace(id));
            self.tree.binders.push(binder);
        }
        Binders { first, end: BinderId::new(self.tree.binders.len()) }
    }

    pub(super) fn quantified(
        &mut self,
        (quantifier, binders): (Quantifier, Binders),
        body: ExprId,
        span: Span,
    ) -> Result<ExprId, Fault> {
        let id = self.nest(Expr::Quantified(quantifier, binders, body), span, self.above(body))?;
        for binder in binders.iter().rev() {
            let name = self.tree.binders[binder.index()].name;
            self.scopes[name.index()] =
                Scope { binder: self.hidden[binder.index()], ended: Some(id) };
        }
        Ok(id)
    }

    pub(super) fn infix(
        &mut self,
        operator: Infix,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Result<ExprId, Fault> {
        self.warn_of_grouping(operator.level(), [left, right], span);
        let is_flat = |child| self.tree.continues(operator, child);
        let depth = |child, is_flat| self.above(child) - u16::from(is_flat);
        let right_is_flat = operator.level() <= Level::And && is_flat(right);
        let depth = depth(left, is_flat(left)).max(depth(right, right_is_flat));
        self.nest(Expr::Infix(operator, left, right), span, depth)
    }

    /// Warns if a textbook, whose arrows are loosest and whose arrows and `U` group to the right,
    /// would not have made these the operands.
    fn warn_of_grouping(&mut self, level: Level, operands: [ExprId; 2], span: Span) {
        let (inner, rule) = match level {
            Level::Or | Level::And => (Level::Arrow, "arrows bind tighter than `&` and `|`"),
            Level::Arrow => (Level::Arrow, "arrows group to the left"),
            Level::Temporal => (Level::Temporal, "binary temporal operators group to the left"),
            _ => return,
        };
        let nodes = operands.map(|operand| self.tree[operand]);
        let is_doubtful = |node: &&Node| !node.parenthesised && node.level() == Some(inner);
        let Some(first) = nodes.iter().find(is_doubtful) else { return };
        let sources = self.sources;
        self.tree.warnings.add(|| {
            let (mut pieces, mut start) = (Vec::new(), span.start);
            for node in nodes.iter().filter(is_doubtful) {
                pieces.push(sources.excerpt(Span { start, end: node.span.start }));
                pieces.push(format!("({})", sources.excerpt(node.span)));
                start = node.span.end;
            }
            pieces.push(sources.excerpt(Span { start, ..span }));
            Fault::new(first.span, format!("this is read as `{}`", pieces.join(" ").trim()))
                .help(format!("{rule}, unlike in most textbooks; add parentheses to choose"))
        });
    }
}

impl Declaration {
    fn typed(self) -> impl Iterator<Item = Typed> {
        let sort = self.sort;
        self.words.into_iter().map(move |Word { name, span }| Typed { name, sort, span })
    }
}

pub(super) fn too_deep(sources: &Sources, span: Span, limit: usize) -> Fault {
    let found = sources.excerpt(span);
    Fault::new(span, format!("`{found}` is nested deeper than the limit of {limit} levels"))
}
