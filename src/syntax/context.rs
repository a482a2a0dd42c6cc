//! The tokens that only their context makes: keywords, and the ends that are not typed.
//!
//! No word is reserved for the forms that came after the first release. A word is a keyword only
//! where a name could not stand, and a line break is a `;` only where the next token could not go
//! on. A conditional or a `let` reaches as far as it can, and gets an [`End`](Token::End) there, so
//! the grammar reads it as if it were in brackets.

use logos::{Logos, SpannedIter};
use rustc_hash::FxHashSet;

use super::builder::too_deep;
use super::token::{Keyword, Token};
use super::{Fault, Sources, Span, limits};

/// A place that can be read as going on with what is before it, or as a new start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    /// `assume` before `(` or `-`, and a `(` that starts a line after a name.
    Opening,
    /// A `-` that starts a line.
    Minus,
}

/// Which doubts to read as new starts, and which kinds have been met.
#[derive(Clone, Debug, Default)]
pub(crate) struct Doubts {
    /// This kind, and those before it.
    pub(crate) parted: Option<Doubt>,
    /// Of those that were read as going on.
    pub(crate) met: Vec<Doubt>,
}

/// What the tokens so far end in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Nothing,
    Operator,
    Name,
    /// Any operand but a name.
    Operand,
    Sort,
    Range,
}

/// Something that has been opened, and waits for its closing token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Opened {
    Bracket,
    Range,
    Binders,
    /// An `if` or a `let`, and the keyword that has to come next.
    Awaiting(Keyword),
}

struct Enclosure {
    opened: Opened,
    span: Span,
    /// The value of [`Tokens::tails`] outside it.
    tails: usize,
}

/// A token, or the place of a character that starts none.
type Lexed = (Option<Token>, Span);

pub(super) struct Tokens<'a> {
    sources: &'a Sources,
    lexer: SpannedIter<'a, Token>,
    file: Span,
    doubts: &'a mut Doubts,
    /// The start of each `if` that has a `then`.
    conditionals: FxHashSet<u32>,
    /// A token that was put back to let one that is not typed go first.
    held: Option<Lexed>,
    last: Last,
    last_end: u32,
    enclosures: Vec<Enclosure>,
    /// The `else` branches and `let` bodies that are open inside the innermost enclosure.
    tails: usize,
    /// Whether a line break has ended a statement.
    by_lines: bool,
    /// Doubts that were read as going on, where the other reading is likely to be meant.
    warnings: Vec<(Doubt, Span)>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(sources: &'a Sources, file: Span, doubts: &'a mut Doubts) -> Tokens<'a> {
        Tokens {
            sources,
            lexer: Token::lexer(sources.slice(file)).spanned(),
            file,
            doubts,
            conditionals: conditionals(sources.slice(file), file.start),
            held: None,
            last: Last::Nothing,
            last_end: file.start,
            enclosures: Vec::new(),
            tails: 0,
            by_lines: false,
            warnings: Vec::new(),
        }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Fault> {
        let likely =
            self.warnings.iter().filter(|(doubt, _)| self.by_lines || *doubt != Doubt::Minus);
        likely.map(|(_, span)| match self.sources.slice(*span) {
            "assume" => Fault::new(*span, "this `assume` is read as a name")
                .help("name the assumption, as in `assume limit: …`, or write the name `{assume}`"),
            sign => Fault::new(*span, format!("this `{sign}` goes on from the line before"))
                .help(format!("end that line with `;`, or move the `{sign}` to its end")),
        })
    }

    fn spanned(&self, (token, range): (Result<Token, ()>, std::ops::Range<usize>)) -> Lexed {
        let [start, end] = [range.start, range.end].map(|at| self.file.start + at as u32);
        (token.ok(), Span { start, end })
    }

    /// The two tokens after the one in hand, and whether the first is on its line.
    fn ahead(&self, span: Span) -> ([Option<Token>; 2], bool) {
        let mut rest = self.lexer.clone().map(|lexed| self.spanned(lexed));
        let Some((first, at)) = rest.next() else { return ([None; 2], false) };
        let second = rest.next().and_then(|(token, _)| token);
        ([first, second], !self.has_break(span.end, at.start))
    }

    fn has_break(&self, start: u32, end: u32) -> bool {
        self.sources.slice(Span { start, end }).contains(['\n', '\u{85}', '\u{2028}', '\u{2029}'])
    }

    fn innermost(&self) -> Option<Opened> {
        self.enclosures.last().map(|enclosure| enclosure.opened)
    }

    fn follows_operand(&self) -> bool {
        matches!(self.last, Last::Name | Last::Operand)
    }

    /// Whether to make a new start at a doubtful place.
    fn parts(&mut self, doubt: Doubt, warning: Option<Span>) -> bool {
        if self.doubts.parted >= Some(doubt) {
            return true;
        }
        if !self.doubts.met.contains(&doubt) {
            self.doubts.met.push(doubt);
        }
        self.warnings.extend(warning.map(|span| (doubt, span)));
        false
    }

    /// The keyword that the name at `span` is here, if any.
    fn keyword(&mut self, span: Span) -> Option<Keyword> {
        let keyword = Keyword::spelt(self.sources.slice(span))?;
        let ([first, second], same_line) = self.ahead(span);
        let starts_operand = first.is_some_and(Token::only_starts_operand);
        // A reserved word in the place of the name is better reported as that.
        let is_named = same_line && second == Some(Token::Equals);
        let is_named =
            is_named && matches!(first, Some(Token::Name | Token::Unary(_) | Token::Binary(_)));
        let may_start = matches!(self.last, Last::Nothing | Last::Operator)
            && self.innermost() != Some(Opened::Binders);
        let is_keyword = match keyword {
            Keyword::In if self.last == Last::Sort => {
                first == Some(Token::OpenBracket)
                    || first == Some(Token::Open) && !self.has_break(self.last_end, span.start)
            }
            Keyword::Then | Keyword::Else | Keyword::In => {
                self.follows_operand() && self.innermost() == Some(Opened::Awaiting(keyword))
            }
            Keyword::If => {
                may_start
                    && (same_line && starts_operand || self.conditionals.contains(&span.start))
            }
            Keyword::Let => may_start && is_named,
            _ if self.last != Last::Nothing => false,
            Keyword::Assume if matches!(first, Some(Token::Open | Token::Minus)) => {
                self.parts(Doubt::Opening, Some(span))
            }
            Keyword::Assume => starts_operand,
            Keyword::Const | Keyword::Define | Keyword::Enum => {
                is_named || same_line && starts_operand
            }
        };
        is_keyword.then_some(keyword)
    }

    /// Whether a line break before `token` ends the statement.
    fn breaks_before(&mut self, token: Token, span: Span) -> bool {
        let is_whole =
            self.enclosures.is_empty() && !matches!(self.last, Last::Nothing | Last::Operator);
        let could_start =
            token.only_starts_operand() || matches!(token, Token::Open | Token::Minus);
        if !is_whole || !could_start || !self.has_break(self.last_end, span.start) {
            return false;
        }
        match (self.last, token) {
            (Last::Name, Token::Open) => self.parts(Doubt::Opening, Some(span)),
            (Last::Name | Last::Operand, Token::Minus) => {
                let is_indented = !self.has_break(span.start - 1, span.start);
                self.parts(Doubt::Minus, Some(span).filter(|_| !is_indented))
            }
            // Another language's connective is an error, and not a line with one proposition.
            (_, Token::Name) if matches!(self.sources.slice(span), "and" | "or" | "implies") => {
                let ([next, _], _) = self.ahead(span);
                !next.is_some_and(|next| next.only_starts_operand() || next == Token::Open)
            }
            _ => true,
        }
    }

    fn open(&mut self, opened: Opened, span: Span) {
        self.enclosures.push(Enclosure { opened, span, tails: std::mem::take(&mut self.tails) });
    }

    fn close(&mut self) -> Option<Enclosure> {
        self.enclosures.pop().inspect(|enclosure| self.tails = enclosure.tails)
    }

    /// Takes note of a token that goes to the parser. A range's ends go as square brackets.
    fn pass(&mut self, mut token: Token, span: Span) -> Token {
        let mut last = Last::Operator;
        match token {
            Token::Name => last = Last::Name,
            Token::Number | Token::Constant(_) => last = Last::Operand,
            Token::Sort(_) if self.enclosures.is_empty() => last = Last::Sort,
            Token::Semicolon => last = Last::Nothing,
            Token::Keyword(Keyword::In) if self.last == Last::Sort => {
                self.open(Opened::Range, span)
            }
            Token::Open | Token::OpenBracket if self.is_range_next() => token = Token::OpenBracket,
            Token::Open | Token::OpenBracket => self.open(Opened::Bracket, span),
            Token::Close | Token::CloseBracket => {
                match self.close().map(|enclosure| enclosure.opened) {
                    Some(Opened::Range) => (token, last) = (Token::CloseBracket, Last::Range),
                    _ if token == Token::Close => last = Last::Operand,
                    _ => {}
                }
            }
            Token::Quantifier(_) => self.open(Opened::Binders, span),
            Token::Dot => _ = self.close(),
            Token::Keyword(Keyword::If) => self.open(Opened::Awaiting(Keyword::Then), span),
            Token::Keyword(Keyword::Let) => self.open(Opened::Awaiting(Keyword::In), span),
            Token::Keyword(Keyword::Then) => {
                let start = self.close().map_or(span, |enclosure| enclosure.span);
                self.open(Opened::Awaiting(Keyword::Else), start);
            }
            Token::Keyword(Keyword::Else | Keyword::In) => {
                self.close();
                self.tails += 1;
            }
            _ => {}
        }
        (self.last, self.last_end) = (last, span.end);
        token
    }

    /// Whether the last token was the `in` before a range.
    fn is_range_next(&self) -> bool {
        let is_just_opened = |enclosure: &Enclosure| enclosure.span.end == self.last_end;
        self.enclosures
            .last()
            .is_some_and(|enclosure| enclosure.opened == Opened::Range && is_just_opened(enclosure))
    }

    /// The fault, if an `if` or a `let` is cut short here.
    fn unfinished(&self) -> Option<Fault> {
        let Enclosure { opened: Opened::Awaiting(wanted), span, .. } = self.enclosures.last()?
        else {
            return None;
        };
        let (word, remedy) = match wanted {
            Keyword::Then => ("then", "a conditional is written `if c then a else b`"),
            Keyword::Else => ("else", "for a formula with no `else`, write `c -> a`"),
            _ => ("in", "write `let v = x in F(x > v)`; to name a term everywhere, use `define`"),
        };
        let opener = self.sources.slice(*span);
        Some(Fault::new(*span, format!("this `{opener}` has no `{word}`")).help(remedy))
    }
}

impl Iterator for Tokens<'_> {
    type Item = Result<Lexed, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let lexed = self.held.take().or_else(|| self.lexer.next().map(|next| self.spanned(next)));
        let untyped = Span { start: self.last_end, end: self.last_end };
        let (token, span) = match lexed {
            Some((Some(Token::Name), span)) => {
                (self.keyword(span).map_or(Token::Name, Token::Keyword), span)
            }
            Some((Some(token), span)) => (token, span),
            Some(stray) => return Some(Ok(stray)),
            None => (Token::Semicolon, untyped),
        };
        let breaks = self.breaks_before(token, span);
        let closes = token.closes() && self.follows_operand();
        if self.tails > 0 && (closes || breaks) {
            self.tails -= 1;
            self.held = lexed;
            return Some(Ok((Some(Token::End), untyped)));
        } else if breaks {
            self.held = lexed;
            self.by_lines = true;
            return Some(Ok((Some(self.pass(Token::Semicolon, untyped)), untyped)));
        }
        let cannot_go_on = closes || token.only_starts_operand() && self.follows_operand();
        if cannot_go_on
            && !matches!(token, Token::Keyword(_))
            && let Some(fault) = self.unfinished()
        {
            return Some(Err(fault));
        } else if self.tails.max(self.enclosures.len()) > limits::OPEN {
            return Some(Err(too_deep(self.sources, span, limits::OPEN)));
        }
        lexed.map(|_| Ok((Some(self.pass(token, span)), span)))
    }
}

/// The start of each `if` that a `then` answers. In `if (a) then` and `if(a, 1, 2)`, nothing
/// nearer tells the keyword from the name.
fn conditionals(text: &str, offset: u32) -> FxHashSet<u32> {
    let mut found = FxHashSet::default();
    if !text.contains("then") {
        return found;
    }
    // Each `if` that has no `then` yet, with the parentheses that are open around it.
    let mut waiting: Vec<(usize, usize)> = Vec::new();
    let (mut depth, mut after_operand) = (0usize, false);
    let mut tokens = Token::lexer(text).spanned().peekable();
    while let Some((Ok(token), range)) = tokens.next() {
        let word = &text[range.clone()];
        let precedes_operand = matches!(tokens.peek(), Some((Ok(next), _))
            if next.only_starts_operand() || matches!(next, Token::Open | Token::Minus));
        let mut is_operand =
            matches!(token, Token::Name | Token::Number | Token::Constant(_) | Token::Close);
        match token {
            Token::Name if word == "if" && precedes_operand => {
                waiting.push((range.start, depth));
                is_operand = false;
            }
            Token::Name if word == "then" && after_operand => {
                let answered = waiting.pop_if(|(_, around)| *around == depth);
                found.extend(answered.map(|(start, _)| offset + start as u32));
            }
            Token::Open => depth += 1,
            Token::Close => {
                depth = depth.saturating_sub(1);
                while waiting.pop_if(|(_, around)| *around > depth).is_some() {}
            }
            Token::Semicolon => waiting.clear(),
            _ => {}
        }
        after_operand = is_operand;
    }
    found
}
