//! A verdict for each state as it arrives.

use std::fmt;
use std::sync::Arc;

use super::trace::row_for;
use super::{Error, Options, Reason, Specification, Standing, Trace, Value};
use crate::arith::Rat;
use crate::budget::{Budget, Limits};
use crate::logic::spec::{Requirement, Spec};
use crate::monitor::{Judge, Status, Uncertainty};
use crate::stack::on_deep_stack;
use crate::trace::{Interpretation, Run, Truth};

/// A runtime monitor. It is fed one state at a time, and says what every continuation would do.
///
/// ```
/// use secateur::{Options, Specification, Standing};
///
/// let text = "x : Int; rises: G(wnext(x) >= x); hits: F(x = 5)";
/// let mut watcher = Specification::parse(text, None)?.watch(&Options::default())?;
/// assert_eq!(watcher.feed([("x", 3)])?.standing(), Standing::FalseSoFar);
///
/// let judgement = watcher.feed([("x", 6)])?;
/// assert_eq!(judgement.standing(), Standing::Violated);
/// assert!(judgement.because().eq(["rises", "hits"]));
/// # Ok::<(), secateur::Error>(())
/// ```
pub struct Watcher {
    spec: Arc<Spec>,
    pub(crate) judge: Judge,
    pub(crate) limits: Limits,
}

/// What a [`Watcher`] says of one case after its latest state.
#[derive(Clone, Copy)]
pub struct Judgement<'a> {
    spec: &'a Spec,
    status: &'a Status,
}

impl Specification {
    /// Starts a monitor. [`Options::timeout`] limits the search at each state. Without one, a search
    /// that no fragment promises to end gets one second.
    ///
    /// A function is 0 and a predicate false, unless [`Watcher::with_functions`] says otherwise.
    pub fn watch(&self, options: &Options) -> Result<Watcher, Error> {
        let limits = Limits { deadline: None, ..options.limits() };
        let settings =
            Options { bound: None, flexible_symbols: false, ..options.clone() }.settings();
        let judge =
            on_deep_stack(|| Judge::new(&self.spec, settings, limits.clone(), options.timeout));
        let mut judge = judge.map_err(Error::Thread)?;
        judge.interpret(Run::blank(&self.spec, 0, true).symbols);
        Ok(Watcher { spec: self.spec.clone(), judge, limits })
    }
}

impl Watcher {
    /// Takes the functions and predicates that `trace` has at its first instant. Every case then
    /// starts anew.
    pub fn with_functions(mut self, trace: &Trace) -> Result<Watcher, Error> {
        let tables = trace.tables_for(&self.spec)?;
        self.judge.interpret(tables.into_iter().map(Interpretation::Rigid).collect());
        Ok(self)
    }

    /// Adds a state: the name and the value of each variable. Other names are ignored. A state that
    /// lacks a variable, or has a value of another sort, is refused and changes nothing.
    pub fn feed(
        &mut self,
        state: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Value>)>,
    ) -> Result<Judgement<'_>, Error> {
        self.feed_case("", state)
    }

    /// The same for one of many interleaved cases. A new name starts a case.
    pub fn feed_case(
        &mut self,
        case: &str,
        state: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Value>)>,
    ) -> Result<Judgement<'_>, Error> {
        let row = row_for(&self.spec, state)?;
        let is_shallow = self.judge.is_shallow();
        let mut feed = || self.feed_row(case, &row, &Budget::new(self.limits.clone()), &mut || {});
        if is_shallow { feed() } else { on_deep_stack(feed).map_err(Error::Thread)? }?;
        self.judgement(case).ok_or_else(|| Error::Internal("the monitor lost a case".into()))
    }

    /// What was said at the case's latest state, if it has had one.
    pub fn judgement(&self, case: &str) -> Option<Judgement<'_>> {
        self.judge.status(case).map(|status| Judgement { spec: &self.spec, status })
    }

    /// Frees what is kept for a case. Its name then starts a new one.
    pub fn end_case(&mut self, case: &str) {
        self.judge.forget(case);
    }

    pub(crate) fn feed_row(
        &mut self,
        case: &str,
        row: &[Rat],
        budget: &Budget,
        before_search: &mut dyn FnMut(),
    ) -> Result<(), Error> {
        Ok(self.judge.feed(case, row, budget, before_search)?)
    }
}

impl<'a> Judgement<'a> {
    /// The position of the state in its case, from 0.
    pub fn instant(&self) -> usize {
        self.status.instants - 1
    }

    /// The verdict.
    pub fn standing(&self) -> Standing {
        self.status.standing
    }

    /// Whether the states so far, as a whole trace, satisfy the requirements. `None` if that hangs
    /// on a division by zero, or a limit stopped the evaluation.
    pub fn holds(&self) -> Option<bool> {
        (self.status.holds != Truth::Undefined).then_some(self.status.holds == Truth::True)
    }

    /// The requirements that the states so far do not satisfy.
    pub fn unmet(&self) -> impl ExactSizeIterator<Item = &'a str> + use<'a> {
        labels(&self.spec.requirements, &self.status.unmet)
    }

    /// With [`Standing::Violated`]: requirements that can no longer be met together.
    pub fn because(&self) -> impl ExactSizeIterator<Item = &'a str> + use<'a> {
        let is_violated = self.status.standing == Standing::Violated;
        labels(&self.spec.requirements, if is_violated { &self.status.because } else { &[] })
    }

    /// Assumptions that can no longer be met together. If there are any, no continuation is left,
    /// and the verdict only repeats [`Judgement::holds`].
    pub fn broken(&self) -> impl ExactSizeIterator<Item = &'a str> + use<'a> {
        labels(&self.spec.assumptions, &self.status.broken)
    }

    /// With [`Standing::Unknown`]: why.
    pub fn reason(&self) -> Option<Reason> {
        self.status.uncertainty.map(|uncertainty| match uncertainty {
            Uncertainty::Search(doubt, _) => doubt.into(),
            Uncertainty::Undefined => Reason::DivisionByZero,
            Uncertainty::Unsorted => Reason::Value,
        })
    }

    /// The term or subformula that is responsible for that, as written, if there is one.
    pub fn culprit(&self) -> Option<&'a str> {
        let Uncertainty::Search(_, span) = self.status.uncertainty? else { return None };
        span.map(|span| self.spec.sources.slice(span)).filter(|text| !text.is_empty())
    }
}

fn labels<'a>(
    statements: &'a [Requirement],
    positions: &'a [usize],
) -> impl ExactSizeIterator<Item = &'a str> {
    positions.iter().map(|at| statements[*at].label.as_str())
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watcher").finish_non_exhaustive()
    }
}

impl fmt::Debug for Judgement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Judgement")
            .field("instant", &self.instant())
            .field("standing", &self.standing())
            .field("because", &self.because().collect::<Vec<_>>())
            .field("broken", &self.broken().collect::<Vec<_>>())
            .field("reason", &self.reason())
            .finish_non_exhaustive()
    }
}
