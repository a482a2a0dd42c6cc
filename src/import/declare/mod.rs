//! The declare importer.

use super::Translation;
use crate::syntax::{Fault, Span};

pub(super) fn translate(_: &str) -> Result<Translation, Fault> {
    Err(Fault::new(Span::default(), "this format cannot be read yet"))
}
