//! The sort of each expression. Many exports have no rows for their variables, so it is inferred.
//!
//! Expressions that must agree form a class (union-find). A class that is used as a formula is
//! `Bool`, and any other is a number.

use rustc_hash::FxHashMap;

use super::expression::{ExprId, Expressions, Operator};
use crate::logic::spec::Sort;

pub(super) struct Sorts {
    parents: Vec<ExprId>,
    /// By the representative of a class.
    classes: Vec<Class>,
    /// By a function's name and arity: its first call.
    calls: FxHashMap<(String, usize), ExprId>,
}

#[derive(Clone, Copy, Default)]
struct Class {
    is_formula: bool,
    is_number: bool,
    has_int: bool,
    has_real: bool,
}

/// This expression is used both as a formula and as a number.
pub(super) struct Clash(pub(super) ExprId);

impl Sorts {
    pub(super) fn new(table: &Expressions) -> Sorts {
        let parents = (0..table.len()).map(ExprId::new).collect();
        Sorts { parents, classes: vec![Class::default(); table.len()], calls: FxHashMap::default() }
    }

    fn find(&mut self, mut id: ExprId) -> usize {
        while self.parents[id.index()] != id {
            let grandparent = self.parents[self.parents[id.index()].index()];
            self.parents[id.index()] = grandparent;
            id = grandparent;
        }
        id.index()
    }

    fn require(&mut self, id: ExprId, more: Class) -> Result<(), Clash> {
        let at = self.find(id);
        let class = &mut self.classes[at];
        class.is_formula |= more.is_formula;
        class.is_number |= more.is_number;
        class.has_int |= more.has_int;
        class.has_real |= more.has_real;
        if class.is_formula && class.is_number { Err(Clash(id)) } else { Ok(()) }
    }

    pub(super) fn declare(&mut self, id: ExprId, sort: Sort) -> Result<(), Clash> {
        let class = Class {
            is_formula: sort == Sort::Bool,
            is_number: sort != Sort::Bool,
            has_int: sort == Sort::Int,
            has_real: sort == Sort::Real,
        };
        self.require(id, class)
    }

    fn number(&mut self, id: ExprId) -> Result<(), Clash> {
        self.require(id, Class { is_number: true, ..Class::default() })
    }

    pub(super) fn unify(&mut self, table: &Expressions, a: ExprId, b: ExprId) -> Result<(), Clash> {
        // A literal is one entry wherever it stands, and must not tie its users together.
        let is_literal = |id: ExprId| matches!(table[id].operator, Operator::Number(_));
        if is_literal(a) || is_literal(b) {
            return self.number(a).and_then(|()| self.number(b));
        }
        let (root, other) = (self.find(a), self.find(b));
        self.parents[other] = ExprId::new(root);
        self.require(a, self.classes[other])
    }

    /// Applies the rule of one operator.
    pub(super) fn constrain(&mut self, table: &Expressions, id: ExprId) -> Result<(), Clash> {
        let operands = &table[id].operands;
        let mut all = operands.iter().copied().chain([id]);
        match &table[id].operator {
            Operator::Name(_) => Ok(()),
            Operator::Call(name) => {
                let first = *self.calls.entry((name.clone(), operands.len())).or_insert(id);
                self.unify(table, id, first)
            }
            Operator::Number(_) => self.number(id),
            Operator::Truth(_)
            | Operator::Not
            | Operator::Connective(_)
            | Operator::Temporal(..) => all.try_for_each(|each| self.declare(each, Sort::Bool)),
            Operator::Equality(_) => {
                self.declare(id, Sort::Bool)?;
                self.unify(table, operands[0], operands[1])
            }
            Operator::Order(_) => {
                self.declare(id, Sort::Bool)?;
                self.number(operands[0])?;
                self.unify(table, operands[0], operands[1])
            }
            Operator::Arithmetic("div" | "%") => {
                all.try_for_each(|each| self.declare(each, Sort::Int))
            }
            Operator::Negative | Operator::Arithmetic(_) | Operator::Builtin(_) => {
                self.number(id)?;
                operands.iter().try_for_each(|each| self.unify(table, *each, id))
            }
            Operator::Previous => self.unify(table, operands[0], id),
            Operator::If => {
                self.declare(operands[0], Sort::Bool)?;
                operands[1..].iter().try_for_each(|each| self.unify(table, *each, id))
            }
        }
    }

    /// `None` for a number that meets no variable of a known sort.
    pub(super) fn of(&mut self, id: ExprId) -> Option<Sort> {
        let at = self.find(id);
        match self.classes[at] {
            Class { is_formula: true, .. } => Some(Sort::Bool),
            Class { has_real: true, .. } => Some(Sort::Real),
            Class { has_int: true, .. } => Some(Sort::Int),
            _ => None,
        }
    }
}
