//! From bytes to a tree with spans, and diagnostics that point back at the text.

mod builder;
mod context;
pub(crate) mod decode;
mod diagnostic;
pub(crate) mod habits;
pub(crate) mod limits;
mod misreadings;
pub(crate) mod name;
pub(crate) mod number;
pub(crate) mod operators;
mod parse;
pub(crate) mod phrase;
mod source;
pub(crate) mod text;
pub(crate) mod token;
pub(crate) mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(unused_imports, clippy::all, clippy::restriction)]
    #[rustfmt::skip]
    grammar,
    "/secateur.rs"
);

pub(crate) use builder::too_deep;
pub(crate) use context::{Doubt, Doubts};
pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::{Fault, Warnings};
pub(crate) use parse::{parse, parse_with};
pub(crate) use source::{Excerpts, Place, Sources, Span};
