//! Many questions about one specification.

use std::fmt;

use super::{
    Core, Diagnostic, Error, Member, Options, Specification, Trace, Unknown, Validity, Verdict,
};
use crate::evidence::Conflict;
use crate::logic::spec::{Formula, Spec};
use crate::search::{Doubt, Failure};
use crate::session::{self, Answer, Claim};
use crate::stack::on_deep_stack;
use crate::syntax::text::excerpt;

/// A specification that is asked many questions, with requirements switched on and off.
///
/// It keeps the traces and the conflicts that it finds, and each answers later questions with no
/// search or a small one. Assumptions are always on. Traces and proofs are checked as they are by
/// [`Specification::solve`].
///
/// ```
/// use secateur::{Options, Specification, Validity, Verdict};
///
/// let text = "x : Real; low: G(x < 1); lower: G(x < 0); high: F(x > 2)";
/// let mut session = Specification::parse(text, None)?.session(&Options::default());
/// assert!(matches!(session.solve()?, Verdict::Unsat));
/// assert_eq!(session.core()?.unwrap().members.len(), 2);
///
/// session.switch("high", false)?;
/// assert!(matches!(session.solve()?, Verdict::Sat(_)));
/// assert!(matches!(session.implies("low")?, Validity::Valid));
/// # Ok::<(), secateur::Error>(())
/// ```
pub struct Session {
    specification: Specification,
    options: Options,
    inner: session::Session,
    /// By requirement.
    switches: Vec<Switch>,
}

struct Switch {
    claim: Claim,
    negation: Option<Claim>,
    is_on: bool,
}

impl Specification {
    /// Starts a session with every requirement on. The timeout applies to each of its calls.
    pub fn session(&self, options: &Options) -> Session {
        let spec = Spec::clone(&self.spec);
        let inner = session::Session::new(spec, options.settings(), options.limits());
        let switch = |claim| Switch { claim, negation: None, is_on: true };
        let switches = inner.requirements().into_iter().map(switch).collect();
        Session { specification: self.clone(), options: options.clone(), inner, switches }
    }
}

impl Session {
    /// Switches the requirement with this label on or off.
    pub fn switch(&mut self, requirement: &str, on: bool) -> Result<(), Error> {
        let at = self.position(requirement)?;
        self.switches[at].is_on = on;
        Ok(())
    }

    /// Decides whether some trace satisfies the requirements that are on.
    pub fn solve(&mut self) -> Result<Verdict, Error> {
        let claims = self.on();
        Ok(match self.call(|inner| inner.settle(&claims))? {
            Answer::Sat => Verdict::Sat(self.trace()),
            Answer::Unsat(_) => Verdict::Unsat,
            Answer::Unknown(doubt) => Verdict::Unknown(self.unknown(doubt)),
        })
    }

    /// Decides whether the other requirements that are on imply this one.
    pub fn implies(&mut self, requirement: &str) -> Result<Validity, Error> {
        let at = self.position(requirement)?;
        let mut claims = self.on();
        let Switch { claim, negation, .. } = &mut self.switches[at];
        claims.retain(|other| other != claim);
        claims.push(*negation.get_or_insert_with(|| {
            let formula = self.inner.add(Formula::Not(self.inner.formula(*claim)));
            self.inner.claim(formula)
        }));
        Ok(match self.call(|inner| inner.settle(&claims))? {
            Answer::Sat => Validity::Invalid(self.trace()),
            Answer::Unsat(_) => Validity::Valid,
            Answer::Unknown(doubt) => Validity::Unknown(self.unknown(doubt)),
        })
    }

    /// A minimal set of the requirements that are on and conflict. `None` unless
    /// [`solve`](Session::solve) would give [`Verdict::Unsat`].
    pub fn core(&mut self) -> Result<Option<Core>, Error> {
        let claims = self.on();
        let conflict = self.call(|inner| {
            let Answer::Unsat(core) = inner.settle(&claims)? else { return Ok(None) };
            let mut conflict = Conflict::new(inner, Vec::new(), &core);
            conflict.minimise(inner, u64::MAX).map(|()| Some(conflict))
        })?;
        let spec = &self.specification.spec;
        let member = |claim: &Claim| {
            let requirement = &spec.requirements[claim.index()];
            let text = spec.sources.slice(spec.formula_span(requirement.formula));
            Member { requirement: requirement.label.clone(), text: text.to_owned() }
        };
        Ok(conflict.map(|conflict| Core {
            members: conflict.members.iter().map(member).collect(),
            limit: conflict.doubt.map(|doubt| self.unknown(doubt).reason),
        }))
    }

    fn call<T: Send>(
        &mut self,
        work: impl FnOnce(&mut session::Session) -> Result<T, Failure> + Send,
    ) -> Result<T, Error> {
        self.inner.limits = self.options.limits();
        Ok(on_deep_stack(|| work(&mut self.inner)).map_err(Error::Thread)??)
    }

    fn on(&self) -> Vec<Claim> {
        self.switches.iter().filter(|switch| switch.is_on).map(|switch| switch.claim).collect()
    }

    fn position(&self, label: &str) -> Result<usize, Error> {
        self.specification.requirements().position(|each| each == label).ok_or_else(|| {
            let files = self.specification.spec.sources.files();
            let file = files.first().map_or("<formula>", |file| &file.name);
            let message = format!("there is no requirement `{}`", excerpt(label));
            Error::Input(Diagnostic::about_file(file, message, None))
        })
    }

    fn trace(&self) -> Trace {
        Trace::of_run(&self.specification.spec, self.inner.run())
    }

    fn unknown(&self, doubt: Doubt) -> Unknown {
        self.specification.unknown(doubt, &self.inner.limits)
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").finish_non_exhaustive()
    }
}
