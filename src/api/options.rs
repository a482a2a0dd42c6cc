//! Limits and choices for a search.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::budget::{Limits, LpAccount, Monitor, Route, resident_bytes};
use crate::search::{Settings, Technique};

/// How PRUNE's entailments between histories are decided. The verdict never depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lp {
    /// Whichever route measures faster at the size in hand.
    #[default]
    Auto,
    /// The exact simplex alone.
    Exact,
    /// A floating-point solver proposes, and exact arithmetic checks each proposal.
    Float,
}

/// Limits and choices for a search. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Look only for traces of at most this many steps, that is, of one instant more.
    pub bound: Option<usize>,
    /// Give up after this long.
    pub timeout: Option<Duration>,
    /// Give up when the process has grown by this many megabytes since the call began. What it
    /// held before does not count; what its other threads take meanwhile does. The default is 2048.
    pub memory: Option<usize>,
    /// How many threads may run at once. The default is 2. The result does not depend on it.
    pub threads: usize,
    /// Use only these techniques. The default, an empty list, means all of them.
    pub techniques: Vec<Technique>,
    /// The route for entailments.
    pub lp: Lp,
    /// Gives each instant its own interpretation of the uninterpreted symbols.
    pub flexible_symbols: bool,
    /// Cancels the call, or watches it, from another thread.
    pub monitor: Monitor,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            bound: None,
            timeout: None,
            memory: Some(2048),
            threads: 2,
            techniques: Vec::new(),
            lp: Lp::Auto,
            flexible_symbols: false,
            monitor: Monitor::default(),
        }
    }
}

impl Options {
    pub(crate) fn settings(&self) -> Settings {
        let is_wanted =
            |each: &Technique| self.techniques.is_empty() || self.techniques.contains(each);
        Settings {
            bound: self.bound,
            threads: self.threads,
            rigid: !self.flexible_symbols,
            techniques: Technique::ALL.into_iter().filter(is_wanted).collect(),
            ..Settings::default()
        }
    }

    /// The limits of a call that starts now.
    pub(crate) fn limits(&self) -> Limits {
        let route = match self.lp {
            Lp::Auto => Route::BySize,
            Lp::Exact => Route::Exact,
            Lp::Float => Route::Float,
        };
        let ceiling =
            |megabytes: usize| megabytes.saturating_mul(1 << 20).saturating_add(resident_bytes());
        Limits {
            deadline: self.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            memory: self.memory.map(ceiling),
            monitor: self.monitor.for_call(),
            lp: Arc::new(LpAccount { route, ..LpAccount::default() }),
        }
    }
}
