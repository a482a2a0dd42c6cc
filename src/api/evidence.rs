//! What follows an UNSAT: which requirements conflict, and a proof for another tool to check.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::{Diagnostic, Error, Options, Reason, Specification, Stats};
use crate::budget::{Budget, Interrupt};
use crate::evidence::{Conflict, Effort, Inquiry, Suspects, certify};
use crate::logic::spec::Spec;
use crate::search::{Decision, Doubt, Proof, Settings};
use crate::session::Session;
use crate::stack::on_deep_stack;
use crate::system::System;

/// A further search that is not certain to end, and has no timeout, gets this many ticks and this
/// many times the work of the first.
const PATIENCE: (u64, u64) = (200_000_000, 10);
const NANOSECONDS_PER_TICK: u128 = 10;

/// A specification that has been shown to have no trace.
///
/// It holds the proof that was checked. Each method works within the limits of its own [`Options`].
/// Symbols stay as rigid or as flexible as they were for the verdict.
///
/// ```
/// use secateur::{Certificate, Options, Specification};
///
/// let text = "x : Real; low: G(x < 1); busy: F on; high: F(x > 2)";
/// let options = Options::default();
/// let refutation = Specification::parse(text, None)?.solve(&options)?.refutation.unwrap();
///
/// let core = refutation.core(&options)?;
/// assert!(core.members.iter().map(|member| &member.requirement).eq(["low", "high"]));
/// assert!(core.is_minimal());
///
/// let Certificate::Script(script) = refutation.certificate(&options)? else { panic!() };
/// assert_eq!(script.matches("(check-sat)").count(), 3);
/// # Ok::<(), secateur::Error>(())
/// ```
#[derive(Clone)]
pub struct Refutation {
    specification: Specification,
    system: Arc<System>,
    proof: Arc<Proof>,
    time: Duration,
}

/// Requirements that no trace satisfies together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Core {
    /// In the order of the specification.
    pub members: Vec<Member>,
    /// What kept a member from being shown to be needed, if anything did.
    pub limit: Option<Reason>,
}

/// A requirement in a [`Core`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// Its name, or else its line.
    pub requirement: String,
    /// Its formula, as written.
    pub text: String,
}

/// A proof for another tool to check, or why there is none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Certificate {
    /// An SMT-LIB 2 script. It asks three questions, and a solver answers each with `unsat`.
    Script(String),
    /// A limit was reached before the script was written.
    Unfinished(Reason),
}

impl Core {
    /// Whether the others have been shown to have a trace, whichever one member is dropped.
    pub fn is_minimal(&self) -> bool {
        self.limit.is_none()
    }
}

impl Refutation {
    pub(super) fn of(
        specification: &Specification,
        decision: &Decision,
        stats: &Stats,
    ) -> Option<Refutation> {
        let Decision::Unsat(system, proof) = decision else { return None };
        Some(Refutation {
            specification: specification.clone(),
            system: system.clone(),
            proof: proof.clone(),
            time: stats.time,
        })
    }

    /// A minimal set of conflicting requirements. If a limit is reached first, the smallest set
    /// found so far. With no timeout, outside the decidable fragments, it gives up by itself.
    pub fn core(&self, options: &Options) -> Result<Core, Error> {
        let (spec, mut inquiry) = (&self.system.spec, self.inquiry(options));
        if self.specification.classify().decidable {
            inquiry.settings.patience = u64::MAX;
        }
        let (settings, limits) = (inquiry.settings.clone(), inquiry.limits.clone());
        let mut session = Session::new(Spec::clone(spec), settings, limits);
        let mut conflict = Conflict::new(&session, Vec::new(), &session.requirements());
        let minimise = || conflict.minimise(&mut session, inquiry.settings.patience);
        on_deep_stack(minimise).map_err(Error::Thread)??;
        let limit = conflict.doubt.map(|doubt| self.reason(doubt, &inquiry));
        Ok(self.core_of(conflict.members.iter().map(|claim| claim.index()).collect(), limit))
    }

    /// The core that is known without a search: every requirement.
    #[cfg(feature = "cli")]
    pub(crate) fn whole_core(&self, limit: Reason) -> Core {
        let count = self.system.spec.requirements.len();
        self.core_of((0..count).collect(), (count > 1).then_some(limit))
    }

    fn core_of(&self, members: Vec<usize>, limit: Option<Reason>) -> Core {
        let spec = &self.system.spec;
        let member = |at: usize| Member {
            requirement: spec.requirements[at].label.clone(),
            text: spec.sources.slice(spec.formula_span(spec.requirements[at].formula)).to_owned(),
        };
        Core { members: members.into_iter().map(member).collect(), limit }
    }

    /// The proof that was checked, in SMT-LIB 2. Writing it takes no further search.
    pub fn certificate(&self, options: &Options) -> Result<Certificate, Error> {
        let limits = options.limits();
        let write = || certify(&self.system, &self.proof, &Budget::new(limits));
        Ok(match on_deep_stack(write).map_err(Error::Thread)? {
            Ok(script) => Certificate::Script(script),
            Err(limit) => Certificate::Unfinished(limit.into()),
        })
    }

    /// A warning that `next` or `X` under `G` is to blame, if a brief search shows that it is.
    pub fn slip(&self, options: &Options) -> Result<Option<Diagnostic>, Error> {
        self.slip_with(Effort::Full, options)
    }

    pub(crate) fn slip_with(
        &self,
        effort: Effort,
        options: &Options,
    ) -> Result<Option<Diagnostic>, Error> {
        let Some(suspects) = Suspects::find(&self.system.spec) else { return Ok(None) };
        let examine = || suspects.examine(&self.system, effort, &self.inquiry(options));
        Ok(on_deep_stack(examine).map_err(Error::Thread)??)
    }

    /// Giving up unasked counts as running out of time.
    fn reason(&self, doubt: Doubt, inquiry: &Inquiry) -> Reason {
        match doubt {
            Doubt::Stopped(Interrupt::Spent) => Reason::Timeout,
            _ => self.specification.unknown(doubt, &inquiry.limits).reason,
        }
    }

    fn inquiry(&self, options: &Options) -> Inquiry {
        let first = u64::try_from(self.time.as_nanos() / NANOSECONDS_PER_TICK).unwrap_or(u64::MAX);
        let patience = match options.timeout {
            Some(_) => u64::MAX,
            None => first.saturating_mul(PATIENCE.1).saturating_add(PATIENCE.0),
        };
        let settings = Settings { rigid: self.system.rigid, patience, ..options.settings() };
        Inquiry { settings, limits: options.limits() }
    }
}

impl fmt::Debug for Refutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Refutation").finish_non_exhaustive()
    }
}
