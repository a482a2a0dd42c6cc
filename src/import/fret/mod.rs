//! The fret importer.

use super::Translation;
use crate::syntax::{Fault, Span};

pub(super) fn translate(_: &str, _: Option<&str>) -> Result<Translation, Fault> {
    Err(Fault::new(Span::default(), "this format cannot be read yet"))
}

pub(super) fn components(_: &str) -> Result<Vec<String>, Fault> {
    Ok(Vec::new())
}
