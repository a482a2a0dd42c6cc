//! Traces, to read and to check.

use std::sync::Arc;

use crate::logic::spec::Spec;
use crate::trace::Run;

/// A value for each variable at each instant, and a table for each uninterpreted symbol.
#[derive(Clone, Debug)]
pub struct Trace {
    pub(crate) spec: Arc<Spec>,
    pub(crate) run: Run,
}
