//! Checking each case of an event log.

use std::io::{Read, Seek};
use std::sync::Arc;

use super::check::{checked_assumptions, warnings, wording};
use super::source::refusal;
use super::{Diagnostic, Error, LogOptions, Options, Reason, Specification};
use crate::budget::{Budget, Interrupt};
use crate::logic::spec::{Requirement, Spec};
use crate::stack::on_deep_stack;
use crate::trace::read::{Case, Cases, read_cases};
use crate::trace::{Evaluator, Tables, Truth};

/// The work of reading one row or tag.
const TICKS_PER_ITEM: usize = 30;

/// How the cases of a log fare.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LogCheck {
    /// The number of cases.
    pub cases: usize,
    /// The number of events in them all.
    pub events: usize,
    /// The cases that violate some requirement or assumption.
    pub violating_cases: usize,
    /// The other cases in which one is undefined.
    pub undefined_cases: usize,
    /// Each requirement, in order.
    pub requirements: Vec<Conformance>,
    /// Each assumption, in order. A Declare model has none here.
    pub assumptions: Vec<Conformance>,
    /// Signs that the log may not be what was meant.
    pub warnings: Vec<Diagnostic>,
    /// The limit of the [`Options`] that ended the check early. All else is then of a part only.
    pub stopped: Option<Reason>,
}

/// How the cases of a log fare with one requirement or assumption.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conformance {
    /// Its name, or else its line.
    pub requirement: String,
    /// Its formula as written, or its words in an imported file.
    pub text: String,
    /// The number of cases that violate it.
    pub violated: usize,
    /// The number of cases in which it hangs on a missing value or a division by zero.
    pub undefined: usize,
    /// The first of the cases that violate it, as many as [`LogOptions::listed`] allows.
    pub violations: Vec<Offender>,
    /// Likewise of those in which it is undefined.
    pub undefined_in: Vec<Offender>,
}

/// A case in which a requirement does not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Offender {
    /// Its name.
    pub case: Arc<str>,
    /// The first of its events, from 0, at which the requirement goes wrong. A promise that is
    /// never kept, such as `F p`, has none.
    pub instant: Option<usize>,
    /// The line of the log on which that event starts, or else the case's first.
    pub line: usize,
    ordinal: usize,
}

impl Specification {
    /// Evaluates every assumption and requirement on each case of a log: XES, gzipped or not, or
    /// CSV with a [case column](LogOptions::case). Errors call the input `name`.
    ///
    /// A case is held only from its first event to its last. A CSV log is read twice if its cases
    /// are interleaved, or if later rows settle how earlier ones are read. XES never seeks.
    ///
    /// ```
    /// use secateur::{LogOptions, Options, Specification};
    ///
    /// let rules = Specification::parse("answered: G(request -> F reply)", None)?;
    /// let log = "ticket,request,reply\nA,1,0\nB,0,0\nB,1,0\nA,0,1\n";
    /// let mut format = LogOptions::default();
    /// format.case = Some("ticket".into());
    /// let check = rules.check_log("log.csv", std::io::Cursor::new(log), &format, &Options::default())?;
    /// assert_eq!((check.cases, check.violating_cases), (2, 1));
    /// let offender = &check.requirements[0].violations[0];
    /// assert_eq!((&*offender.case, offender.instant, offender.line), ("B", Some(1), 4));
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn check_log(
        &self,
        name: &str,
        input: impl Read + Seek + Send,
        log: &LogOptions,
        options: &Options,
    ) -> Result<LogCheck, Error> {
        let (spec, limits) = (&*self.spec, options.limits());
        let work = || {
            let listed = log.listed.unwrap_or(usize::MAX);
            let budget = Budget::new(limits);
            let mut tally =
                Tally { spec, tables: Tables::new(spec), budget, listed, check: blank(spec) };
            let notes = read_cases(spec, input, log, &mut tally);
            let notes = notes.map_err(|error| refusal(name, error.cause, error.remedy))?;
            let mut check = LogCheck { warnings: warnings(name, notes), ..tally.check };
            for each in check.assumptions.iter_mut().chain(&mut check.requirements) {
                keep_first(&mut each.violations, listed);
                keep_first(&mut each.undefined_in, listed);
            }
            Ok(check)
        };
        on_deep_stack(work).map_err(Error::Thread)?
    }
}

fn blank(spec: &Spec) -> LogCheck {
    let conformance = |requirement: &Requirement| Conformance {
        requirement: requirement.label.clone(),
        text: wording(spec, requirement),
        violated: 0,
        undefined: 0,
        violations: Vec::new(),
        undefined_in: Vec::new(),
    };
    LogCheck {
        requirements: spec.requirements.iter().map(conformance).collect(),
        assumptions: checked_assumptions(spec).iter().map(conformance).collect(),
        ..LogCheck::default()
    }
}

/// Cases come as they end, and are listed as they start.
fn keep_first(offenders: &mut Vec<Offender>, count: usize) {
    offenders.sort_unstable_by_key(|offender| offender.ordinal);
    offenders.truncate(count);
}

struct Tally<'a> {
    spec: &'a Spec,
    tables: Tables,
    budget: Budget,
    listed: usize,
    check: LogCheck,
}

impl Tally<'_> {
    fn add(&mut self, case: Case) -> Result<(), Interrupt> {
        let Tally { spec, tables, budget, listed, check } = self;
        let name: Arc<str> = case.name.into();
        let mut evaluator = Evaluator::with(tables, spec, &case.run, budget).lacking(&case.gaps);
        let mut worst = Truth::True;
        let all = checked_assumptions(spec).iter().chain(&spec.requirements);
        let tallies = check.assumptions.iter_mut().chain(&mut check.requirements);
        for (requirement, tally) in all.zip(tallies) {
            let truth = evaluator.at(requirement.formula, 0)?;
            worst = worst.min(truth);
            let (count, offenders) = match truth {
                Truth::True => continue,
                Truth::False => (&mut tally.violated, &mut tally.violations),
                Truth::Undefined => (&mut tally.undefined, &mut tally.undefined_in),
            };
            *count += 1;
            let offence = evaluator.offence(requirement.formula, 0, truth)?;
            let instant = offence.map(|offence| offence.instant);
            let line = case.lines[instant.unwrap_or(0)];
            offenders.push(Offender { case: name.clone(), instant, line, ordinal: case.ordinal });
            if offenders.len() / 2 > *listed {
                keep_first(offenders, *listed);
            }
        }
        check.cases += 1;
        check.events += case.run.len;
        check.violating_cases += usize::from(worst == Truth::False);
        check.undefined_cases += usize::from(worst == Truth::Undefined);
        Ok(())
    }

    fn goes_on(&mut self, result: Result<(), Interrupt>) -> bool {
        self.check.stopped = result.err().map(Reason::from);
        result.is_ok()
    }
}

impl Cases for Tally<'_> {
    fn take(&mut self, case: Case) -> bool {
        let result = self.add(case);
        self.goes_on(result)
    }

    fn restart(&mut self) {
        self.check = blank(self.spec);
    }

    fn proceed(&mut self) -> bool {
        self.goes_on(self.budget.spend(TICKS_PER_ITEM))
    }
}
