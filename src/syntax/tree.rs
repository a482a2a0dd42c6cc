//! The text as a tree, before terms are told from formulas.
//!
//! Invariants: the table is flat, children before parents; no expression is nested deeper than
//! [`NESTING`](super::limits::NESTING); each use of a quantified variable points at its binder.

use std::borrow::Cow;
use std::ops::Index;

use super::operators::{Binary, Comparison, Quantifier, Shift, Sort, Unary, Window};
use super::{Span, Warnings};
use crate::arith::Rat;
use crate::ids::id;

id!(ExprId);
id!(NameId);
id!(NumberId);
id!(BinderId);
id!(ArgumentsId);

/// The variables of one quantifier: a range of [`Tree::binders`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binders {
    pub(super) first: BinderId,
    pub(super) end: BinderId,
}

impl Binders {
    pub(crate) fn iter(self) -> impl DoubleEndedIterator<Item = BinderId> {
        (self.first.index()..self.end.index()).map(BinderId::new)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Abs,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Expr {
    Number(NumberId),
    Constant(bool),
    Variable(NameId, Shift),
    Bound(BinderId),
    /// With the right number of arguments.
    Builtin(Builtin, ArgumentsId),
    Call(NameId, ArgumentsId),
    Negative(ExprId),
    Not(ExprId),
    Temporal(Unary, ExprId),
    Within(Unary, Window, ExprId),
    Infix(Infix, ExprId, ExprId),
    Quantified(Quantifier, Binders, ExprId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) expr: Expr,
    /// Without the parentheses around it.
    pub(crate) span: Span,
    pub(crate) parenthesised: bool,
    pub(super) depth: u16,
}

impl Node {
    pub(crate) fn level(&self) -> Option<Level> {
        match self.expr {
            Expr::Infix(operator, ..) => Some(operator.level()),
            _ => None,
        }
    }
}

/// A name with its sort, in a declaration or after a quantifier.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Typed {
    pub(crate) name: NameId,
    pub(crate) sort: Sort,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement {
    pub(crate) label: Option<(NameId, Span)>,
    pub(crate) formula: ExprId,
}

#[derive(Debug, Default)]
pub(crate) struct Tree<'a> {
    pub(crate) nodes: Vec<Node>,
    /// Without braces.
    pub(crate) names: Vec<Cow<'a, str>>,
    pub(crate) numbers: Vec<Rat>,
    pub(crate) arguments: Vec<Vec<ExprId>>,
    pub(crate) binders: Vec<Typed>,
    pub(crate) declarations: Vec<Typed>,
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

    /// Whether `operator` adds to the flat run that `left` is, and so opens no new level.
    pub(super) fn continues(&self, operator: Infix, left: ExprId) -> bool {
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
