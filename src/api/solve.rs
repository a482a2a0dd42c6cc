//! Satisfiability.

use super::{Error, Options, Outcome, Specification};

impl Specification {
    /// Decides whether some finite trace satisfies every requirement.
    pub fn solve(&self, _options: &Options) -> Result<Outcome, Error> {
        Err(Error::Internal("the search is not written yet".into()))
    }
}
