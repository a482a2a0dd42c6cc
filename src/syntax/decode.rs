//! Bytes as people save them, to text.
//!
//! The result has no byte-order mark, ends its lines in `\n`, and spells each accent one way, so
//! that the same words give the same text whichever program wrote them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Why some bytes are not text. The message reads after "the file".
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NotText {
    #[error("is binary, not text")]
    Binary,
    #[error("is {0}, not plain text")]
    Document(&'static str),
    #[error("starts as {0} but is damaged or cut short")]
    Damaged(&'static str),
}

const DOCUMENTS: [(&[u8], &str); 5] = [
    (b"%PDF-", "a binary PDF document"),
    (b"{\\rtf", "a Rich Text document"),
    (b"PK\x03\x04", "a binary ZIP archive, such as a Word or Excel document"),
    (b"\xd0\xcf\x11\xe0", "a binary Word or Excel document"),
    (b"\x1f\x8b", "a binary gzip archive"),
];

/// Reads UTF-8, UTF-16 and UTF-32, and takes what is none of them as Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, NotText> {
    if let Some((_, kind)) = DOCUMENTS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(NotText::Document(kind));
    }
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes)?,
        _ => match Encoding::for_bom(bytes) {
            Some((encoding, mark)) => encoding
                .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
                .ok_or(NotText::Damaged(encoding.name()))?,
            None => unmarked(bytes)?,
        },
    };
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}');
    if text.bytes().any(|byte| matches!(byte, 0..=6)) {
        return Err(NotText::Binary);
    }
    Ok(normalise(text).into_owned())
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Cow<'static, str>, NotText> {
    let character = |chunk: &[u8]| char::from_u32(unit(chunk.try_into().ok()?));
    bytes.chunks(4).map(character).collect::<Option<_>>().ok_or(NotText::Damaged("UTF-32"))
}

fn unmarked(bytes: &[u8]) -> Result<Cow<'_, str>, NotText> {
    // In UTF-16, each ASCII character has a zero in the same one of its two bytes.
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |side| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let wide = [UTF_16BE, UTF_16LE]
        .into_iter()
        .zip(0..)
        .find(|(_, side)| zeros(*side) * 8 > sample.len() && zeros(*side) > 4 * zeros(1 - *side));
    match wide {
        Some((encoding, _)) => encoding
            .decode_without_bom_handling_and_without_replacement(bytes)
            .ok_or(NotText::Binary),
        None => Ok(str::from_utf8(bytes).map_or_else(|_| mixed(bytes).into(), Cow::Borrowed)),
    }
}

/// Two programs may have written one file, so a stray byte leaves the UTF-8 around it as it is.
fn mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// Unifies line ends, composes accents, and takes apart the ligatures that PDFs paste.
pub(crate) fn normalise(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text.trim_start_matches('\u{feff}'));
    if text.contains('\r') {
        text = Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"));
    }
    if text.is_ascii() {
        return text;
    }
    for (ligature, letters) in [('ﬀ', "ff"), ('ﬁ', "fi"), ('ﬂ', "fl"), ('ﬃ', "ffi"), ('ﬄ', "ffl")]
    {
        if text.contains(ligature) {
            text = Cow::Owned(text.replace(ligature, letters));
        }
    }
    if is_nfc(&text) { text } else { Cow::Owned(text.nfc().collect()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "d\u{e9}bit > 0;\nF {\u{20ac}}\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        let saved: [Vec<u8>; 12] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            TEXT.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            TEXT.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            b"d\xe9bit > 0;\nF {\x80}\n".into(),
            b"d\xc3\xa9bit > 0;\nF {\x80}\n".into(),
            TEXT.replace('\n', "\r\n").into(),
            TEXT.replace('\n', "\r").into(),
            TEXT.replace('\u{e9}', "e\u{301}").into(),
            format!("{TEXT}\u{1a}").into(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes).as_deref(), Ok(TEXT), "{bytes:?}");
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0"), Err(NotText::Binary));
        assert_eq!(decode(b"\xff\xfea\0b"), Err(NotText::Damaged("UTF-16LE")));
        assert!(matches!(decode(b"{\\rtf1 G p}"), Err(NotText::Document(_))));
    }
}
