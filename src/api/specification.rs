//! Reading and building specifications.

use std::sync::Arc;

use crate::logic::spec::Spec;

/// A sort-checked conjunction of requirements.
#[derive(Clone, Debug)]
pub struct Specification {
    pub(crate) spec: Arc<Spec>,
}
