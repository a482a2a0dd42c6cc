//! Satisfiability.

use std::time::{Duration, Instant};

use super::{Error, Options, Outcome, Refutation, Specification, Stats, Trace, Unknown, Verdict};
use crate::budget::Limits;
use crate::search::{Decision, Doubt, Failure, Settings, Technique, Work, decide};
use crate::stack::on_deep_stack;

impl Specification {
    /// Decides whether some finite trace satisfies every requirement.
    ///
    /// ```
    /// use secateur::{Options, Sort, Specification, Verdict};
    ///
    /// let text = "x < 0 & G(wnext(x) <= x) & F(x > 0)";
    /// let outcome = Specification::parse(text, Some(Sort::Real))?.solve(&Options::default())?;
    /// assert!(matches!(outcome.verdict, Verdict::Unsat));
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn solve(&self, options: &Options) -> Result<Outcome, Error> {
        let start = Instant::now();
        let limits = options.limits();
        let settings = options.settings();
        let (decision, work) = self.decide(&settings, &limits)?;
        let stats = Stats::new(&work, &limits, start);
        let refutation = Refutation::of(self, &decision, &stats);
        let mut verdict = self.verdict(decision, &limits);
        if let Verdict::Unknown(unknown) = &mut verdict {
            unknown.decidable &= settings.techniques.contains(&Technique::Tableau);
        }
        Ok(Outcome { verdict, stats, refutation })
    }

    pub(super) fn decide(
        &self,
        settings: &Settings,
        limits: &Limits,
    ) -> Result<(Decision, Work), Error> {
        let roots = self.spec.roots();
        let mut work = Work::default();
        let decision = on_deep_stack(|| decide(&self.spec, &roots, settings, limits, &mut work));
        Ok((decision.map_err(Error::Thread)??, work))
    }

    pub(super) fn verdict(&self, decision: Decision, limits: &Limits) -> Verdict {
        match decision {
            Decision::Sat(run) => Verdict::Sat(Trace::of_run(&self.spec, run)),
            Decision::Rounds(rounds) => Verdict::Sat(Trace::of_rounds(&self.spec, rounds)),
            Decision::Unsat(..) => Verdict::Unsat,
            Decision::Unknown(doubt) => Verdict::Unknown(self.unknown(doubt, limits)),
        }
    }

    pub(super) fn unknown(&self, doubt: Doubt, limits: &Limits) -> Unknown {
        let span = doubt.culprit().map(|culprit| culprit.span(&self.spec));
        Unknown {
            reason: doubt.into(),
            culprit: span.map(|span| self.spec.sources.slice(span).to_owned()),
            depth: limits.monitor.depth(),
            decidable: self.classify().decidable,
        }
    }
}

impl Stats {
    pub(super) fn new(work: &Work, limits: &Limits, start: Instant) -> Stats {
        Stats {
            nodes: work.counts.nodes.get(),
            histories: work.counts.histories.get(),
            prunes_by_lookup: work.counts.prunes_by_lookup.get(),
            prunes_by_entailment: work.counts.prunes_by_entailment.get(),
            prunes_by_union: work.counts.prunes_by_union.get(),
            lp_exact: limits.lp.exact.get(),
            lp_float: limits.lp.float.get(),
            technique: work.winner.map(Technique::name),
            time: start.elapsed(),
            check_time: Duration::from_nanos(work.counts.checking.get()),
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        match failure {
            Failure::Internal(message) => Error::Internal(message),
        }
    }
}
