//! Reasons to believe an UNSAT, and help in acting on it: a core, a certificate and a hint.
//!
//! Each starts from a system that is known to have no run. A core and a hint search again, and a
//! certificate writes out the proof in hand. None can change the verdict. Call them on a deep stack.

mod certificate;
mod conflict;
mod slip;

pub(crate) use certificate::certify;
pub(crate) use conflict::Conflict;
pub(crate) use slip::{Effort, Suspects};

use crate::budget::Limits;
use crate::search::Settings;

/// How the further searches run.
pub(crate) struct Inquiry {
    /// Its `patience` is the most that a search gets which is not certain to end.
    pub(crate) settings: Settings,
    pub(crate) limits: Limits,
}

impl Inquiry {
    fn with_patience(&self, patience: u64) -> Settings {
        Settings { patience, ..self.settings.clone() }
    }
}
