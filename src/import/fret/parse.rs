//! A precedence-climbing parser for FRET's formulas and for Lustre. Neither has our precedence.

use logos::Logos;

use super::expression::{ExprId, Expressions, NESTING, Operator, Window};
use super::scope::Scope;
use super::token::{self, Token};
use crate::syntax::text::excerpt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Fret,
    Lustre,
}

/// Loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    FollowedBy,
    Arrow,
    Or,
    And,
    Temporal,
    Not,
    Relation,
    Sum,
    Product,
    Sign,
    Power,
}

/// The greatest exponent that is written out as a product.
const EXPONENT: u32 = 16;

pub(super) struct Parser<'a> {
    pub(super) table: &'a mut Expressions,
    pub(super) scope: &'a mut Scope,
    pub(super) sentences: &'a str,
    pub(super) dialect: Dialect,
    /// Whether a window has had an end between two instants.
    pub(super) has_rounded: bool,
}

/// What is wrong with a formula, to follow the name of its requirement.
pub(super) type Complaint = String;

impl<'a> Parser<'a> {
    pub(super) fn new(
        table: &'a mut Expressions,
        scope: &'a mut Scope,
        sentences: &'a str,
        dialect: Dialect,
    ) -> Parser<'a> {
        Parser { table, scope, sentences, dialect, has_rounded: false }
    }

    pub(super) fn parse(&mut self, text: &str) -> Result<ExprId, Complaint> {
        let mut lexer = Token::lexer(text);
        let mut tokens = Vec::new();
        while let Some(token) = lexer.next() {
            let rest = &text[lexer.span().start..];
            tokens.push((token.map_err(|()| unexpected(rest))?, rest));
        }
        let mut cursor = Cursor { parser: self, tokens: &tokens, open: 0, past: 0 };
        let expression = cursor.expression(Level::Any)?;
        if cursor.tokens.is_empty() { Ok(expression) } else { Err(cursor.unexpected()) }
    }
}

fn unexpected(rest: &str) -> Complaint {
    format!("cannot be read from `{}`", excerpt(rest))
}

struct Cursor<'a, 'b> {
    parser: &'a mut Parser<'b>,
    /// Each with the text from there on.
    tokens: &'a [(Token<'a>, &'a str)],
    open: usize,
    /// How many instants are certain to precede the one that is read, by Lustre's `->`.
    past: usize,
}

impl<'a> Cursor<'a, '_> {
    fn peek(&self, ahead: usize) -> Option<Token<'a>> {
        self.tokens.get(ahead).map(|(token, _)| *token)
    }

    fn advance(&mut self) {
        self.tokens = self.tokens.get(1..).unwrap_or_default();
    }

    fn take(&mut self, token: Token<'_>) -> bool {
        let is_next = self.peek(0) == Some(token);
        if is_next {
            self.advance();
        }
        is_next
    }

    fn expect(&mut self, token: Token<'_>) -> Result<(), Complaint> {
        if self.take(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> Complaint {
        self.tokens.first().map_or("ends too early".into(), |(_, rest)| unexpected(rest))
    }

    fn is_lustre(&self) -> bool {
        self.parser.dialect == Dialect::Lustre
    }

    fn table(&mut self) -> &mut Expressions {
        self.parser.table
    }

    /// The infix operator that the token `ahead` would be, in our spelling.
    fn infix(&self, ahead: usize) -> Option<(Level, &'static str)> {
        let (Token::Sign(text) | Token::Word(text)) = self.peek(ahead)? else { return None };
        Some(match (text, self.is_lustre()) {
            ("->", true) => (Level::FollowedBy, "->"),
            ("->" | "=>", _) => (Level::Arrow, "->"),
            ("<->" | "<=>", _) => (Level::Arrow, "<->"),
            ("|", _) | ("or", true) => (Level::Or, "|"),
            ("&", _) | ("and", true) => (Level::And, "&"),
            ("U", false) => (Level::Temporal, "U"),
            ("V", false) => (Level::Temporal, "R"),
            ("S", false) => (Level::Temporal, "S"),
            ("T", false) => (Level::Temporal, "T"),
            ("=", _) => (Level::Relation, "="),
            ("!=" | "<>", _) => (Level::Relation, "!="),
            ("<", _) => (Level::Relation, "<"),
            ("<=", _) => (Level::Relation, "<="),
            (">", _) => (Level::Relation, ">"),
            (">=", _) => (Level::Relation, ">="),
            ("+", _) => (Level::Sum, "+"),
            ("-", _) => (Level::Sum, "-"),
            ("*", _) => (Level::Product, "*"),
            ("/", _) => (Level::Product, "/"),
            ("div", true) => (Level::Product, "div"),
            ("^", _) => (Level::Power, "^"),
            _ if text.eq_ignore_ascii_case("xor") => (Level::Or, "xor"),
            _ if text.eq_ignore_ascii_case("mod") => (Level::Product, "%"),
            _ => return None,
        })
    }

    /// An expression whose operators bind more tightly than `floor`.
    fn expression(&mut self, floor: Level) -> Result<ExprId, Complaint> {
        let too_deep = || format!("is nested deeper than the limit of {NESTING}");
        self.open += 1;
        if self.open > NESTING {
            return Err(too_deep());
        }
        let mut left = self.operand()?;
        while let Some((level, operator)) = self.infix(0).filter(|(level, _)| *level > floor) {
            self.advance();
            left = self.operation(left, level, operator)?;
            if self.table().depth(left) > NESTING {
                return Err(too_deep());
            }
        }
        self.open -= 1;
        Ok(left)
    }

    fn operation(
        &mut self,
        left: ExprId,
        level: Level,
        operator: &'static str,
    ) -> Result<ExprId, Complaint> {
        if level == Level::FollowedBy {
            let later = self.with_past(self.past.max(1), Level::Any)?;
            return Ok(self.table().followed_by(left, later));
        }
        let window = if level == Level::Temporal { self.window()? } else { None };
        // FRET writes "if a then if b then c" as `a => b => c`.
        let groups_right = operator == "->" && (self.is_lustre() || self.implies_again());
        let right = self.expression(if groups_right { Level::FollowedBy } else { level })?;
        let table = self.table();
        let operator = match level {
            Level::Temporal if operator == "R" && window.is_none() && left == table.last() => {
                return Ok(table.unary("G", right));
            }
            Level::Temporal => Operator::Temporal(operator, window),
            Level::Relation if matches!(operator, "=" | "!=") => Operator::Equality(operator),
            Level::Relation => Operator::Order(operator),
            Level::Sum | Level::Product => Operator::Arithmetic(operator),
            Level::Power => return Ok(power(table, left, right)),
            _ => return Ok(table.connect(operator, left, right)),
        };
        Ok(table.add(operator, &[left, right]))
    }

    /// Whether the next arrow outside parentheses is an implication.
    fn implies_again(&self) -> bool {
        let mut depth = 0;
        for (token, _) in self.tokens {
            match (token, depth) {
                (Token::Sign("->" | "=>"), 0) => return true,
                (Token::Sign("<->" | "<=>" | ")" | ","), 0) => break,
                (Token::Sign("(" | "["), _) => depth += 1,
                (Token::Sign(")" | "]"), _) => depth -= 1,
                _ => {}
            }
        }
        false
    }

    fn with_past(&mut self, past: usize, floor: Level) -> Result<ExprId, Complaint> {
        let outer = std::mem::replace(&mut self.past, past);
        let expression = self.expression(floor);
        self.past = outer;
        expression
    }

    fn operand(&mut self) -> Result<ExprId, Complaint> {
        let before = self.tokens;
        let token = self.peek(0).ok_or_else(|| self.unexpected())?;
        self.advance();
        match (token, self.is_lustre()) {
            (Token::Number(digits), _) => {
                // Old versions leave the unit in a duration.
                if matches!(self.peek(0), Some(Token::Word(word)) if token::unit(word).is_some()) {
                    self.advance();
                }
                // Ours has a digit after every point.
                let digits = digits.replace(".e", "e").replace(".E", "E");
                Ok(self.table().add(Operator::Number(digits.trim_end_matches('.').into()), &[]))
            }
            (Token::Sign("("), _) => {
                let inner = self.expression(Level::Any)?;
                self.expect(Token::Sign(")")).map(|()| inner)
            }
            (Token::Sign("-"), _) => {
                let operand = self.expression(Level::Sign)?;
                Ok(self.table().add(Operator::Negative, &[operand]))
            }
            (Token::Sign("!" | "~"), _) => self.negation(Level::Not),
            (Token::Word("not"), true) => self.negation(Level::Sign),
            (Token::Word("pre"), true) => self.previous(),
            (Token::Word("if"), true) => {
                let condition = self.expression(Level::Any)?;
                self.expect(Token::Word("then"))?;
                let then = self.expression(Level::Any)?;
                self.expect(Token::Word("else"))?;
                let otherwise = self.expression(Level::Any)?;
                Ok(self.table().add(Operator::If, &[condition, then, otherwise]))
            }
            (Token::Word(word), _) => self.word(word),
            (Token::Mode, _) => self.parser.scope.mode.ok_or_else(|| "has no scope".into()),
            (Token::Sign(_), _) => {
                self.tokens = before;
                Err(self.unexpected())
            }
        }
    }

    fn negation(&mut self, level: Level) -> Result<ExprId, Complaint> {
        let operand = self.expression(level)?;
        Ok(self.table().not(operand))
    }

    /// At the first instant Lustre's `pre` has any value, which a variable of its own stands for.
    fn previous(&mut self) -> Result<ExprId, Complaint> {
        let operand = self.with_past(self.past.saturating_sub(1), Level::Sign)?;
        let previous = self.table().add(Operator::Previous, &[operand]);
        if self.past > 0 {
            return Ok(previous);
        }
        let what = match &self.table()[operand].operator {
            Operator::Name(name) => name.clone(),
            _ => format!("expression {}", operand.index()),
        };
        let undefined = self.table().name(&format!("{what} before the start"));
        Ok(self.table().followed_by(undefined, previous))
    }

    fn word(&mut self, word: &str) -> Result<ExprId, Complaint> {
        let temporal = ["X", "Y", "Z", "F", "G", "O", "H"].into_iter().find(|each| *each == word);
        if let Some(operator) = temporal.filter(|_| !self.is_lustre() && self.starts_operand(0)) {
            return self.temporal(operator);
        }
        if word.eq_ignore_ascii_case("true") || word.eq_ignore_ascii_case("false") {
            return Ok(self.table().truth(word.eq_ignore_ascii_case("true")));
        }
        match word {
            "LAST" if !self.is_lustre() => return Ok(self.table().last()),
            "FTP" => return Ok(self.table().first()),
            _ => {}
        }
        let name = token::name(word, self.parser.sentences);
        if !self.take(Token::Sign("(")) || self.take(Token::Sign(")")) {
            return Ok(self.table().name(&name));
        }
        let mut arguments = vec![self.expression(Level::Any)?];
        while self.take(Token::Sign(",")) {
            arguments.push(self.expression(Level::Any)?);
        }
        self.expect(Token::Sign(")"))?;
        self.parser.scope.call(self.parser.table, name, &arguments)
    }

    /// Tells the operator `X` from a variable of that name, by what follows it.
    fn starts_operand(&self, ahead: usize) -> bool {
        match self.peek(ahead) {
            Some(Token::Sign(sign)) => matches!(sign, "(" | "[" | "!" | "~"),
            // In `X T`, `T` is a variable. In `X T p`, `X` is.
            Some(Token::Word(_)) if ahead == 0 && self.infix(0).is_some() => {
                !self.starts_operand(1)
            }
            other => other.is_some(),
        }
    }

    fn temporal(&mut self, operator: &'static str) -> Result<ExprId, Complaint> {
        let window = self.window()?;
        let operand = self.expression(Level::Not)?;
        Ok(match window {
            Some((from, to)) if from > to => self.table().truth(matches!(operator, "G" | "H")),
            _ => self.table().add(Operator::Temporal(operator, window), &[operand]),
        })
    }

    /// `[a,b]`, or the older `[<=n]`, `[<n]` and `[=n]`. It may be empty.
    fn window(&mut self) -> Result<Window, Complaint> {
        if !self.take(Token::Sign("[")) {
            return Ok(None);
        }
        let relation = ["<=", "<", "="].into_iter().find(|sign| self.take(Token::Sign(sign)));
        let (below, above) = self.window_end()?;
        let window = match relation {
            Some("<=") => (0, below),
            Some("<") => (0, above - 1),
            Some(_) => (above, below),
            None if self.take(Token::Sign(",")) => (above, self.window_end()?.0),
            None => return Err(self.unexpected()),
        };
        self.expect(Token::Sign("]"))?;
        match (u32::try_from(window.0), u32::try_from(window.1)) {
            _ if window.0 > window.1 => Ok(Some((1, 0))),
            (Ok(from), Ok(to)) => Ok(Some((from, to))),
            _ => Err("has a window that is negative or too long".into()),
        }
    }

    fn window_end(&mut self) -> Result<(i64, i64), Complaint> {
        let end = self.expression(Level::Relation)?;
        let (below, above) =
            rounded(self.table(), end).ok_or("has a duration that is no number, or is too long")?;
        self.parser.has_rounded |= below != above;
        Ok((below, above))
    }
}

/// The whole numbers just below and above a number, or a sum such as the `5+1` that FRET writes for
/// "after 5". They are equal if it is whole.
fn rounded(table: &Expressions, id: ExprId) -> Option<(i64, i64)> {
    let operands = &table[id].operands;
    let shifted = |sign: i64| {
        let (below, above) = rounded(table, operands[0])?;
        let shift = sign * whole_number(table, operands[1])?;
        Some((below + shift, above + shift)).filter(|ends| ends.0.abs() <= u32::MAX.into())
    };
    match &table[id].operator {
        Operator::Number(digits) if !digits.contains(['e', 'E']) => {
            let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
            let whole = i64::from(whole.parse::<u32>().ok()?);
            Some((whole, whole + i64::from(fraction.bytes().any(|digit| digit != b'0'))))
        }
        Operator::Negative => rounded(table, operands[0]).map(|(below, above)| (-above, -below)),
        Operator::Arithmetic("+") => shifted(1),
        Operator::Arithmetic("-") => shifted(-1),
        _ => None,
    }
}

pub(super) fn whole_number(table: &Expressions, id: ExprId) -> Option<i64> {
    rounded(table, id).and_then(|(below, above)| (below == above).then_some(below))
}

/// A product for a small whole exponent, and otherwise the uninterpreted function `^`.
fn power(table: &mut Expressions, base: ExprId, exponent: ExprId) -> ExprId {
    let is_small = |times: &i64| (1..=EXPONENT.into()).contains(&times.unsigned_abs());
    let Some(times) = whole_number(table, exponent).filter(is_small) else {
        return table.add(Operator::Call("^".into()), &[base, exponent]);
    };
    let multiply = |product, _| table.add(Operator::Arithmetic("*"), &[product, base]);
    let product = (1..times.abs()).fold(base, multiply);
    if times > 0 {
        return product;
    }
    let one = table.add(Operator::Number("1".into()), &[]);
    table.add(Operator::Arithmetic("/"), &[one, product])
}
