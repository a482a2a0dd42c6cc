//! The text as a tree, before terms are told from formulas.
//!
//! Invariants: the table is flat, children before parents; no expression is nested deeper than
//! the limit; each use of a quantified variable, frozen variable or parameter points at its binder.

use std::borrow::Cow;
use std::ops::{self, Index};

use super::limits;
use super::operators::{Binary, Comparison, Quantifier, Shift, Sort, Unary};
use super::{Span, Warnings};
use crate::arith::Rat;
use crate::ids::id;

id!(ExprId);
id!(NameId);
id!(NumberId);
id!(BinderId);
id!(ArgumentsId);
id!(DefinitionId);

/// A name at a place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    pub(crate) name: NameId,
    pub(crate) span: Span,
}

/// A range of [`Tree::binders`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binders {
    pub(crate) first: BinderId,
    pub(crate) end: BinderId,
}

impl Binders {
    pub(crate) fn iter(self) -> impl DoubleEndedIterator<Item = BinderId> + ExactSizeIterator {
        (self.first.index()..self.end.index()).map(BinderId::new)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Infix {
    Or,
    And,
    Implies,
    Iff,
    Xor,
    Temporal(Binary),
    Compare(Comparison),
    /// `≡_k`
    Congruent(NumberId),
    Add,
    Subtract,
    Multiply,
    Divide,
    Div,
    Mod,
}

/// The rows of the precedence table that hold infix operators, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Or,
    And,
    Arrow,
    Temporal,
    Relation,
    Sum,
    Product,
}

impl Infix {
    pub(crate) fn level(self) -> Level {
        match self {
            Infix::Or => Level::Or,
            Infix::And => Level::And,
            Infix::Implies | Infix::Iff | Infix::Xor => Level::Arrow,
            Infix::Temporal(_) => Level::Temporal,
            Infix::Compare(_) | Infix::Congruent(_) => Level::Relation,
            Infix::Add | Infix::Subtract => Level::Sum,
            Infix::Multiply | Infix::Divide | Infix::Div | Infix::Mod => Level::Product,
        }
    }

    pub(crate) fn is_equality(self) -> bool {
        matches!(self, Infix::Compare(Comparison::Eq | Comparison::Ne))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    Abs,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    Number(NumberId),
    Constant(bool),
    /// A state variable, once enum values and definitions have been told from those.
    Name(NameId),
    Bound(BinderId),
    /// With the right number of arguments.
    Builtin(Builtin, ArgumentsId),
    Call(NameId, ArgumentsId),
    Shifted(Shift, ExprId),
    Negative(ExprId),
    Not(ExprId),
    Temporal(Unary, ExprId),
    Infix(Infix, ExprId, ExprId),
    /// Two ends, and a temporal operator whose span is only that of `F[a,b]` or the like.
    Window(ExprId, ExprId, ExprId),
    If(ExprId, ExprId, ExprId),
    /// The value, then the body.
    Let(BinderId, ExprId, ExprId),
    Quantified(Quantifier, Binders, ExprId),
    /// A value of one or more enums. The parser makes neither this nor the next two.
    Value(NameId),
    /// A definition's arguments, and its body with them in place. Like uses share one body.
    Use(DefinitionId, ArgumentsId, ExprId),
    /// An argument, which every place of its parameter shares.
    Argument(ExprId),
}

impl Expr {
    pub(crate) fn arguments(&mut self) -> Option<&mut ArgumentsId> {
        match self {
            Expr::Builtin(_, list) | Expr::Call(_, list) | Expr::Use(_, list, _) => Some(list),
            _ => None,
        }
    }

    /// Its children, but for those in a list of arguments.
    pub(crate) fn operands(&mut self) -> impl Iterator<Item = &mut ExprId> {
        let operands = match self {
            Expr::Shifted(_, a)
            | Expr::Negative(a)
            | Expr::Not(a)
            | Expr::Temporal(_, a)
            | Expr::Quantified(_, _, a)
            | Expr::Use(_, _, a)
            | Expr::Argument(a) => [Some(a), None, None],
            Expr::Infix(_, a, b) | Expr::Let(_, a, b) => [Some(a), Some(b), None],
            Expr::Window(a, b, c) | Expr::If(a, b, c) => [Some(a), Some(b), Some(c)],
            _ => [None, None, None],
        };
        operands.into_iter().flatten()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) expr: Expr,
    /// Without the parentheses around it.
    pub(crate) span: Span,
    pub(crate) parenthesised: bool,
    depth: u16,
}

impl Node {
    pub(crate) fn level(&self) -> Option<Level> {
        match self.expr {
            Expr::Infix(operator, ..) => Some(operator.level()),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum SortName {
    Basic(Sort),
    Enum(Word),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Binding {
    Quantified(SortName),
    /// By a `let`, to this value.
    Frozen(ExprId),
    Parameter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Requirement,
    Assumption,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement {
    pub(crate) role: Role,
    pub(crate) label: Option<Word>,
    pub(crate) formula: ExprId,
}

/// `x, y : Int in [low, high)`
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub(crate) variables: Vec<Word>,
    /// The lower end and the upper, each with whether it is in the range.
    pub(crate) ends: [(ExprId, bool); 2],
    /// Of the whole declaration.
    pub(crate) span: Span,
}

/// A `const` or a `define`.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) word: Word,
    pub(crate) is_constant: bool,
    pub(crate) parameters: Binders,
    /// The nodes of its body as it was parsed. The last is the root.
    pub(crate) nodes: ops::Range<usize>,
    /// Those inside its body, which come right after the parameters.
    pub(crate) binders: Binders,
    /// Of the whole statement.
    pub(crate) span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct Tree<'a> {
    pub(crate) nodes: Vec<Node>,
    /// Without braces.
    pub(crate) names: Vec<Cow<'a, str>>,
    pub(crate) numbers: Vec<Rat>,
    pub(crate) arguments: Vec<Vec<ExprId>>,
    pub(crate) binders: Vec<(Word, Binding)>,
    pub(crate) declarations: Vec<(Word, SortName)>,
    pub(crate) ranges: Vec<Range>,
    /// The name and the values of each.
    pub(crate) enums: Vec<(Word, Vec<Word>)>,
    pub(crate) definitions: Vec<Definition>,
    /// The formulas of each file.
    pub(crate) files: Vec<Vec<Statement>>,
    pub(crate) warnings: Warnings,
}

impl Tree<'_> {
    pub(crate) fn name(&self, id: NameId) -> &str {
        &self.names[id.index()]
    }

    pub(crate) fn arguments(&self, id: ArgumentsId) -> &[ExprId] {
        &self.arguments[id.index()]
    }

    pub(crate) fn add_arguments(&mut self, arguments: Vec<ExprId>) -> ArgumentsId {
        self.arguments.push(arguments);
        ArgumentsId::new(self.arguments.len() - 1)
    }

    /// `None` if it would be nested too deep.
    pub(crate) fn add(&mut self, expr: Expr, span: Span, parenthesised: bool) -> Option<ExprId> {
        let depth = Some(self.depth(expr)).filter(|depth| *depth <= limits::nesting())?;
        self.nodes.push(Node { expr, span, parenthesised, depth });
        Some(ExprId::new(self.nodes.len() - 1))
    }

    fn depth(&self, mut expr: Expr) -> u16 {
        let above = |child: ExprId, is_flat: bool| self[child].depth + u16::from(!is_flat);
        match expr {
            Expr::Shifted(_, a) if matches!(self[a].expr, Expr::Name(_)) => 0,
            Expr::Window(from, to, inner) => {
                above(inner, true).max(above(from, false)).max(above(to, false))
            }
            Expr::Infix(operator, left, right) => {
                let right_is_flat =
                    operator.level() <= Level::And && self.continues(operator, right);
                above(left, self.continues(operator, left)).max(above(right, right_is_flat))
            }
            _ => {
                let listed = expr.arguments().map_or(&[][..], |list| self.arguments(*list));
                let children = expr.operands().map(|child| *child).chain(listed.iter().copied());
                children.map(|child| above(child, false)).max().unwrap_or(0)
            }
        }
    }

    /// The operands of a run of `&`, or of `|`, in order, however it is parenthesised.
    pub(crate) fn operands(&self, root: ExprId, operator: Infix) -> Vec<ExprId> {
        let (mut operands, mut pending) = (Vec::new(), vec![root]);
        while let Some(id) = pending.pop() {
            match self[id].expr {
                Expr::Infix(found, left, right) if found == operator => {
                    pending.extend([right, left]);
                }
                _ => operands.push(id),
            }
        }
        operands
    }

    /// A sum or a run of comparisons: its first operand, then each operator with the next one.
    pub(crate) fn chain(&self, root: ExprId) -> (ExprId, Vec<(Infix, ExprId)>) {
        let (mut at, mut links) = (root, Vec::new());
        while let Expr::Infix(operator, left, right) = self[at].expr {
            links.push((operator, right));
            at = left;
            if !self.continues(operator, left) {
                break;
            }
        }
        links.reverse();
        (at, links)
    }

    /// The operand that a comparison after `left` compares: in `a < b = c`, that is `b`.
    pub(crate) fn neighbour(&self, left: ExprId) -> ExprId {
        match self[left].expr {
            Expr::Infix(operator, _, last)
                if operator.level() == Level::Relation && !self[left].parenthesised =>
            {
                last
            }
            _ => left,
        }
    }

    /// Whether `operator` adds to the flat run that `left` is, and so opens no new level.
    fn continues(&self, operator: Infix, left: ExprId) -> bool {
        self[left].level() == Some(operator.level())
            && match operator.level() {
                Level::Or | Level::And | Level::Sum => true,
                Level::Relation => !self[left].parenthesised,
                Level::Arrow | Level::Temporal | Level::Product => false,
            }
    }
}

impl Index<ExprId> for Tree<'_> {
    type Output = Node;

    fn index(&self, id: ExprId) -> &Node {
        &self.nodes[id.index()]
    }
}
