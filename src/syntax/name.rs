//! How names are typed: bare, in braces, or with escapes. Every text is a name in one of these.

use std::borrow::Cow;
use std::fmt::Write;

use logos::Logos;

use super::decode::normalise;
use super::habits;
use super::text::printable;
use super::token::{Token, is_bare_name};

/// `name` as it is typed: in braces, if it needs them.
pub(crate) fn quote(name: &str) -> Cow<'_, str> {
    // Before `-`, these two could be read as the start of a conditional or an assumption.
    let is_plain = is_bare_name(name) && !matches!(name, "if" | "assume");
    if is_plain && normalise(name) == name { name.into() } else { braced(name).into() }
}

/// A function or predicate as it is typed. Its name must not look like another tool's operator.
pub(crate) fn symbol(name: &str) -> Cow<'_, str> {
    if habits::symbol_word(name).is_some() { braced(name).into() } else { quote(name) }
}

/// `{name}`, or `\{name}` with escapes where the plain form would not read back.
pub(crate) fn braced(name: &str) -> String {
    let plain = format!("{{{}}}", name.replace('}', "\\}"));
    let survives = printable(&plain) == plain && normalise(&plain) == plain;
    if survives && !name.is_empty() && !name.ends_with('\\') {
        return plain;
    }
    let mut text = String::from("\\{");
    for c in name.chars() {
        match c {
            '\\' | '}' => text.extend(['\\', c]),
            ' '..='~' => text.push(c),
            _ => _ = write!(text, "\\{:x};", u32::from(c)),
        }
    }
    text + "}"
}

/// The name, as typed, with which `text` starts.
pub(crate) fn leading(text: &str) -> &str {
    let mut lexer = Token::lexer(text);
    lexer.next();
    lexer.slice()
}

/// The name that a token spells, or why it spells none.
pub(super) fn unquote(token: &str) -> Result<Cow<'_, str>, &'static str> {
    let inside = |opener| token.strip_prefix(opener)?.strip_suffix('}');
    match (inside("{"), inside("\\{")) {
        (Some(""), _) => Err("a name in plain braces cannot be empty"),
        (Some(inner), _) if inner.contains('}') => Ok(inner.replace("\\}", "}").into()),
        (Some(inner), _) => Ok(inner.into()),
        (_, Some(inner)) => unescape(inner).map(Cow::Owned).ok_or(
            "the escapes of a name are `\\\\`, `\\}` and a code point in hexadecimal, as in `\\e9;`",
        ),
        _ => Ok(token.into()),
    }
}

fn unescape(mut rest: &str) -> Option<String> {
    let mut name = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        name.push_str(plain);
        if let Some(after) = escape.strip_prefix(['\\', '}']) {
            name.push_str(&escape[..1]);
            rest = after;
        } else {
            let (digits, after) = escape.split_once(';')?;
            name.push(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?);
            rest = after;
        }
    }
    Some(name + rest)
}
