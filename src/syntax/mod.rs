//! Tokens, the tree with spans, and diagnostics.

mod source;

pub(crate) use source::{Sources, Span};
