//! Guards, in the syntax of Java. `x` or `x_r` is the old value, and `x'` or `x_w` the new one.

use std::ops::Range;

use logos::Logos;

use super::limits;
use super::variables::{Scope, decimal, truth};
use super::xml::Value;
use crate::import::translation::span;
use crate::logic::spec::Comparison;
use crate::net::{Condition, Term, Type, VariableId};
use crate::syntax::text::excerpt;
use crate::syntax::{Fault, Span};
use crate::system::Tense;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"\s+")]
enum Token {
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[token("==", |_| Comparison::Eq)]
    #[token("!=", |_| Comparison::Ne)]
    #[token("<", |_| Comparison::Lt)]
    #[token("<=", |_| Comparison::Le)]
    #[token(">", |_| Comparison::Gt)]
    #[token(">=", |_| Comparison::Ge)]
    Compare(Comparison),
    #[token("+")]
    Plus,
    #[token("-")]
    #[token("\u{2212}")]
    Minus,
    #[token("*")]
    Times,
    #[token("/")]
    Over,
    #[token("!")]
    Not,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    /// A decimal comma is taken in, so that the error can name it.
    #[regex(r"([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")]
    Number,
    #[regex(r#""([^"\\]|\\[^\n])*""#)]
    Text,
    #[regex(r"([A-Za-z_$]|[^\x00-\x7f\s\u{2212}])([A-Za-z0-9_$:.]|[^\x00-\x7f\s\u{2212}])*'?")]
    Name,
}

enum Typed {
    Truth(Condition),
    Number(Term),
    Text(Term),
}

struct Expression {
    value: Typed,
    /// In the decoded guard.
    range: Range<usize>,
}

/// The condition, and the variables whose new values it mentions. `written` is the guard as it
/// stands in the file from offset `start`, and `text` the same with its entities decoded.
pub(super) fn parse(
    text: &str,
    written: &str,
    start: usize,
    scope: &mut Scope,
) -> Result<(Condition, Vec<VariableId>), Fault> {
    let tokens = Token::lexer(text).spanned().collect();
    let mut parser =
        Parser { text, written, start, tokens, at: 0, depth: 0, scope, primed: Vec::new() };
    if parser.tokens.is_empty() {
        return Ok((Condition::Const(true), Vec::new()));
    }
    let whole = parser.junction(Token::Or)?;
    if parser.at < parser.tokens.len() {
        return Err(parser.unexpected("an operator"));
    }
    Ok((parser.condition(whole)?, parser.primed))
}

struct Parser<'a> {
    text: &'a str,
    written: &'a str,
    start: usize,
    tokens: Vec<(Result<Token, ()>, Range<usize>)>,
    at: usize,
    depth: usize,
    scope: &'a mut Scope,
    primed: Vec<VariableId>,
}

impl Parser<'_> {
    fn peek(&self) -> Option<Token> {
        self.tokens.get(self.at)?.0.ok()
    }

    fn eat(&mut self, token: Token) -> bool {
        let is_next = self.peek() == Some(token);
        self.at += usize::from(is_next);
        is_next
    }

    /// The range of the next token, or the end.
    fn here(&self) -> Range<usize> {
        self.tokens.get(self.at).map_or(self.text.len()..self.text.len(), |token| token.1.clone())
    }

    /// An expression that runs from `start` to the last token read.
    fn since(&self, start: usize, value: Typed) -> Expression {
        Expression { value, range: start..self.tokens[self.at - 1].1.end }
    }

    /// Counts one more level. The caller restores the depth when its expression ends.
    fn descend(&mut self) -> Result<(), Fault> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            let message = format!("the guard nests deeper than the limit of {}", limits::NESTING);
            return Err(Fault::new(self.locate(self.here()), message));
        }
        Ok(())
    }

    fn junction(&mut self, operator: Token) -> Result<Expression, Fault> {
        let operand = |this: &mut Self| match operator {
            Token::Or => this.junction(Token::And),
            _ => this.comparison(),
        };
        let first = operand(self)?;
        if self.peek() != Some(operator) {
            return Ok(first);
        }
        let start = first.range.start;
        let mut parts = vec![self.condition(first)?];
        while self.eat(operator) {
            let part = operand(self)?;
            parts.push(self.condition(part)?);
        }
        let whole =
            if operator == Token::Or { Condition::Or(parts) } else { Condition::And(parts) };
        Ok(self.since(start, Typed::Truth(whole)))
    }

    fn comparison(&mut self) -> Result<Expression, Fault> {
        let outer = self.depth;
        let mut left = self.sum()?;
        while let Some(Token::Compare(comparison)) = self.peek() {
            self.descend()?;
            self.at += 1;
            let right = self.sum()?;
            let range = left.range.start..right.range.end;
            let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
            let condition = match (left.value, right.value) {
                (Typed::Number(a), Typed::Number(b)) => Condition::Compare(comparison, a, b),
                (Typed::Text(a), Typed::Text(b)) if is_equality => {
                    Condition::Compare(comparison, a, b)
                }
                (Typed::Truth(a), Typed::Truth(b)) if is_equality => {
                    same(a, b, comparison == Comparison::Eq)
                }
                (a, b) => {
                    let verb = if is_equality { "compares" } else { "orders" };
                    return Err(self.fault(range, &format!("{verb} {} and {}", a.noun(), b.noun())));
                }
            };
            left = Expression { value: Typed::Truth(condition), range };
        }
        self.depth = outer;
        // In `a && x = 2` the fault is the `=`, and not that `x` is no condition.
        let may_follow = matches!(self.peek(), Some(Token::And | Token::Or | Token::Close));
        if may_follow || self.at == self.tokens.len() {
            Ok(left)
        } else {
            Err(self.unexpected("an operator"))
        }
    }

    fn sum(&mut self) -> Result<Expression, Fault> {
        let first = self.product()?;
        if !matches!(self.peek(), Some(Token::Plus | Token::Minus)) {
            return Ok(first);
        }
        let start = first.range.start;
        let mut terms = vec![self.number(first)?];
        while let Some(sign @ (Token::Plus | Token::Minus)) = self.peek() {
            self.at += 1;
            let term = self.product().and_then(|term| self.number(term))?;
            terms.push(if sign == Token::Minus { Term::Neg(Box::new(term)) } else { term });
        }
        Ok(self.since(start, Typed::Number(Term::Sum(terms))))
    }

    fn product(&mut self) -> Result<Expression, Fault> {
        let outer = self.depth;
        let mut left = self.primary()?;
        while let Some(operator @ (Token::Times | Token::Over)) = self.peek() {
            self.descend()?;
            self.at += 1;
            let right = self.primary()?;
            let range = left.range.start..right.range.end;
            let parts = Box::new([self.number(left)?, self.number(right)?]);
            let term = match operator {
                Token::Times => Term::Product(parts),
                _ if parts[1].constant().is_some_and(|divisor| divisor.is_zero()) => {
                    return Err(self.fault(range, "divides by zero"));
                }
                _ => Term::Quotient(parts),
            };
            left = Expression { value: Typed::Number(term), range };
        }
        self.depth = outer;
        Ok(left)
    }

    fn primary(&mut self) -> Result<Expression, Fault> {
        let range = self.here();
        let word = &self.text[range.clone()];
        let value = match self.peek() {
            Some(prefix @ (Token::Open | Token::Not | Token::Minus)) => {
                self.descend()?;
                self.at += 1;
                let value = self.after(prefix)?;
                self.depth -= 1;
                return Ok(self.since(range.start, value));
            }
            Some(Token::Number) => {
                let number = |span| decimal(&Value { text: word.to_owned(), span });
                // Locating takes a pass over the guard, so only an error gets its place.
                let value =
                    number(Span::default()).or_else(|_| number(self.locate(range.clone())))?;
                Typed::Number(Term::Number(value))
            }
            Some(Token::Text) => Typed::Text(Term::Text(self.scope.code(&unquote(word)))),
            Some(Token::Name) => self.name(word).ok_or_else(|| {
                self.fault(range.clone(), "is not a declared variable")
                    .help("declare it under `<variables>`, or put a string in double quotes")
            })?,
            _ => return Err(self.unexpected("a variable, a value or `(`")),
        };
        self.at += 1;
        Ok(Expression { value, range })
    }

    fn after(&mut self, prefix: Token) -> Result<Typed, Fault> {
        if prefix == Token::Open {
            let inner = self.junction(Token::Or)?;
            return if self.eat(Token::Close) {
                Ok(inner.value)
            } else {
                Err(self.unexpected("`)`"))
            };
        }
        let operand = self.primary()?;
        Ok(match prefix {
            Token::Not => Typed::Truth(Condition::Not(Box::new(self.condition(operand)?))),
            _ => Typed::Number(Term::Neg(Box::new(self.number(operand)?))),
        })
    }

    fn name(&mut self, word: &str) -> Option<Typed> {
        if let Some(truth) = truth(word) {
            return Some(Typed::Truth(Condition::Const(truth)));
        }
        let forms = [("", Tense::Now), ("'", Tense::Next), ("_r", Tense::Now), ("_w", Tense::Next)];
        let (id, tense) = forms.into_iter().find_map(|(suffix, tense)| {
            Some((self.scope.find(word.strip_suffix(suffix)?)?, tense))
        })?;
        self.primed.extend((tense == Tense::Next).then_some(id));
        Some(match self.scope.variables[id.index()].kind {
            Type::Boolean => Typed::Truth(Condition::Variable(id, tense)),
            Type::Text => Typed::Text(Term::Variable(id, tense)),
            Type::Integer | Type::Real => Typed::Number(Term::Variable(id, tense)),
        })
    }

    fn condition(&self, expression: Expression) -> Result<Condition, Fault> {
        match expression.value {
            Typed::Truth(condition) => Ok(condition),
            other => {
                Err(self.fault(expression.range, &format!("is {}, not a condition", other.noun())))
            }
        }
    }

    fn number(&self, expression: Expression) -> Result<Term, Fault> {
        match expression.value {
            Typed::Number(term) => Ok(term),
            other => {
                Err(self.fault(expression.range, &format!("is {}, not a number", other.noun())))
            }
        }
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        let found = &self.text[self.here()];
        if found.is_empty() {
            return Fault::new(
                self.locate(self.here()),
                format!("the guard ends where it needs {wanted}"),
            );
        }
        let fault = self.fault(self.here(), &format!("stands where the guard needs {wanted}"));
        match found {
            "=" | "&" | "|" => fault.help(format!("write `{found}{found}`")),
            _ if found.starts_with(['"', '\'']) => {
                fault.help("a string stands between double quotes")
            }
            _ => fault,
        }
    }

    fn fault(&self, range: Range<usize>, complaint: &str) -> Fault {
        let message = format!("`{}` {complaint}", excerpt(&self.text[range.clone()]));
        Fault::new(self.locate(range), message)
    }

    /// Where a range of the decoded guard stands in the file. An entity is one character.
    fn locate(&self, range: Range<usize>) -> Span {
        let offset = |decoded: usize| {
            let mut rest = self.written;
            for _ in self.text[..decoded].chars() {
                let mut characters = rest.chars();
                if characters.next() == Some('&') {
                    characters.find(|c| *c == ';');
                }
                rest = characters.as_str();
            }
            self.start + self.written.len() - rest.len()
        };
        span(offset(range.start)..offset(range.end))
    }
}

impl Typed {
    fn noun(&self) -> &'static str {
        match self {
            Typed::Truth(_) => "a condition",
            Typed::Number(_) => "a number",
            Typed::Text(_) => "a string",
        }
    }
}

/// `a == b` if `equal`, else `a != b`.
fn same(a: Condition, b: Condition, equal: bool) -> Condition {
    let (condition, positive) = match (a, b) {
        (other, Condition::Const(truth)) | (Condition::Const(truth), other) => {
            (other, truth == equal)
        }
        (a, b) => (Condition::Iff(Box::new([a, b])), equal),
    };
    if positive { condition } else { Condition::Not(Box::new(condition)) }
}

/// The text of a string literal. A backslash escapes a quote or a backslash.
fn unquote(literal: &str) -> String {
    let pieces =
        literal[1..literal.len() - 1].split("\\\\").map(|piece| piece.replace("\\\"", "\""));
    pieces.collect::<Vec<_>>().join("\\")
}
