//! The words and signs of FRET's formulas and of Lustre, and FRET's spelling of names.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{200b}\u{feff}]+")]
pub(super) enum Token<'a> {
    /// A name or a keyword. FRET's grammar allows `.` and `%` in a name.
    #[regex(r"[\p{L}_][\p{L}\p{N}_.%]*", |lexer| lexer.slice())]
    #[regex(r#""([^"\\]|\\.)*""#, |lexer| lexer.slice())]
    Word(&'a str),
    #[regex(r"[0-9]+(\.[0-9]*)?([eE][+-]?[0-9]+)?", |lexer| lexer.slice())]
    Number(&'a str),
    /// Old versions set the user's own text in bold italics, which groups it as parentheses do.
    #[token("<b><i>", |_| "(")]
    #[token("</i></b>", |_| ")")]
    #[regex(r"<->|<=>|->|=>|<=|>=|<>|!=|[-+*/^<>=!~&|(),\[\]]", |lexer| lexer.slice())]
    Sign(&'a str),
    /// Left in a condition that speaks of the end of its scope.
    #[regex(r"\$scope_mode(_ft)?\$")]
    Mode,
}

/// How FRET writes the characters of a name that its model checker would refuse.
#[rustfmt::skip]
const ESCAPES: [(&str, char); 32] = [
    ("AMP", '&'), ("AST", '*'), ("ATS", '@'), ("BNG", '!'), ("BQT", '`'), ("BSL", '\\'),
    ("CLN", ':'), ("CMA", ','), ("CRT", '^'), ("DOL", '$'), ("DOT", '.'), ("DQT", '"'),
    ("EQU", '='), ("FSL", '/'), ("HSH", '#'), ("HYP", '-'), ("LAN", '<'), ("LCB", '{'),
    ("LPR", '('), ("LSQ", '['), ("PLS", '+'), ("PRC", '%'), ("QUS", '?'), ("RAN", '>'),
    ("RCB", '}'), ("RPR", ')'), ("RSQ", ']'), ("SEM", ';'), ("SPC", ' '), ("SQT", '\''),
    ("TLD", '~'), ("VBR", '|'),
];

/// A name as its author wrote it, without quotes. `sentences` are the author's own words: a name
/// that stands there is not an escape, however much it looks like one.
pub(super) fn name(word: &str, sentences: &str) -> String {
    let mut name = String::new();
    let mut rest = word;
    while let Some(next) = rest.chars().next() {
        let code = rest.strip_prefix('_').filter(|code| code.get(3..4) == Some("_"));
        let escape = code.and_then(|code| ESCAPES.iter().find(|each| code.starts_with(each.0)));
        let (character, length) = escape.map_or((next, next.len_utf8()), |each| (each.1, 5));
        name.push(character);
        rest = &rest[length..];
    }
    if name != word && sentences.contains(word) {
        name = word.to_owned();
    }
    match name.strip_prefix('"').and_then(|name| name.strip_suffix('"')) {
        Some(quoted) if !quoted.is_empty() => quoted.replace("\\\"", "\""),
        _ => name,
    }
}

/// The unit of time that a word names, in any of FRET's spellings.
pub(super) fn unit(word: &str) -> Option<&'static str> {
    let word = word.to_ascii_lowercase();
    let word = word.strip_suffix('s').unwrap_or(&word);
    let units = ["tick", "microsecond", "millisecond", "second", "minute", "hour"];
    units.into_iter().find(|unit| *unit == word || unit.strip_suffix("ond") == Some(word))
}
