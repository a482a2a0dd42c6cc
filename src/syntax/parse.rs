//! Runs the lexer and the parser, and puts what they reject into words.

use lalrpop_util::ParseError;

use super::builder::{Builder, too_deep};
use super::context::{Doubts, Tokens};
use super::grammar::FileParser;
use super::text::{excerpt, head};
use super::token::Token;
use super::tree::Tree;
use super::{Fault, Sources, Span, habits, limits};

/// Reads all the files into one tree. Nothing here recurses.
pub(crate) fn parse(sources: &Sources) -> Result<Tree<'_>, Fault> {
    parse_with(sources, &mut Doubts::default())
}

/// The same, with a choice of how to read the places that have two readings.
pub(crate) fn parse_with<'a>(sources: &'a Sources, doubts: &mut Doubts) -> Result<Tree<'a>, Fault> {
    let mut builder = Builder::new(sources);
    for file in sources.files() {
        match &file.script {
            Some(script) => builder.run(script, file.span.start)?,
            None => parse_file(&mut builder, file.span, doubts)?,
        }
        builder.tree.files.push(std::mem::take(&mut builder.statements));
    }
    builder.warn_of_lists_as_sorts();
    Ok(builder.tree)
}

fn parse_file(builder: &mut Builder, file: Span, doubts: &mut Doubts) -> Result<(), Fault> {
    let sources = builder.sources;
    let mut trail = Trail::default();
    let mut is_empty = true;
    let mut tokens = Tokens::new(sources, file, doubts);
    let followed = tokens.by_ref().map(|lexed| {
        let (token, span) = lexed?;
        let token = token.ok_or_else(|| trail.stray(sources, span))?;
        is_empty &= token == Token::Semicolon;
        trail.follow(sources, token, span).map(|()| (span.start, token, span.end))
    });
    let parsed = FileParser::new().parse(builder, followed);
    parsed.map_err(|error| trail.explain(sources, error))?;
    if is_empty {
        let start = Span { end: file.start, ..file };
        return Err(Fault::new(start, "the input is empty: it holds no formula")
            .help("an empty specification is written `True`"));
    }
    tokens.warnings().for_each(|warning| builder.tree.warnings.add(|| warning));
    Ok(())
}

/// What the tokens so far say about the next fault.
#[derive(Default)]
struct Trail {
    /// The last two tokens, the latest first.
    recent: [Option<(Token, Span)>; 2],
    /// Each open parenthesis, with how many parentheses and prefix operators are open inside it.
    open: Vec<(Span, usize)>,
    /// The prefix operators since the last operand or parenthesis.
    prefixes: usize,
}

impl Trail {
    fn follow(&mut self, sources: &Sources, token: Token, span: Span) -> Result<(), Fault> {
        if crate::stack::is_abandoned() {
            return Err(Fault::new(Span::default(), "reading was stopped"));
        }
        let open = self.open.last().map_or(0, |(_, count)| *count) + self.prefixes + 1;
        self.prefixes = match token {
            Token::Not | Token::Unary(_) | Token::Minus => self.prefixes + 1,
            _ => 0,
        };
        match token {
            Token::Open => self.open.push((span, open)),
            Token::Close => drop(self.open.pop()),
            _ => {}
        }
        if token != Token::End {
            self.recent = [Some((token, span)), self.recent[0]];
        }
        if open > limits::OPEN { Err(too_deep(sources, span, limits::OPEN)) } else { Ok(()) }
    }

    /// A character that starts no token.
    fn stray(&self, sources: &Sources, span: Span) -> Fault {
        let found = head(sources.around(span).1, 1);
        let span = Span { end: span.start + found.len() as u32, ..span };
        habits::recognise(sources, self.recent[0], span).unwrap_or_else(|| {
            if found == "{" {
                return Fault::new(span, "this `{` is never closed")
                    .help("end the name with `}`; `\\}` is a brace inside it");
            }
            let code = found.chars().next().map_or(0, u32::from);
            Fault::new(span, format!("unexpected character `{}` (U+{code:04X})", excerpt(found)))
                .help("a name with other signs than letters, digits and `_` goes in braces")
        })
    }

    fn explain(&self, sources: &Sources, error: ParseError<u32, Token, Fault>) -> Fault {
        match error {
            ParseError::User { error } => error,
            ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
                let span = Span { start, end };
                habits::recognise(sources, self.recent[1], span)
                    .unwrap_or_else(|| self.unexpected(sources, token, span, &expected))
            }
            ParseError::ExtraToken { token: (start, token, end) } => {
                self.unexpected(sources, token, Span { start, end }, &[])
            }
            ParseError::UnrecognizedEof { expected, .. } => self.cut_short(sources, &expected),
            ParseError::InvalidToken { location } => {
                self.stray(sources, Span { start: location, end: location })
            }
        }
    }

    fn unclosed(&self, expected: &[String]) -> Option<Fault> {
        let (span, _) = self.open.last().filter(|_| follows_operand(expected))?;
        Some(Fault::new(*span, "this `(` is never closed").help("add the missing `)`"))
    }

    fn cut_short(&self, sources: &Sources, expected: &[String]) -> Fault {
        self.unclosed(expected).unwrap_or_else(|| {
            let span = self.recent[0].map(|(_, span)| span).unwrap_or_default();
            let (last, wanted) = (sources.excerpt(span), describe(expected));
            let fault =
                Fault::new(span, format!("expected {wanted} after `{last}`, but the input ends"));
            with_reserved_hint(fault, sources, self.recent[0])
        })
    }

    fn unexpected(
        &self,
        sources: &Sources,
        token: Token,
        span: Span,
        expected: &[String],
    ) -> Fault {
        if let Some(fault) = self.unclosed(expected).filter(|_| token == Token::Semicolon) {
            return fault;
        }
        let (found, wanted) = (sources.excerpt(span), describe(expected));
        if found.is_empty() {
            return Fault::new(span, format!("expected {wanted}, but the line ends"));
        }
        let fault = Fault::new(span, format!("expected {wanted}, found `{found}`"));
        let previous = self.recent[1];
        let starts_line = previous.is_some_and(|(_, previous)| {
            sources.slice(Span { start: previous.end, end: span.start }).contains('\n')
        });
        let after_operand = follows_operand(expected);
        match token {
            Token::Close if after_operand => Fault::new(span, "this `)` closes nothing"),
            _ if after_operand && starts_line => {
                fault.help("end the statement before it with `;`, or join the two with `&`")
            }
            Token::Comma if after_operand => fault.help("join formulas with `&` or `;`"),
            Token::Not if expects(expected, "constant") => {
                fault.help("put a formula that is compared in parentheses, as in `a = (!b)`")
            }
            Token::Unary(_) | Token::Quantifier(_) if expects(expected, "constant") => {
                fault.help(format!(
                    "put a formula that is compared in parentheses; a variable of this name is \
                     written `{{{found}}}`"
                ))
            }
            _ if expects(expected, "=") && !after_operand => fault.help(
                "the forms are `const N = 3`, `define near(a, b) = abs(a - b) < 1` and `enum Mode = idle | run`",
            ),
            Token::Name if after_operand && found == "in" => fault.help(
                "only an Int or a Real is declared with a range; in a formula, write `0 <= x <= 3`",
            ),
            Token::Dot if expects(expected, ":") => {
                fault.help("give each quantified variable a sort, as in `exists u : Int . u > x`")
            }
            _ if after_operand => fault,
            _ => {
                let fault = with_reserved_hint(fault, sources, Some((token, span)));
                with_reserved_hint(fault, sources, previous.filter(|(token, _)| is_prefix(*token)))
            }
        }
    }
}

fn is_prefix(token: Token) -> bool {
    matches!(token, Token::Unary(_) | Token::Shift(_))
}

/// Says how to use a word of the language as a name, if `token` is one.
fn with_reserved_hint(fault: Fault, sources: &Sources, token: Option<(Token, Span)>) -> Fault {
    match token.map(|(token, span)| (token, sources.slice(span))) {
        Some((token, word)) if token != Token::Name && word.starts_with(char::is_alphabetic) => {
            fault.help(format!(
                "`{word}` is reserved; a variable of this name is written `{{{word}}}`"
            ))
        }
        _ => fault,
    }
}

/// Whether the grammar's `terminal` could have come next.
fn expects(expected: &[String], terminal: &str) -> bool {
    expected.iter().any(|quoted| quoted.trim_matches('"') == terminal)
}

fn follows_operand(expected: &[String]) -> bool {
    expects(expected, "&")
        || expects(expected, ")")
        || expects(expected, ";") && !expects(expected, "!")
}

fn describe(expected: &[String]) -> String {
    if expects(expected, "&") {
        return "an operator".into();
    } else if expects(expected, "!") {
        return "a formula".into();
    } else if expects(expected, "constant") {
        return "a term".into();
    }
    let words = expected.iter().map(|quoted| match quoted.trim_matches('"') {
        kind @ ("name" | "number" | "sort") => format!("a {kind}"),
        sign => format!("`{sign}`"),
    });
    words.collect::<Vec<_>>().join(" or ")
}
