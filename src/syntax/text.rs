//! Users' text, made fit to show: short, on one line, and unable to steer a terminal.

use std::borrow::Cow;

const EXCERPT_END: usize = 36;

/// Control characters, and the marks that reorder what follows them.
fn is_hazard(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with every character that could steer a terminal written as an escape.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hazard) {
        return Cow::Borrowed(text);
    }
    let escape = |c: char| if is_hazard(c) { c.escape_default().to_string() } else { c.into() };
    Cow::Owned(text.chars().map(escape).collect())
}

/// The first `count` characters.
pub(crate) fn head(text: &str, count: usize) -> &str {
    text.char_indices().nth(count).map_or(text, |(end, _)| &text[..end])
}

/// The last `count` characters.
pub(crate) fn tail(text: &str, count: usize) -> &str {
    let start = text.char_indices().rev().take(count).last().map_or(text.len(), |(start, _)| start);
    &text[start..]
}

/// `text` on one line, without its middle if it is long. Takes constant time.
pub(crate) fn excerpt(text: &str) -> String {
    let clipped = if head(text, 2 * EXCERPT_END + 8).len() < text.len() {
        Cow::Owned(format!("{} … {}", head(text, EXCERPT_END), tail(text, EXCERPT_END)))
    } else {
        Cow::Borrowed(text)
    };
    printable(&clipped.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned()
}

/// The one of `candidates` that takes the fewest slips of the keyboard to become `word`, whatever
/// the letter case. Only the first characters of each count.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let fold = |text: &str| head(text, 2 * EXCERPT_END).to_lowercase();
    let word = fold(word);
    candidates.into_iter().min_by_key(|candidate| strsim::osa_distance(&word, &fold(candidate)))
}
