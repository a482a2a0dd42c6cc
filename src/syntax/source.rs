//! Input text and places in it.

/// A byte range of [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

/// The texts of one specification, laid end to end so that a span needs no file id.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    text: String,
}

impl Sources {
    pub(crate) fn slice(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }
}
