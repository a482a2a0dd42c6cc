//! Reasons to believe an UNSAT, and help in acting on it: a core, a certificate and a hint.
//!
//! Each starts from a system that is known to have no run. A core and a hint search again, and a
//! certificate writes out the proof in hand. None can change the verdict. Call them on a deep stack.

mod certificate;
mod conflict;
mod slip;

pub(crate) use certificate::certify;
pub(crate) use conflict::minimise;
pub(crate) use slip::{Effort, Suspects};

use std::sync::Arc;

use crate::budget::Limits;
use crate::logic::spec::{FormulaId, Spec};
use crate::search::{Decision, Failure, Settings, Work, decide};

/// How the further searches run.
pub(crate) struct Inquiry {
    /// Its `patience` is the most that a search gets which is not certain to end.
    pub(crate) settings: Settings,
    pub(crate) limits: Limits,
}

impl Inquiry {
    fn decide(
        &self,
        spec: &Arc<Spec>,
        roots: &[FormulaId],
        settings: &Settings,
    ) -> Result<Decision, Failure> {
        decide(spec, roots, settings, &self.limits, &mut Work::default())
    }

    fn with_patience(&self, patience: u64) -> Settings {
        Settings { patience, ..self.settings.clone() }
    }
}

fn roots(spec: &Spec) -> Vec<FormulaId> {
    spec.requirements.iter().map(|requirement| requirement.formula).collect()
}
