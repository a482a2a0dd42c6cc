//! The one interface of every technique: a [`Task`] goes in, and a [`Finding`] comes out.

use std::sync::Arc;

use super::counts::Counts;
use super::decision::Doubt;
use super::proof::Proof;
use crate::logic::spec::FormulaId;
use crate::system::{Approximation, System};
use crate::trace::Run;
use crate::trace::rounds::Rounds;

/// One of the methods that a search runs side by side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// The tableau with PRUNE. It alone is certain to end on the decidable fragments.
    Tableau,
    /// Bounded model checking.
    Bmc,
    /// Property-directed reachability that starts from the first instant.
    ForwardPdr,
    /// Property-directed reachability that starts from the last instant.
    BackwardPdr,
    /// Abstract interpretation with widening, for steps that compute new values.
    Widening,
    /// Loop acceleration, for distant goals and loops in phases.
    Acceleration,
}

impl Technique {
    pub(crate) const ALL: [Technique; 6] = [
        Technique::Tableau,
        Technique::Bmc,
        Technique::ForwardPdr,
        Technique::BackwardPdr,
        Technique::Widening,
        Technique::Acceleration,
    ];

    /// Its name in [`Stats::technique`](crate::Stats::technique).
    pub fn name(self) -> &'static str {
        match self {
            Technique::Tableau => "tableau",
            Technique::Bmc => "unrolling",
            Technique::ForwardPdr => "forward lemmas",
            Technique::BackwardPdr => "backward lemmas",
            Technique::Widening => "generalisation",
            Technique::Acceleration => "leaping",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// The most steps that a trace may take.
    pub(crate) bound: Option<usize>,
    pub(crate) threads: usize,
    pub(crate) rigid: bool,
    pub(crate) techniques: Vec<Technique>,
    /// Whether the tableau applies PRUNE.
    pub(crate) prune: bool,
    /// The reading of its clock, in weighted ticks of work, at which each technique gives up.
    pub(crate) patience: u64,
    /// Spoils what a technique finds, to see the check catch it.
    #[cfg(test)]
    pub(crate) sabotage: Option<fn(Technique, Finding) -> Finding>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            bound: None,
            threads: 1,
            rigid: true,
            techniques: Technique::ALL.into(),
            prune: true,
            patience: u64::MAX,
            #[cfg(test)]
            sabotage: None,
        }
    }
}

#[derive(Clone)]
pub(super) struct Task {
    pub(super) system: Arc<System>,
    /// What the system makes of terms that linear arithmetic cannot state.
    pub(super) approximation: Approximation,
    pub(super) roots: Vec<FormulaId>,
    pub(super) settings: Settings,
    pub(super) counts: Arc<Counts>,
}

/// What a technique claims. Only `verify` turns it into a verdict.
pub(crate) enum Finding {
    Trace(Run),
    /// A trace that is too long to write out.
    Rounds(Rounds),
    /// No run of the system reaches `stop`.
    Closed(Proof),
    /// A reason to end the whole search, unless a verdict follows soon.
    Doubt(Doubt),
    /// This technique has no more to offer.
    Nothing,
}
