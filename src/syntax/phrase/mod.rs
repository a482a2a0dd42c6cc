//! Terms and formulas as values, for the library to build.
//!
//! A phrase is [written out](script) only so that messages can quote it. Its tree comes from
//! [running](actions) the grammar's actions on its parts, so it meets the same limits and the same
//! sort check as a file, with no lexer and no parser.
//!
//! A phrase is flat, and nothing here recurses: it may be of any depth until it is checked.

mod actions;
mod script;

use std::collections::VecDeque;
use std::sync::Arc;

use self::script::Action;
pub(crate) use self::script::Script;
use super::operators::{Binary, Quantifier, Shift, Sort, Unary, Window};
use super::tree::Infix;
use crate::arith::Rat;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variable {
    /// Without braces.
    pub(crate) name: Arc<str>,
    pub(crate) sort: Sort,
}

/// A leaf, or an operator without its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Number(Rat),
    Constant(bool),
    Variable(Variable),
    /// With the number of its arguments.
    Call(Arc<str>, usize),
    Shifted(Shift),
    Negative,
    Not,
    Unary(Unary, Option<Window>),
    Binary(Binary, Window),
    /// Any but `≡`.
    Infix(Infix),
    If,
    /// Of the value, and then of the body.
    Let(Variable),
    Quantified(Quantifier, Variable),
}

impl Part {
    fn arity(&self) -> usize {
        match self {
            Part::Number(_) | Part::Constant(_) | Part::Variable(_) => 0,
            Part::Shifted(_) | Part::Negative | Part::Not | Part::Unary(..) => 1,
            Part::Quantified(..) => 1,
            Part::Binary(..) | Part::Infix(_) | Part::Let(_) => 2,
            Part::If => 3,
            Part::Call(_, arity) => *arity,
        }
    }
}

/// Invariant: the parts of one expression, each operator after its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Phrase(VecDeque<Part>);

impl Phrase {
    /// `operands` are as many as `part` takes. The shorter side of each join is the one that moves,
    /// so a phrase of any shape takes `n log n` to build.
    pub(crate) fn new(part: Part, operands: impl IntoIterator<Item = Phrase>) -> Phrase {
        let mut parts = VecDeque::new();
        for Phrase(mut next) in operands {
            if parts.len() < next.len() {
                std::mem::swap(&mut parts, &mut next);
                next.into_iter().rev().for_each(|earlier| parts.push_front(earlier));
            } else {
                parts.append(&mut next);
            }
        }
        parts.push_back(part);
        Phrase(parts)
    }

    /// For each part, where the expression that it heads starts.
    fn starts(&self) -> Vec<usize> {
        let mut starts: Vec<usize> = Vec::with_capacity(self.0.len());
        for (at, part) in self.0.iter().enumerate() {
            starts.push((0..part.arity()).fold(at, |start, _| starts[start - 1]));
        }
        starts
    }
}
