//! Data Petri nets: PNML (ISO/IEC 15909-2) with the data of ProM's `.pnml` or of `.pnmlx`.

mod guard;
mod read;
mod statements;
mod symbols;
mod variables;
mod xml;

use std::sync::Arc;

use super::Translation;
use crate::syntax::Fault;

/// The stated limits. Within them, reading takes time and memory linear in the file.
mod limits {
    /// Elements, texts and comments.
    pub(super) const XML_NODES: u32 = 4_000_000;
    /// Attributes of one element. The XML parser compares each with all the others.
    pub(super) const ATTRIBUTES: usize = 100;
    /// Operators and parentheses inside one another in a guard.
    pub(super) const NESTING: usize = 1_000;
    /// A marking of one place, or the weight of the arcs between two nodes.
    pub(super) const TOKENS: u32 = 1_000_000_000;
    pub(super) const FINAL_MARKINGS: usize = 100;
    /// The digits of a number, and its exponent. Java's `double` needs 324.
    pub(super) const DIGITS: usize = 400;
}

pub(super) fn translate(text: &str) -> Result<Translation, Fault> {
    let (net, warnings) = read::net(text)?;
    let statements = statements::of(&net);
    Ok(Translation { warnings, net: Some(Arc::new(net)), ..statements })
}
