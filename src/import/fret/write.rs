//! Expressions in our language, with the parentheses that a reader would want.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::component::Component;
use super::expression::{Expr, ExprId, Expressions, Operator, Window};
use super::parse::Complaint;
use super::sorts::Sorts;
use crate::logic::print;
use crate::logic::spec::Sort;
use crate::syntax::Span;
use crate::syntax::limits::INPUT_BYTES;

pub(super) struct Writer<'a> {
    table: &'a Expressions,
    sorts: &'a mut Sorts,
    /// FRET lets a function share its name with a variable or another function, and we do not.
    variables: FxHashSet<&'a str>,
    overloaded: &'a BTreeMap<String, Span>,
    text: String,
    /// How many more bytes may be written: powers and scopes repeat their operands.
    room: usize,
}

impl<'a> Writer<'a> {
    pub(super) fn new(component: &'a Component<'_>, sorts: &'a mut Sorts) -> Writer<'a> {
        let Component { table, names, overloaded, .. } = component;
        let variables = names.iter().map(|name| name.text.as_str()).collect();
        Writer { table, sorts, variables, overloaded, text: String::new(), room: INPUT_BYTES }
    }

    pub(super) fn write(&mut self, id: ExprId) -> Result<String, Complaint> {
        self.expression(id);
        let text = std::mem::take(&mut self.text);
        self.room = self.room.checked_sub(text.len()).ok_or_else(|| {
            format!("takes the translation beyond the limit of {} MB", INPUT_BYTES >> 20)
        })?;
        Ok(text)
    }

    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    fn is_formula(&mut self, id: ExprId) -> bool {
        self.sorts.of(id) == Some(Sort::Bool)
    }

    fn expression(&mut self, id: ExprId) {
        if self.text.len() > self.room {
            return;
        }
        let Expr { operator, operands } = &self.table[id];
        match (operator, &operands[..]) {
            (Operator::Number(digits), _) => self.put(digits),
            (Operator::Truth(truth), _) => self.put(if *truth { "True" } else { "False" }),
            (Operator::Name(name), _) => self.put(&print::name(name)),
            (Operator::Not, [a]) => self.prefix("!", *a),
            (Operator::Negative, [a]) => self.prefix("-", *a),
            (Operator::Previous, [a]) if self.is_formula(*a) => self.prefix("Y ", *a),
            (Operator::Previous, _) => self.call("prev", operands),
            (Operator::Temporal(letter, window), [a]) => {
                self.prefix(&format!("{} ", with_window(letter, *window)), *a);
            }
            (Operator::Temporal(letter, window), _) => {
                self.infix(&with_window(letter, *window), id)
            }
            (Operator::Equality(sign), [a, _]) if self.is_formula(*a) => {
                self.infix(if *sign == "=" { "<->" } else { "xor" }, id);
            }
            (
                Operator::Connective(sign)
                | Operator::Equality(sign)
                | Operator::Order(sign)
                | Operator::Arithmetic(sign),
                _,
            ) => self.infix(sign, id),
            (Operator::Builtin(name), _) => self.call(name, operands),
            (Operator::Call(name), _)
                if self.variables.contains(name.as_str()) || self.overloaded.contains_key(name) =>
            {
                self.call(&print::symbol(&format!("{name}/{}", operands.len())), operands);
            }
            (Operator::Call(name), _) => self.call(&print::symbol(name), operands),
            (Operator::If | Operator::Not | Operator::Negative, _) => {
                for (word, operand) in ["if ", " then ", " else "].into_iter().zip(operands) {
                    self.put(word);
                    self.grouped(*operand, self.table[*operand].operator == Operator::If);
                }
            }
        }
    }

    fn grouped(&mut self, id: ExprId, in_parentheses: bool) {
        self.put(if in_parentheses { "(" } else { "" });
        self.expression(id);
        self.put(if in_parentheses { ")" } else { "" });
    }

    fn prefix(&mut self, sign: &str, operand: ExprId) {
        let is_compound = self.tightness(operand) < Tightness::Prefix;
        self.put(if is_compound { sign.trim_end() } else { sign });
        self.grouped(operand, is_compound);
    }

    fn infix(&mut self, sign: &str, id: ExprId) {
        let Expr { operator, operands } = &self.table[id];
        let own = self.tightness(id);
        for (at, operand) in operands.iter().enumerate() {
            if at > 0 {
                self.put(&format!(" {sign} "));
            }
            let is_run = self.table[*operand].operator == *operator
                && (matches!(sign, "&" | "|") || at == 0 && matches!(sign, "+" | "-" | "*"));
            let is_loose = self.tightness(*operand) <= own;
            self.grouped(*operand, is_loose && !is_run);
        }
    }

    fn call(&mut self, name: &str, arguments: &[ExprId]) {
        self.put(name);
        for (at, argument) in arguments.iter().enumerate() {
            self.put(if at == 0 { "(" } else { ", " });
            // Our functions take numbers only.
            if self.is_formula(*argument) {
                self.put("if ");
                self.grouped(*argument, true);
                self.put(" then 1 else 0");
            } else {
                self.expression(*argument);
            }
        }
        self.put(")");
    }

    fn tightness(&mut self, id: ExprId) -> Tightness {
        let Expr { operator, operands } = &self.table[id];
        match operator {
            Operator::If => Tightness::Conditional,
            Operator::Connective(_) => Tightness::Connective,
            Operator::Temporal(..) if operands.len() == 2 => Tightness::Connective,
            Operator::Equality(_) if self.is_formula(operands[0]) => Tightness::Connective,
            Operator::Equality(_) | Operator::Order(_) => Tightness::Relation,
            Operator::Arithmetic("+" | "-") => Tightness::Sum,
            Operator::Arithmetic(_) => Tightness::Product,
            _ => Tightness::Prefix,
        }
    }
}

/// Loosest first. All connectives are one level, so no reader needs to know their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Conditional,
    Connective,
    Relation,
    Sum,
    Product,
    Prefix,
}

fn with_window(letter: &str, window: Window) -> String {
    window.map_or(letter.to_owned(), |(from, to)| format!("{letter}[{from},{to}]"))
}
