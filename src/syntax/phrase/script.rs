//! The text of phrases, and the grammar's actions that make their tree, each with its place in it.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Part, Phrase, Variable};
use crate::syntax::Span;
use crate::syntax::name::{quote, symbol};
use crate::syntax::tree::Infix;

#[derive(Clone, Debug)]
pub(super) enum Action {
    /// Takes its operands off a stack, and puts the result on. The second span is of its own signs.
    Build(Part, Span, Span),
    Parenthesise,
    /// Opens the scope of a quantifier.
    Quantify(Variable, Span),
    /// Opens that of a `let`, whose value is on the stack.
    Freeze(Arc<str>, Span),
    /// Takes a requirement off the stack.
    State(Option<(Arc<str>, Span)>),
    Declare(Variable, Span),
}

#[derive(Debug, Default)]
pub(crate) struct Script {
    pub(crate) text: String,
    pub(super) actions: Vec<Action>,
    /// By name and sort, as they are written.
    free: BTreeMap<(Arc<str>, String), Variable>,
}

/// An operator whose operands are being written.
struct Open<'a> {
    part: &'a Part,
    /// The last parts of the operands that are left, the next one last.
    operands: Vec<usize>,
    is_enclosed: bool,
    start: u32,
    signs: Span,
}

impl Script {
    /// Requirements, with or without names, and then a declaration of each free variable.
    pub(crate) fn new(statements: impl IntoIterator<Item = (Option<Arc<str>>, Phrase)>) -> Script {
        let mut script = Script::default();
        for (label, phrase) in statements {
            script.write(if script.text.is_empty() { "" } else { ";\n" });
            let label = label.map(|name| (name.clone(), script.write(quote(&name))));
            script.write(if label.is_some() { ": " } else { "" });
            script.phrase(&phrase);
            script.actions.push(Action::State(label));
        }
        for variable in std::mem::take(&mut script.free).into_values() {
            script.write(";\n");
            let span = script.write(quote(&variable.name));
            script.write(format_args!(" : {}", variable.sort));
            script.actions.push(Action::Declare(variable, span));
        }
        script
    }

    /// Text beyond the limit on size is refused before any span is used.
    fn end(&self) -> u32 {
        self.text.len() as u32
    }

    fn write(&mut self, piece: impl Display) -> Span {
        let start = self.end();
        _ = write!(self.text, "{piece}");
        Span { start, end: self.end() }
    }

    fn phrase(&mut self, phrase: &Phrase) {
        let (starts, mut bound) = (phrase.starts(), FxHashMap::<&Variable, usize>::default());
        let mut path: Vec<Open> = Vec::new();
        let mut next = Some((starts.len() - 1, false));
        loop {
            if let Some((at, is_enclosed)) = next.take() {
                let part = &phrase.0[at];
                let before = |last: &usize| starts[*last].checked_sub(1);
                let operands = std::iter::successors(at.checked_sub(1), before).take(part.arity());
                self.write(if is_enclosed { "(" } else { "" });
                let (start, signs) = (self.end(), self.head(part));
                path.push(Open { part, operands: operands.collect(), is_enclosed, start, signs });
            }
            let Some(open) = path.last_mut() else { return };
            let binder = match open.part {
                Part::Let(variable) | Part::Quantified(_, variable) => Some(variable),
                _ => None,
            };
            if let Some(operand) = open.operands.pop() {
                let index = open.part.arity() - open.operands.len() - 1;
                self.separator(open, index);
                if let Some(variable) = binder.filter(|_| open.operands.is_empty()) {
                    *bound.entry(variable).or_default() += 1;
                    self.actions.push(match open.part {
                        Part::Let(_) => Action::Freeze(variable.name.clone(), open.signs),
                        _ => Action::Quantify(variable.clone(), open.signs),
                    });
                }
                next = Some((operand, is_enclosed(&phrase.0[operand], open.part, index)));
                continue;
            }
            if let Some(count) = binder.and_then(|variable| bound.get_mut(variable)) {
                *count -= 1;
            } else if let Part::Variable(variable) = open.part
                && bound.get(variable).is_none_or(|count| *count == 0)
            {
                self.free
                    .insert((variable.name.clone(), variable.sort.to_string()), variable.clone());
            }
            self.close(open);
            path.pop();
        }
    }

    /// Writes what comes before the first operand, and returns the place of its name or its signs.
    fn head(&mut self, part: &Part) -> Span {
        match part {
            Part::Let(_) => _ = self.write("let "),
            Part::Quantified(quantifier, _) => _ = self.write(format_args!("{quantifier} ")),
            _ => {}
        }
        let signs = match part {
            Part::Number(value) => self.write(value),
            Part::Constant(value) => self.write(value),
            Part::Variable(own) | Part::Let(own) | Part::Quantified(_, own) => {
                self.write(quote(&own.name))
            }
            Part::Call(name, _) => self.write(symbol(name)),
            Part::Shifted(shift) => self.write(shift),
            Part::Negative => self.write("-"),
            Part::Not => self.write("!"),
            Part::Unary(operator, None) => self.write(operator),
            Part::Unary(operator, Some(window)) => self.write(format_args!("{operator}{window}")),
            Part::If => self.write("if"),
            Part::Binary(..) | Part::Infix(_) => Span::default(),
        };
        match part {
            Part::Call(..) | Part::Shifted(_) => self.write("("),
            Part::Negative | Part::Not | Part::Unary(..) | Part::If => self.write(" "),
            Part::Let(_) => self.write(" = "),
            Part::Quantified(_, own) => self.write(format_args!(" : {} . ", own.sort)),
            _ => signs,
        };
        signs
    }

    /// Writes what comes before the operand at `index`.
    fn separator(&mut self, open: &mut Open, index: usize) {
        let signs = match (open.part, index) {
            (_, 0) => return,
            (Part::Binary(operator, window), _) => format!(" {operator}{window} "),
            (Part::Infix(operator), _) => format!(" {} ", sign(*operator)),
            (Part::If, 1) => " then ".into(),
            (Part::If, _) => " else ".into(),
            (Part::Let(_), _) => " in ".into(),
            _ => ", ".into(),
        };
        let Span { start, end } = self.write(signs);
        if matches!(open.part, Part::Binary(..)) {
            open.signs = Span { start: start.wrapping_add(1), end: end.wrapping_sub(1) };
        }
    }

    fn close(&mut self, open: &Open) {
        self.write(if matches!(open.part, Part::Call(..) | Part::Shifted(_)) { ")" } else { "" });
        let whole = Span { start: open.start, end: self.end() };
        self.actions.push(Action::Build(open.part.clone(), whole, open.signs));
        if open.is_enclosed {
            self.write(")");
            self.actions.push(Action::Parenthesise);
        }
    }
}

/// Every operator under another is in parentheses, but for those of a chain of `&`, `|` or `+`.
fn is_enclosed(operand: &Part, operator: &Part, index: usize) -> bool {
    match (operand, operator) {
        (_, Part::Call(..) | Part::Shifted(_)) => false,
        (Part::Number(value), _) => !value.is_integer(),
        (Part::Constant(_) | Part::Variable(_) | Part::Call(..) | Part::Shifted(_), _) => false,
        (Part::Infix(Infix::And | Infix::Or | Infix::Add), _) => index > 0 || operand != operator,
        _ => true,
    }
}

fn sign(operator: Infix) -> String {
    let sign = match operator {
        Infix::Temporal(operator) => return operator.to_string(),
        Infix::Compare(comparison) => return comparison.to_string(),
        Infix::Or => "|",
        Infix::And => "&",
        Infix::Implies => "->",
        Infix::Iff => "<->",
        Infix::Xor => "xor",
        Infix::Congruent(_) => "≡",
        Infix::Add => "+",
        Infix::Subtract => "-",
        Infix::Multiply => "*",
        Infix::Divide => "/",
        Infix::Div => "div",
        Infix::Mod => "%",
    };
    sign.into()
}

impl Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut script = Script::default();
        script.phrase(self);
        f.write_str(&script.text)
    }
}
