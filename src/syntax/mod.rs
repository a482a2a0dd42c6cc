//! From bytes to a tree with spans, and diagnostics that point back at the text.

mod builder;
pub(crate) mod decode;
mod diagnostic;
pub(crate) mod habits;
pub(crate) mod limits;
mod number;
pub(crate) mod operators;
mod parse;
mod source;
pub(crate) mod text;
pub(crate) mod token;
pub(crate) mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::restriction)]
    #[rustfmt::skip]
    grammar,
    "/secateur.rs"
);

pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::{Fault, Warnings};
pub(crate) use parse::parse;
pub(crate) use source::{Excerpts, Place, Sources, Span};
