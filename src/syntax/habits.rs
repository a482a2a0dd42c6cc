//! Spellings from other tools, and ours for each.
//!
//! None of them is accepted in silence, since several mean different things in different tools.

use super::text::tail;
use super::token::Token;
use super::{Fault, Sources, Span};

const WINDOW: &str = "a window is written `F[1,5] p` or `G[1,5] p`, with both ends";
const COMMENT: &str = "a comment starts with `#` or `//` and runs to the end of the line";
const POWER: &str =
    "write a power as a product, a power of ten as `1e6`, and exclusive or as `xor`";
const QUOTES: &str = "put a name in braces, as in `{order total}`, and use no quotes";

/// Signs with their remedies. Of two that fit, the earlier wins.
const SIGNS: &[(&[&str], &str)] = &[
    (&["X[!]"], "write `X` for the strong next, and `wX` for the weak one"),
    (&["[]", "[ ]", "□", "◻", "☐"], "write `G` for always"),
    (&["<>", "◇", "◊", "⋄", "♢"], "write `F` for eventually, or `!=` for not equal"),
    (&["○", "◯"], "write `X` for next, or `wX` if the trace may end"),
    (&["/\\"], "write `&` for and"),
    (&["\\/"], "write `|` for or"),
    (&["<-->", "<==>", "⟷", "⟺"], "write `<->` for if and only if"),
    (&["-->", "==>", "⟶", "⟹", "⊃"], "write `->` for implies"),
    (&["=<"], "write `<=`"),
    (&["/=", "~=", "=/=", "!=="], "write `!=`"),
    (&["==="], "write `=`"),
    (&[":="], "write `x = 0` for a value now, and `wnext(x) = x + 1` for an update"),
    (&["/*", "(*"], COMMENT),
    (&["**", "^", "²", "³"], POWER),
    (&["⊕"], "write `xor`"),
    (&["÷"], "write `/`"),
    (&["≡"], "a congruence is written `x ≡_5 y`, and an equivalence `a <-> b`"),
    (&[".."], WINDOW),
    (&["\"", "“", "”", "‘", "`"], QUOTES),
];

/// Our spelling of a word that other tools put before a formula.
fn prefix_word(word: &str) -> Option<String> {
    let ours = match word {
        "WX" | "Xw" | "wx" | "WN" | "N" | "weak_next" => "wX",
        "not" | "Not" => "!",
        "always" | "Always" | "ALWAYS" | "globally" => "G",
        "eventually" | "Eventually" | "EVENTUALLY" | "finally" => "F",
        "historically" => "H",
        "once" => "O",
        "Next" | "NEXT" => return Some("write `X p` for a formula, `next(x)` for a value".into()),
        _ if (2..=8).contains(&word.len()) && word.chars().all(|c| "FGX".contains(c)) => {
            &word.chars().map(String::from).collect::<Vec<_>>().join(" ")
        }
        _ => return None,
    };
    Some(format!("for the operator, write `{ours}` in place of `{word}`"))
}

/// What was probably meant by a symbol of this name, if it means something in other languages.
pub(crate) fn symbol_word(word: &str) -> Option<String> {
    prefix_word(word).or_else(|| function_word(word))
}

/// What to write for a function that other languages have built in, and that is uninterpreted here.
fn function_word(word: &str) -> Option<String> {
    if matches!(word, "abs" | "min" | "max") {
        return None;
    }
    let remedy = match word.to_ascii_lowercase().as_str() {
        "ite" | "if" | "iif" | "cond" => "for a conditional, write `if c then s else t`",
        "sqrt" | "cbrt" => "for a root, use a variable `r` with `r * r = x & r >= 0`",
        "floor" | "trunc" | "int" | "to_int" => {
            "for the floor, use an Int `n` with `n <= x < n + 1`, or `div`"
        }
        "ceil" | "ceiling" => "for the ceiling, use an Int `n` with `n - 1 < x <= n`",
        "round" => "to round, use an Int `n` with `n - 0.5 <= x < n + 0.5`",
        "to_real" | "real" | "float" => "one atom may mix Int and Real, with no conversion",
        "pow" | "sqr" => "write a power as a product, such as `x * x`",
        "sign" | "sgn" => "for the sign, write `if x > 0 then 1 else if x < 0 then -1 else 0`",
        "pre" | "old" | "previous" => {
            "for the value one instant earlier, write `prev(x)` or `wprev(x)`"
        }
        "abs" | "fabs" | "min" | "max" => {
            "the built-in functions are `abs`, `min` and `max`, in lower case"
        }
        "sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "atan2" | "sinh" | "cosh" | "tanh"
        | "exp" | "log" | "log2" | "log10" | "ln" => {
            "it may be any function at all: use a variable, and `assume` the bounds that it keeps"
        }
        _ => return None,
    };
    Some(format!("{remedy}; `{{{word}}}` is the symbol with no warning"))
}

/// Whether `word` is a sort in other languages.
pub(crate) fn is_sort_word(word: &str) -> bool {
    let sorts = ["int", "integer", "nat", "real", "rational", "float", "double", "bool", "boolean"];
    sorts.iter().any(|sort| sort.eq_ignore_ascii_case(word))
}

fn infix_word(word: &str) -> Option<&'static str> {
    Some(match word.to_ascii_lowercase().as_str() {
        "and" => "&",
        "or" => "|",
        "implies" | "then" => "->",
        "iff" => "<->",
        "xor" => "xor",
        "until" => "U",
        "release" | "releases" => "R",
        "since" => "S",
        _ => return None,
    })
}

/// The habit behind a fault at `span`, which follows the token `previous`.
pub(super) fn recognise(
    sources: &Sources,
    previous: Option<(Token, Span)>,
    span: Span,
) -> Option<Fault> {
    let found = sources.slice(span);
    let (token, last) = previous.map_or((None, span), |(token, span)| (Some(token), span));
    let (last_text, touches) = (sources.excerpt(last), last.end == span.start);
    let (before, rest) = sources.around(span);
    let digit_follows = rest[found.len()..].starts_with(|c: char| c.is_ascii_digit());
    let fault = |span, cause: &str, remedy: &str| Some(Fault::new(span, cause).help(remedy));
    match (token, found) {
        (Some(Token::Name), "'" | "’" | "′") => fault(
            last.to(span),
            &format!("`{last_text}{found}` does not say what holds at the last instant"),
            &format!(
                "write `next({last_text})` to require a next instant, or `wnext({last_text})` to \
                 let the trace end"
            ),
        ),
        (Some(Token::Number), ",") if touches && digit_follows => fault(
            last.to(span),
            "a number cannot hold a comma",
            "write a decimal point, as in `0.5`, for a decimal comma, and no thousands separator",
        ),
        (Some(Token::Name), ".") if touches && !rest.starts_with("..") => {
            fault(span, "a bare name cannot hold a dot", "put the name in braces: `{pump.on}`")
        }
        (Some(Token::Name), "[") => {
            fault(span, "a bare name cannot hold an index", "put the name in braces: `{x[0]}`")
        }
        _ => sign(before, rest, span).or_else(|| match (token, found) {
            (_, "'") => fault(span, "unexpected quote", QUOTES),
            (Some(Token::Number), ":") => fault(span, "unexpected `:` after a number", WINDOW),
            (_, ".") if digit_follows || (touches && token == Some(Token::Number)) => fault(
                span,
                "a number has at most one point, with digits on both sides",
                "write `0.5` or `5.0`",
            ),
            (Some(Token::Number), _) if touches && found.starts_with(char::is_alphabetic) => fault(
                last.to(span),
                "a number runs into a name",
                "write a product as `2 * x`, and a name that starts with a digit in braces",
            ),
            _ => word(found, span, (token == Some(Token::Name)).then_some((&last_text, last))),
        }),
    }
}

/// A foreign sign that covers the start of `span`.
fn sign(before: &str, rest: &str, span: Span) -> Option<Fault> {
    let (sign, back, remedy) = SIGNS.iter().find_map(|(signs, remedy)| {
        signs.iter().find_map(|sign| {
            let mut starts = (0..sign.chars().count()).map(|count| tail(before, count));
            let fits =
                |start: &&str| sign.strip_prefix(start).is_some_and(|end| rest.starts_with(end));
            starts.find(fits).map(|start| (sign, start.len(), remedy))
        })
    })?;
    let start = span.start - back as u32;
    let span = Span { start, end: start + sign.len() as u32 };
    Some(Fault::new(span, format!("`{sign}` is not part of this language")).help(*remedy))
}

/// A foreign word: the one `found`, or the name just before it.
fn word(found: &str, span: Span, name: Option<(&str, Span)>) -> Option<Fault> {
    let foreign = |word, span| Fault::new(span, format!("`{word}` is not an operator here"));
    let prefix = name.and_then(|(name, span)| Some(foreign(name, span).help(prefix_word(name)?)));
    let infix = infix_word(found).filter(|ours| *ours != found);
    prefix.or_else(|| Some(foreign(found, span).help(format!("write `{}`", infix?))))
}
