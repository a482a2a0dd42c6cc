//! A stream of bytes, gzipped or not, as the text that [`decode`] would make of it.
//!
//! The bytes are decoded a piece at a time. A piece ends with a line or a tag, so no character is
//! cut in two, and a line that has arrived on a pipe is handed on without waiting for the next.

use std::io::{self, BufRead, ErrorKind, Read};

use encoding_rs::{Encoding, WINDOWS_1252};

use super::limits::ITEM_BYTES;
use crate::syntax::decode::{NotText, decode};

const READ_BYTES: usize = 64 << 10;

/// Enough to tell every encoding, and no more than the shortest header and row.
const MAGIC_BYTES: usize = 4;

/// The input, without its gzip compression if it has any.
pub(super) fn expanded<'a>(mut input: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut magic = Vec::new();
    input.by_ref().take(2).read_to_end(&mut magic)?;
    #[cfg(feature = "xml")]
    if magic == b"\x1f\x8b" {
        let decoder = flate2::read::MultiGzDecoder::new(io::Cursor::new(magic).chain(input));
        return Ok(Box::new(Gzip { decoder, room: super::limits::EXPANDED_BYTES }));
    }
    Ok(Box::new(io::Cursor::new(magic).chain(input)))
}

#[cfg(feature = "xml")]
struct Gzip<R> {
    decoder: flate2::read::MultiGzDecoder<R>,
    room: u64,
}

#[cfg(feature = "xml")]
impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|cause| {
            io::Error::new(cause.kind(), format!("the gzip data is damaged or cut short ({cause})"))
        })?;
        self.room = self.room.checked_sub(count as u64).ok_or_else(|| {
            let limit = super::limits::EXPANDED_BYTES >> 30;
            io::Error::other(format!("the gzip data expands beyond the limit of {limit} GB"))
        })?;
        Ok(count)
    }
}

/// How an encoding writes an ASCII character: as one byte among zeros.
#[derive(Clone, Copy)]
struct Unit {
    width: usize,
    position: usize,
    /// What goes before a piece so that `decode` takes it for this encoding: a mark, and a space.
    lead: &'static [u8],
}

impl Unit {
    fn of(start: &[u8]) -> Unit {
        let (width, position, lead): (_, _, &[u8]) = match start {
            [0xff, 0xfe, 0, 0, ..] => (4, 0, b"\xff\xfe\0\0 \0\0\0"),
            [0, 0, 0xfe, 0xff, ..] => (4, 3, b"\0\0\xfe\xff\0\0\0 "),
            [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => (2, 0, b"\xff\xfe \0"),
            [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => (2, 1, b"\xfe\xff\0 "),
            _ => (1, 0, b" "),
        };
        Unit { width, position, lead }
    }

    fn spells(self, bytes: &[u8], character: u8) -> bool {
        let expected = |at| if at == self.position { character } else { 0 };
        bytes.iter().enumerate().all(|(at, byte)| *byte == expected(at))
    }

    /// The length of the longest start of `bytes` that ends with a line or a tag.
    fn piece(self, bytes: &[u8]) -> Option<usize> {
        let ends = |unit: &[u8]| b"\n\r>".iter().any(|&end| self.spells(unit, end));
        bytes.chunks_exact(self.width).rposition(ends).map(|last| (last + 1) * self.width)
    }
}

pub(super) struct Text<'a> {
    input: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// Bytes that are not yet decoded.
    pending: Vec<u8>,
    /// Known from the first piece on.
    unit: Option<Unit>,
    /// What an XML declaration names, where `decode` does not know it.
    declared: Option<&'static Encoding>,
    /// Whether the last piece ended in CR, to which an LF may belong.
    after_return: bool,
    piece: String,
    consumed: usize,
    /// The line and column of the byte `counted` of the piece.
    place: (usize, usize),
    counted: usize,
}

impl<'a> Text<'a> {
    pub(super) fn new(input: impl Read + 'a) -> io::Result<Text<'a>> {
        Ok(Text {
            input: expanded(input)?,
            buffer: vec![0; READ_BYTES],
            pending: Vec::new(),
            unit: None,
            declared: None,
            after_return: false,
            piece: String::new(),
            consumed: 0,
            place: (1, 1),
            counted: 0,
        })
    }

    /// The line and the column of the next character, both from 1.
    pub(super) fn place(&mut self) -> (usize, usize) {
        let passed = &self.piece.as_bytes()[self.counted..self.consumed];
        let characters = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte as i8 >= -0x40).count();
        let (line, column) = self.place;
        self.place = match passed.iter().filter(|&&byte| byte == b'\n').count() {
            0 => (line, column + characters(passed)),
            lines => {
                let last = passed.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
                (line + lines, 1 + characters(last))
            }
        };
        self.counted = self.consumed;
        self.place
    }

    /// The bytes of the next piece. None are left at the end of the input.
    fn next_bytes(&mut self) -> io::Result<Vec<u8>> {
        let mut searched = 0;
        loop {
            let count = match self.input.read(&mut self.buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                count => count?,
            };
            self.pending.extend_from_slice(&self.buffer[..count]);
            if count == 0 {
                return Ok(std::mem::take(&mut self.pending));
            }
            if self.unit.is_none() && self.pending.len() < MAGIC_BYTES {
                continue;
            }
            let unit = self.unit.unwrap_or_else(|| Unit::of(&self.pending));
            if let Some(length) = unit.piece(&self.pending[searched..]) {
                let rest = self.pending.split_off(searched + length);
                return Ok(std::mem::replace(&mut self.pending, rest));
            }
            searched = self.pending.len() / unit.width * unit.width;
            if searched as u64 > ITEM_BYTES {
                let limit = ITEM_BYTES >> 20;
                let cause = format!("a line is longer than the limit of {limit} MB");
                return Err(io::Error::other(cause));
            }
        }
    }

    fn decoded(&mut self, bytes: &[u8]) -> Result<String, NotText> {
        let is_first = self.unit.is_none();
        if is_first {
            self.unit = Some(Unit::of(&[bytes, &self.pending].concat()));
            self.declared = declared_encoding(bytes);
        }
        let unit = self.unit.unwrap_or_else(|| Unit::of(bytes));
        let last = &bytes[bytes.len().saturating_sub(unit.width)..];
        let after_return = std::mem::replace(&mut self.after_return, unit.spells(last, b'\r'));
        let bytes = match bytes.split_at_checked(unit.width) {
            Some((first, rest)) if after_return && unit.spells(first, b'\n') => rest,
            _ => bytes,
        };
        if let Some(encoding) = self.declared {
            let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
            return decode(text.ok_or(NotText::Damaged(encoding.name()))?.as_bytes());
        }
        if is_first {
            return decode(bytes);
        }
        let text = decode(&[unit.lead, bytes].concat())?;
        text.strip_prefix(' ').map(str::to_owned).ok_or(NotText::Binary)
    }
}

/// The encoding in an XML declaration, unless it is Unicode or Western.
fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
    (!encoding.name().starts_with("UTF") && encoding != WINDOWS_1252).then_some(encoding)
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.piece.len() {
            let bytes = self.next_bytes()?;
            if bytes.is_empty() {
                break;
            }
            self.place();
            let piece = self.decoded(&bytes);
            self.piece = piece.map_err(|cause| io::Error::other(format!("it {cause}")))?;
            self.consumed = 0;
            self.counted = 0;
        }
        Ok(&self.piece.as_bytes()[self.consumed..])
    }

    fn consume(&mut self, count: usize) {
        self.consumed += count;
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hands out so many bytes at a time.
    struct Trickle<'a>(&'a [u8], usize);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let count = buffer.len().min(self.1);
            self.0.read(&mut buffer[..count])
        }
    }

    #[test]
    fn the_text_does_not_depend_on_how_the_bytes_arrive() {
        let text = "de\u{301}bit,\u{10a}\r\n\r\n%PDF-<\u{20ac}>\r\u{1f600}\nend";
        let marked = format!("\u{feff}{text}");
        let saved: [Vec<u8>; 6] = [
            text.into(),
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            b"d\xe9bit\r\n\xff\xfe\n".into(),
        ];
        for bytes in saved {
            for step in 1..12 {
                let mut read = String::new();
                Text::new(Trickle(&bytes, step)).unwrap().read_to_string(&mut read).unwrap();
                assert_eq!(read, decode(&bytes).unwrap(), "{bytes:?}, {step} at a time");
            }
        }
    }
}
