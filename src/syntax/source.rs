//! Input text and places in it.

use std::sync::{Arc, OnceLock};

use super::phrase::Script;
use super::text::excerpt;

/// A byte range of [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// A position as an editor shows it. Both count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) line: usize,
    pub(crate) column: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct File {
    pub(crate) name: String,
    pub(crate) span: Span,
    /// If this is the translation of an imported file.
    original: Option<Original>,
    /// If this is the text of formulas that were built from values.
    pub(super) script: Option<Arc<Script>>,
}

#[derive(Clone, Debug)]
struct Original {
    sources: Arc<Sources>,
    origins: Vec<(u32, Span)>,
}

/// A text made of pieces, each of which stands for a span of another text.
#[derive(Debug, Default)]
pub(crate) struct Excerpts {
    text: String,
    /// Where each piece starts, and what it stands for.
    origins: Vec<(u32, Span)>,
}

impl Excerpts {
    pub(crate) fn push(&mut self, piece: &str, origin: Span) {
        self.origins.push((self.text.len() as u32, origin));
        self.text.push_str(piece);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub(crate) fn into_text(self) -> String {
        self.text
    }
}

/// The texts of one specification, laid end to end so that a span needs no file id.
///
/// Invariant: each file starts a line, and lines end in `\n` alone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    text: String,
    files: Vec<File>,
    /// The lines and characters before each block of the text, so that no lookup reads far.
    index: OnceLock<Vec<Place>>,
}

const BLOCK: usize = 256;

impl Sources {
    /// Adds a text that has been through [`normalise`](super::decode::normalise).
    pub(crate) fn add(&mut self, name: &str, text: &str) {
        let start = self.text.len() as u32;
        self.text.reserve(text.len() + 1);
        self.text.push_str(text);
        let span = Span { start, end: self.text.len() as u32 };
        self.text.push('\n');
        self.files.push(File { name: name.to_owned(), span, original: None, script: None });
        self.index.take();
    }

    pub(crate) fn add_built(&mut self, name: &str, script: &Arc<Script>) {
        self.add(name, &script.text);
        if let Some(file) = self.files.last_mut() {
            file.script = Some(script.clone());
        }
    }

    /// Adds the translation of `original`, into which messages about it will point.
    pub(crate) fn add_translated(&mut self, name: &str, text: &Excerpts, original: &Arc<Sources>) {
        self.add(name, &text.text);
        if let Some(file) = self.files.last_mut() {
            let origins = text.origins.clone();
            file.original = Some(Original { sources: original.clone(), origins });
        }
    }

    /// The place in an imported file that `span` was translated from.
    pub(crate) fn original(&self, span: Span) -> Option<(&Sources, Span)> {
        let file = self.file(span)?;
        let Original { sources, origins } = file.original.as_ref()?;
        let after = origins.partition_point(|(start, _)| file.span.start + start <= span.start);
        Some((sources, origins.get(after.checked_sub(1)?)?.1))
    }

    pub(crate) fn files(&self) -> &[File] {
        &self.files
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The text of `span`, short enough for a message.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        excerpt(self.slice(span))
    }

    /// The file in which `span` starts.
    pub(crate) fn file(&self, span: Span) -> Option<&File> {
        self.files.iter().rfind(|file| file.span.start <= span.start)
    }

    /// The text of the file before `span`, and from its start on.
    pub(crate) fn around(&self, span: Span) -> (&str, &str) {
        let file = self.file(span).map_or(span, |file| file.span);
        (self.slice(Span { end: span.start, ..file }), self.slice(span.to(file)))
    }

    /// Where `span` starts, within its file.
    pub(crate) fn place(&self, span: Span) -> Place {
        let first = self.locate(self.file(span).map_or(0, |file| file.span.start));
        let place = self.locate(span.start);
        Place { line: place.line - first.line + 1, ..place }
    }

    fn locate(&self, offset: u32) -> Place {
        let bytes = self.text.as_bytes();
        let index = self.index.get_or_init(|| {
            let mut index = vec![Place { line: 1, column: 1 }];
            for (number, block) in bytes.chunks_exact(BLOCK).enumerate() {
                index.push(advance(index[number], block));
            }
            index
        });
        let offset = bytes.len().min(offset as usize);
        advance(index[offset / BLOCK], &bytes[offset - offset % BLOCK..offset])
    }
}

fn advance(from: Place, bytes: &[u8]) -> Place {
    bytes.iter().fold(from, |Place { line, column }, byte| match byte {
        b'\n' => Place { line: line + 1, column: 1 },
        // The later bytes of a UTF-8 sequence.
        0x80..=0xbf => Place { line, column },
        _ => Place { line, column: column + 1 },
    })
}
