//! FRET's formulas and Lustre's expressions, as one table in which equal expressions are one entry.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::ids::id;

id!(ExprId);

/// Operators inside one another, in one formula or assignment.
pub(super) const NESTING: usize = 10_000;

/// Both ends count.
pub(super) type Window = Option<(u32, u32)>;

/// An operator of our language. `Previous` is `prev` of a number, and `Y` of a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Number(String),
    Truth(bool),
    Name(String),
    Not,
    /// `&`, `|`, `xor`, `->` or `<->`.
    Connective(&'static str),
    /// With one operand or two.
    Temporal(&'static str, Window),
    /// `=` or `!=`, of numbers or of formulas.
    Equality(&'static str),
    Order(&'static str),
    Negative,
    /// `+`, `-`, `*`, `/`, `div` or `%`.
    Arithmetic(&'static str),
    /// `abs`, `min` or `max`.
    Builtin(&'static str),
    Call(String),
    Previous,
    If,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Expr {
    pub(super) operator: Operator,
    pub(super) operands: Vec<ExprId>,
}

/// Operands come before the expressions that use them.
#[derive(Default)]
pub(super) struct Expressions {
    all: Vec<Expr>,
    depths: Vec<usize>,
    ids: FxHashMap<Expr, ExprId>,
}

impl Expressions {
    pub(super) fn add(&mut self, operator: Operator, operands: &[ExprId]) -> ExprId {
        let expr = Expr { operator, operands: operands.to_vec() };
        if let Some(id) = self.ids.get(&expr) {
            return *id;
        }
        let id = ExprId::new(self.all.len());
        self.depths.push(1 + operands.iter().map(|each| self.depth(*each)).max().unwrap_or(0));
        self.ids.insert(expr.clone(), id);
        self.all.push(expr);
        id
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn depth(&self, id: ExprId) -> usize {
        self.depths[id.index()]
    }

    pub(super) fn name(&mut self, name: &str) -> ExprId {
        self.add(Operator::Name(name.to_owned()), &[])
    }

    pub(super) fn truth(&mut self, truth: bool) -> ExprId {
        self.add(Operator::Truth(truth), &[])
    }

    pub(super) fn not(&mut self, operand: ExprId) -> ExprId {
        match self[operand].operator {
            Operator::Not => self[operand].operands[0],
            _ => self.add(Operator::Not, &[operand]),
        }
    }

    pub(super) fn unary(&mut self, operator: &'static str, operand: ExprId) -> ExprId {
        self.add(Operator::Temporal(operator, None), &[operand])
    }

    /// True at the last instant alone.
    pub(super) fn last(&mut self) -> ExprId {
        let never = self.truth(false);
        self.unary("wX", never)
    }

    /// True at the first instant alone.
    pub(super) fn first(&mut self) -> ExprId {
        let never = self.truth(false);
        self.unary("Z", never)
    }

    /// `initially` at the first instant, and `later` at every other.
    pub(super) fn followed_by(&mut self, initially: ExprId, later: ExprId) -> ExprId {
        let first = self.first();
        self.add(Operator::If, &[first, initially, later])
    }

    /// FRET has no weak next, and guards each `X` with `LAST`. Such guards are folded away.
    pub(super) fn connect(&mut self, connective: &'static str, a: ExprId, b: ExprId) -> ExprId {
        let last = self.last();
        let has_next = self.not(last);
        match connective {
            "&" if a == has_next && self.needs_next(b) => b,
            "&" if b == has_next && self.needs_next(a) => a,
            "|" if a == last && self[b].operator == Operator::Temporal("X", None) => {
                self.unary("wX", self[b].operands[0])
            }
            _ => self.add(Operator::Connective(connective), &[a, b]),
        }
    }

    /// Whether this is an `X`, or a conjunction with one as an operand.
    fn needs_next(&self, id: ExprId) -> bool {
        let is_next = |id: &ExprId| self[*id].operator == Operator::Temporal("X", None);
        is_next(&id)
            || self[id].operator == Operator::Connective("&")
                && self[id].operands.iter().any(is_next)
    }

    /// Calls `visit` once on each expression under `root` that is not yet marked in `seen`.
    pub(super) fn walk(&self, root: ExprId, seen: &mut [bool], mut visit: impl FnMut(ExprId)) {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[id.index()], true) {
                visit(id);
                pending.extend(self[id].operands.iter().rev());
            }
        }
    }
}

impl Index<ExprId> for Expressions {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.all[id.index()]
    }
}
