//! The words and signs of the language, with all their spellings.

use logos::{Lexer, Logos};

use super::operators::{Binary, Comparison, Quantifier, Shift, Sort, Unary};

/// A token holds no text: its span has it.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{ad}\u{200b}\u{200e}\u{200f}\u{2060}\u{feff}]+")]
#[logos(skip(r"(#|//)[^\n\u{85}\u{2028}\u{2029}]*", allow_greedy = true))]
#[logos(subpattern minus = r"[-−‐‑‒–—﹣－]")]
pub(crate) enum Token {
    #[regex(r"[\p{L}\p{Nl}_][\p{L}\p{Nl}\p{M}\p{Nd}₀-₉_\u{200c}\u{200d}]*", priority = 1)]
    #[token("{", braced)]
    #[token("\\{", escaped)]
    Name,
    #[regex(r"[0-9]+(\.[0-9]+)?([eE](\+|(?&minus))?[0-9]+)?")]
    Number,
    #[regex("True|true|TRUE|⊤", |_| true)]
    #[regex("False|false|FALSE|⊥", |_| false)]
    Constant(bool),
    #[token("Int", |_| Sort::Int)]
    #[token("Real", |_| Sort::Real)]
    #[token("Bool", |_| Sort::Bool)]
    Sort(Sort),
    #[token("next", |_| Shift::Next)]
    #[token("wnext", |_| Shift::WeakNext)]
    #[token("prev", |_| Shift::Prev)]
    #[token("wprev", |_| Shift::WeakPrev)]
    Shift(Shift),
    #[regex("exists|∃", |_| Quantifier::Exists)]
    #[regex("forall|∀", |_| Quantifier::Forall)]
    Quantifier(Quantifier),
    #[token("X", |_| Unary::Tomorrow)]
    #[token("wX", |_| Unary::WeakTomorrow)]
    #[token("F", |_| Unary::Eventually)]
    #[token("G", |_| Unary::Always)]
    #[token("Y", |_| Unary::Yesterday)]
    #[token("Z", |_| Unary::WeakYesterday)]
    #[token("O", |_| Unary::Once)]
    #[token("H", |_| Unary::Historically)]
    Unary(Unary),
    #[token("U", |_| Binary::Until)]
    #[regex("R|V", |_| Binary::Release)]
    #[token("W", |_| Binary::WeakUntil)]
    #[token("M", |_| Binary::StrongRelease)]
    #[token("S", |_| Binary::Since)]
    #[token("T", |_| Binary::Triggered)]
    Binary(Binary),
    #[regex("==?")]
    Equals,
    #[regex("!=|≠", |_| Comparison::Ne)]
    #[token("<", |_| Comparison::Lt)]
    #[regex("<=|≤|⩽", |_| Comparison::Le)]
    #[token(">", |_| Comparison::Gt)]
    #[regex(">=|≥|⩾", |_| Comparison::Ge)]
    Comparison(Comparison),
    #[regex("≡_[0-9]+")]
    Congruent,
    #[regex("!|~|NOT|¬")]
    Not,
    #[regex("&&?|AND|∧")]
    And,
    #[regex(r"\|\|?|OR|∨")]
    Or,
    #[regex("(?&minus)>|=>|THEN|→|⇒")]
    Implies,
    #[regex("<(?&minus)>|<=>|IFF|↔|⇔")]
    Iff,
    #[token("xor")]
    Xor,
    #[token("+")]
    Plus,
    #[regex("(?&minus)")]
    Minus,
    #[regex("[*×·⋅∗]")]
    Times,
    #[token("/")]
    Slash,
    #[token("div")]
    Div,
    #[regex("%|mod")]
    Mod,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(".")]
    Dot,
    /// The lexer yields neither this nor the next: see [`context`](super::context).
    Keyword(Keyword),
    /// The end of an `else` branch, or of the body of a `let`.
    End,
}

/// The words that are keywords in some places, and names in all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Assume,
    Const,
    Define,
    Enum,
    If,
    Then,
    Else,
    Let,
    In,
}

impl Keyword {
    pub(super) fn spelt(word: &str) -> Option<Keyword> {
        Some(match word {
            "assume" => Keyword::Assume,
            "const" => Keyword::Const,
            "define" => Keyword::Define,
            "enum" => Keyword::Enum,
            "if" => Keyword::If,
            "then" => Keyword::Then,
            "else" => Keyword::Else,
            "let" => Keyword::Let,
            "in" => Keyword::In,
            _ => return None,
        })
    }
}

impl Token {
    /// Whether it starts an operand and never follows one, as `(` and `-` may.
    pub(super) fn only_starts_operand(self) -> bool {
        use Token::{Constant, Name, Not, Number, Quantifier, Shift, Unary};
        matches!(self, Name | Number | Constant(_) | Shift(_) | Quantifier(_) | Unary(_) | Not)
    }

    /// Whether no expression goes on past it.
    pub(super) fn closes(self) -> bool {
        let closes_part =
            matches!(self, Token::Keyword(Keyword::Then | Keyword::Else | Keyword::In));
        closes_part
            || matches!(self, Token::Close | Token::CloseBracket | Token::Comma | Token::Semicolon)
    }
}

/// Takes the rest of a name in braces: up to the first `}` that follows no backslash.
fn braced(lexer: &mut Lexer<'_, Token>) -> Result<(), ()> {
    let rest = lexer.remainder();
    let (end, _) = rest.match_indices('}').find(|(at, _)| !rest[..*at].ends_with('\\')).ok_or(())?;
    lexer.bump(end + 1);
    Ok(())
}

/// Takes the rest of a name in which a backslash escapes whatever follows it.
fn escaped(lexer: &mut Lexer<'_, Token>) -> Result<(), ()> {
    let mut bytes = lexer.remainder().bytes().enumerate();
    loop {
        match bytes.next().ok_or(())? {
            (_, b'\\') => _ = bytes.next(),
            (end, b'}') => {
                lexer.bump(end + 1);
                return Ok(());
            }
            _ => {}
        }
    }
}

/// Whether `name` reads as itself without braces.
pub(crate) fn is_bare_name(name: &str) -> bool {
    let mut lexer = Token::lexer(name);
    !name.ends_with('}') && lexer.next() == Some(Ok(Token::Name)) && lexer.slice() == name
}
